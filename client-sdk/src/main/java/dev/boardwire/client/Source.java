package dev.boardwire.client;

import io.grpc.MethodDescriptor;
import java.util.OptionalLong;

/** One streaming RPC that a {@link Subscription} follows: how to ask for it, and who takes it. */
interface Source<Q, R> {
  MethodDescriptor<Q, R> method();

  /** The position is there once the stream has been open, and is to be resumed. */
  Q request(OptionalLong position);

  /** Hands a response to the listener, and tells the subscription how far that has brought it. */
  void deliver(R response, Subscription subscription);

  default void onDisconnect(BoardwireException cause) {}

  /** Finishes what it does in the background, for a subscription that is being closed. */
  default void settle() {}
}
