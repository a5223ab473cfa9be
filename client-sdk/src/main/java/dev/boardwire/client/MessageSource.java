package dev.boardwire.client;

import dev.boardwire.v1.MessageServiceGrpc;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.SubscribeRequest;
import dev.boardwire.v1.SubscribeResponse;
import io.grpc.MethodDescriptor;
import java.util.OptionalLong;

/** Messages for a listener, and the cursor that follows it if there is one. */
record MessageSource(
    SubscribeRequest first, ItemListener<StoredMessage> listener, Bookmark<Long> bookmark)
    implements Source<SubscribeRequest, SubscribeResponse> {
  @Override
  public MethodDescriptor<SubscribeRequest, SubscribeResponse> method() {
    return MessageServiceGrpc.getSubscribeMethod();
  }

  @Override
  public SubscribeRequest request(OptionalLong position) {
    // The stored cursor can be behind the listener.
    return position.isEmpty()
        ? first
        : first.toBuilder().clearCursor().setAfterPosition(position.getAsLong()).build();
  }

  @Override
  public void deliver(SubscribeResponse response, Subscription subscription) {
    for (StoredMessage message : response.getMessagesList()) {
      pass(subscription, () -> listener.onNext(message), message.getPosition());
    }
    pass(subscription, () -> {}, response.getPosition());
  }

  private void pass(Subscription subscription, Runnable step, long position) {
    bookmark.pass(
        subscription,
        () -> {
          step.run();
          subscription.advanceTo(position);
        },
        position);
  }

  @Override
  public void onDisconnect(BoardwireException cause) {
    listener.onDisconnect(cause);
  }

  @Override
  public void settle() {
    bookmark.settle();
  }
}
