package dev.boardwire.server.feed;

import dev.boardwire.v1.WatchResponse;
import io.grpc.stub.ServerCallStreamObserver;

/** A watcher's response stream, whose handlers have to be set before it has a tail to call. */
final class Outlet {
  private final ServerCallStreamObserver<WatchResponse> responses;
  private volatile Runnable onChange = () -> {};

  Outlet(ServerCallStreamObserver<WatchResponse> responses) {
    this.responses = responses;
    responses.setOnReadyHandler(() -> onChange.run());
    responses.setOnCancelHandler(() -> onChange.run());
  }

  /** Sets what runs when the stream can take more, or has been cancelled. */
  void onChange(Runnable action) {
    onChange = action;
  }

  boolean isReady() {
    return responses.isReady();
  }

  boolean isCancelled() {
    return responses.isCancelled();
  }

  void send(WatchResponse response) {
    responses.onNext(response);
  }

  void end(Throwable failure) {
    responses.onError(failure);
  }
}
