package dev.boardwire.server.engine.feed;

import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Permission;
import java.util.function.Predicate;

/**
 * What a watch is about.
 *
 * @param id the one board or table whose part of the log it needs, or the empty string
 * @param wantsNotices whether it is told when the watcher's access changes
 * @param sessionId the one session that it covers, or the empty string
 */
public record WatchScope(
    String id, boolean isTable, boolean wantsNotices, String sessionId, Predicate<Event> covers) {
  static final WatchScope WORKSPACE = withNotices(event -> true);

  public static WatchScope of(Predicate<Event> covers) {
    return new WatchScope("", false, false, "", covers);
  }

  public static WatchScope withNotices(Predicate<Event> covers) {
    return new WatchScope("", false, true, "", covers);
  }

  static WatchScope ofBoard(String boardId) {
    return new WatchScope(boardId, false, false, "", event -> boardId.equals(event.getBoardId()));
  }

  static WatchScope ofTable(String tableId) {
    return new WatchScope(tableId, true, false, "", event -> tableId.equals(event.getTableId()));
  }

  /** Refuses rights that are not enough for it. */
  void check(Rights rights) {
    if (!id.isEmpty()
        && !rights.allows(
            isTable ? Permission.PERMISSION_READ_TABLE : Permission.PERMISSION_READ_BOARD, id)) {
      throw notFound();
    }
  }

  boolean endsWith(Event event) {
    return event.getType() == EventType.EVENT_TYPE_PURGED
        && (event.getResource().hasBoard() || event.getResource().hasTable())
        && Events.scopeOf(event).equals(id);
  }

  Refusal notFound() {
    return Refusal.notFound(isTable ? "table" : "board", id);
  }

  public static WatchScope ofSession(String sessionId) {
    return new WatchScope(
        "",
        false,
        false,
        sessionId,
        event -> event.getResource().getSession().getId().equals(sessionId));
  }
}
