package dev.boardwire.client;

import dev.boardwire.v1.Change;
import dev.boardwire.v1.FeedServiceGrpc;
import dev.boardwire.v1.WatchRequest;
import dev.boardwire.v1.WatchResponse;
import io.grpc.MethodDescriptor;
import java.util.OptionalLong;

/** The change feed, for a listener. */
record FeedSource(WatchRequest first, ChangeListener listener)
    implements Source<WatchRequest, WatchResponse> {
  Subscription start(Transport transport, Attempts attempts) {
    return Subscription.start(transport, this, first.getAfterRevision(), attempts);
  }

  @Override
  public MethodDescriptor<WatchRequest, WatchResponse> method() {
    return FeedServiceGrpc.getWatchMethod();
  }

  @Override
  public WatchRequest request(OptionalLong position) {
    return position.isEmpty()
        ? first
        : first.toBuilder().setAfterRevision(position.getAsLong()).build();
  }

  @Override
  public void deliver(WatchResponse response, Subscription subscription) {
    for (Change change : response.getChangesList()) {
      if (subscription.hasEnded()) {
        return;
      }
      listener.onChange(change);
      subscription.advanceTo(change.getRevision());
    }
    subscription.advanceTo(response.getRevision());
    listener.onCheckpoint(response.getRevision());
  }

  @Override
  public void onDisconnect(BoardwireException cause) {
    listener.onDisconnect(cause);
  }
}
