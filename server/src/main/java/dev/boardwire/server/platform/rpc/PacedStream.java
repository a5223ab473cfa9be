package dev.boardwire.server.platform.rpc;

import dev.boardwire.server.platform.Refusal;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** A response stream whose sender waits for the client, since gRPC would buffer without limit. */
public final class PacedStream<R> {
  private static final Duration TIMEOUT = Duration.ofSeconds(20);

  private final ServerCallStreamObserver<R> responses;
  private final Semaphore changes = new Semaphore(0);

  /** Wraps a call's responses. It must be created before the handler returns. */
  public PacedStream(StreamObserver<R> responses) {
    this.responses = (ServerCallStreamObserver<R>) responses;
    this.responses.setOnReadyHandler(changes::release);
    this.responses.setOnCancelHandler(changes::release);
  }

  public void send(R response) {
    try {
      while (!responses.isReady() && !responses.isCancelled()) {
        if (!changes.tryAcquire(TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)) {
          throw Refusal.unavailable("The client read nothing for " + TIMEOUT.toSeconds() + " s");
        }
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw Refusal.stopping();
    }
    if (responses.isCancelled()) {
      throw Refusal.unavailable("The client has gone");
    }
    responses.onNext(response);
  }
}
