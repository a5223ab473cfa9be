package dev.boardwire.server.feed;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import io.grpc.stub.ServerCallStreamObserver;
import java.util.List;

/** A watcher's response stream, whose handlers have to be set before it has a tail to call. */
final class Outlet<R extends Message> {
  private final ServerCallStreamObserver<R> responses;
  private volatile Runnable onChange = () -> {};
  private View<R> view = (changes, position) -> List.of();
  private boolean completed;

  Outlet(ServerCallStreamObserver<R> responses) {
    this.responses = responses;
    responses.setOnReadyHandler(() -> onChange.run());
    responses.setOnCancelHandler(() -> onChange.run());
  }

  void use(View<R> chosen) {
    view = chosen;
  }

  /** Sets what runs when the stream can take more, or is over. */
  void onChange(Runnable action) {
    onChange = action;
  }

  boolean isReady() {
    return !completed && responses.isReady();
  }

  boolean needsCheckpoints() {
    return view.needsCheckpoints();
  }

  boolean isOver() {
    return completed || responses.isCancelled();
  }

  /** Returns how many bytes that took. */
  int send(List<ByteString> changes, long position) {
    int bytes = 0;
    if (!completed) {
      for (R response : view.show(changes, position)) {
        responses.onNext(response);
        bytes += response.getSerializedSize();
      }
      if (view.isComplete()) {
        completed = true;
        responses.onCompleted();
        onChange.run();
      }
    }
    return bytes;
  }

  void end(Throwable failure) {
    if (!completed) {
      responses.onError(failure);
    }
  }
}
