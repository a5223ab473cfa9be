package dev.boardwire.server.engine.feed;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import io.grpc.stub.ServerCallStreamObserver;
import java.util.List;

/** A watcher's response stream, whose handlers have to be set before it has a tailer to call. */
final class StreamWatchSink<R extends Message> implements WatchSink {
  private final ServerCallStreamObserver<R> responses;
  private volatile Runnable onChange = () -> {};
  private FeedProjection<R> view = (changes, position) -> List.of();
  private boolean completed;

  StreamWatchSink(ServerCallStreamObserver<R> responses) {
    this.responses = responses;
    responses.setOnReadyHandler(() -> onChange.run());
    responses.setOnCancelHandler(() -> onChange.run());
  }

  void use(FeedProjection<R> chosen) {
    view = chosen;
  }

  @Override
  public void onChange(Runnable action) {
    onChange = action;
  }

  @Override
  public boolean isReady() {
    return !completed && responses.isReady();
  }

  @Override
  public boolean needsCheckpoints() {
    return view.needsCheckpoints();
  }

  @Override
  public boolean isOver() {
    return completed || responses.isCancelled();
  }

  @Override
  public int send(List<ByteString> changes, long position) {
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

  @Override
  public void end(Throwable failure) {
    if (!completed) {
      responses.onError(failure);
    }
  }
}
