package dev.boardwire.client;

import dev.boardwire.v1.Change;

/**
 * Takes the changes of a subscription, one at a time and in order. The next is not read until this
 * returns, so a slow listener slows only its own stream. If it throws, the subscription ends.
 */
public interface ChangeListener {
  void onChange(Change change);

  /** Says that all up to this revision has been delivered. It is the place to resume after. */
  default void onCheckpoint(long revision) {}

  /**
   * Says, once for each outage, that the server is out of reach and that the subscription keeps
   * trying.
   */
  default void onDisconnect(BoardwireException cause) {}
}
