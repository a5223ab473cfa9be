package dev.boardwire.client;

/**
 * Takes messages or exported events, one at a time and in order. The next is not read until this
 * returns. If it throws, the subscription ends, and a durable cursor stays before that item.
 */
public interface ItemListener<T> {
  void onNext(T item);

  /** Says, once for each outage, that the server is out of reach and that it is being retried. */
  default void onDisconnect(BoardwireException cause) {}
}
