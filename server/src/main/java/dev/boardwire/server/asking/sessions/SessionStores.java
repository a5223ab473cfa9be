package dev.boardwire.server.asking.sessions;

import static dev.boardwire.server.platform.schema.Tables.INBOX_ITEMS;
import static dev.boardwire.server.platform.schema.Tables.SESSIONS;
import static dev.boardwire.server.platform.schema.Tables.SESSION_ENTRIES;

import dev.boardwire.server.engine.store.Store;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntry;

/** The stores of sessions, their timelines and inboxes. */
public final class SessionStores {
  public static final Store<Session> SESSION = new Store<>(SESSIONS, Session.getDefaultInstance());
  public static final Store<SessionEntry> ENTRY =
      new Store<>(SESSION_ENTRIES, SessionEntry.getDefaultInstance());
  public static final Store<InboxItem> INBOX_ITEM =
      new Store<>(
          INBOX_ITEMS,
          InboxItem.getDefaultInstance(),
          "session",
          "comment",
          "reply_url",
          "replied");

  private SessionStores() {}
}
