package dev.boardwire.client;

import dev.boardwire.v1.InboxItem;

/** Takes what is in an inbox, one call at a time. If it throws, the subscription ends. */
public interface InboxListener {
  /** Gets a question or a mention. A question comes again with a reminder, or after a bad reply. */
  void onItem(InboxItem item);

  /** Says that an item has left, as a question does once it is settled. */
  default void onRemoved(String itemId) {}

  /** Says, once for each outage, that the subscription is trying to connect again. */
  default void onDisconnect(BoardwireException cause) {}
}
