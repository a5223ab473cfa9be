package dev.boardwire.client;

import dev.boardwire.v1.WatchRequest;
import java.util.concurrent.CompletableFuture;

/** Streams changes. */
public final class FeedClient extends FeedCalls {
  FeedClient(Transport transport) {
    super(transport);
  }

  /** Opens a watch, and returns once the server has accepted it. */
  public Subscription watch(WatchRequest request, ChangeListener listener) {
    return Transport.await(watchAsync(request, listener));
  }

  /** Watches all that the caller may see in their workspace, from now on. */
  public Subscription watch(ChangeListener listener) {
    return watch(WatchRequest.getDefaultInstance(), listener);
  }

  /** Watches one board, from after a revision. */
  public Subscription watchBoard(String boardId, long afterRevision, ChangeListener listener) {
    return watch(
        WatchRequest.newBuilder().setBoardId(boardId).setAfterRevision(afterRevision).build(),
        listener);
  }

  /** Watches one table, from after a revision. */
  public Subscription watchTable(String tableId, long afterRevision, ChangeListener listener) {
    return watch(
        WatchRequest.newBuilder().setTableId(tableId).setAfterRevision(afterRevision).build(),
        listener);
  }

  /** Starts a watch, without blocking. */
  public CompletableFuture<Subscription> watchAsync(WatchRequest request, ChangeListener listener) {
    return new FeedSource(request, listener).start(transport, transport.attempts()).opened();
  }
}
