package dev.boardwire.server.platform.rpc;

import dev.boardwire.server.platform.BidiStream;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A call that streams both ways, at the pace that its handler and its client set. */
public final class GrpcBidiStream<R> implements BidiStream<R> {
  private final ServerCallStreamObserver<R> responses;
  private final AtomicBoolean wantsNext = new AtomicBoolean();

  private GrpcBidiStream(ServerCallStreamObserver<R> responses) {
    this.responses = responses;
    responses.disableAutoRequest();
    responses.setOnReadyHandler(this::readIfReady);
    // With a handler, a response to a client that has gone is dropped and does not throw.
    responses.setOnCancelHandler(() -> {});
  }

  /** Returns what the service method returns. */
  public static <Q, R> StreamObserver<Q> serve(
      StreamObserver<R> responses, Function<BidiStream<R>, Listener<Q>> handler) {
    GrpcBidiStream<R> stream = new GrpcBidiStream<>((ServerCallStreamObserver<R>) responses);
    Listener<Q> listener = handler.apply(stream);
    // gRPC or an interceptor can close the call too.
    stream.responses.setOnCloseHandler(listener::onEnd);
    return new StreamObserver<>() {
      @Override
      public void onNext(Q request) {
        listener.onRequest(request);
      }

      @Override
      public void onError(Throwable cancelled) {
        listener.onEnd();
      }

      @Override
      public void onCompleted() {
        listener.onEnd();
      }
    };
  }

  @Override
  public void send(R response) {
    responses.onNext(response);
  }

  @Override
  public void readNext() {
    wantsNext.set(true);
    readIfReady();
  }

  private void readIfReady() {
    if (responses.isReady() && wantsNext.getAndSet(false)) {
      responses.request(1);
    }
  }

  @Override
  public void end(@Nullable Throwable failure) {
    if (failure == null) {
      responses.onCompleted();
    } else {
      responses.onError(failure);
    }
  }
}
