package dev.boardwire.client;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * An open watch. When its connection breaks it resumes by itself, after the last change that its
 * listener took, for as long as it takes. So the listener gets every change once.
 */
public final class Subscription implements AutoCloseable {
  private final Transport transport;
  private final Runnable settle;

  private final CompletableFuture<Subscription> opened = new CompletableFuture<>();
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private volatile long position;
  private volatile boolean isCutOff;
  private @Nullable ClientCall<?, ?> call;

  private Subscription(Transport transport, long position, Runnable settle) {
    this.settle = settle;
    this.transport = transport;
    this.position = position;
  }

  static Subscription start(
      Transport transport, Source<?, ?> source, long position, Attempts attempts) {
    Subscription subscription = new Subscription(transport, position, source::settle);
    subscription.connect(source, attempts);
    return subscription;
  }

  /**
   * Completes once the server has accepted the watch. A watch that is not accepted in time ends.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // It only tidies up.
  CompletableFuture<Subscription> opened() {
    opened
        .copy()
        .orTimeout(transport.deadline().toNanos(), TimeUnit.NANOSECONDS)
        .exceptionally(
            failure -> {
              end(
                  failure instanceof TimeoutException
                      ? BoardwireException.timedOut("The server did not answer in time")
                      : BoardwireException.unwrap(failure));
              return this;
            });
    return opened;
  }

  /**
   * Returns the revision, or the position of a message, up to which the listener has had
   * everything.
   */
  public long position() {
    return position;
  }

  /**
   * Completes when the subscription is closed. It fails if the server ends it for good, as when
   * access is lost or history has expired, or if the listener throws.
   */
  public CompletableFuture<Void> ended() {
    return ended.copy();
  }

  /** Waits for {@link #ended}, and throws its failure. */
  public void awaitEnd() {
    Transport.await(ended());
  }

  void advanceTo(long revision) {
    position = revision;
  }

  boolean hasEnded() {
    return ended.isDone();
  }

  private synchronized <Q, R> void connect(Source<Q, R> source, Attempts attempts) {
    if (ended.isDone()) {
      return;
    }
    ClientCall<Q, R> next =
        attempts.newCall(
            source.method(), CallOptions.DEFAULT.withExecutor(transport.listenerExecutor()));
    call = next;
    next.start(new Receiver<>(source, next, attempts), attempts.headers());
    next.request(1);
    next.sendMessage(
        source.request(opened.isDone() ? OptionalLong.of(position) : OptionalLong.empty()));
    next.halfClose();
  }

  void end(@Nullable Throwable failure) {
    if (failure == null) {
      ended.complete(null);
    } else {
      ended.completeExceptionally(failure);
      opened.completeExceptionally(failure);
    }
    synchronized (this) {
      if (call != null) {
        call.cancel("The subscription has ended", null);
      }
    }
  }

  /**
   * Ends the subscription. One with a durable cursor first stores how far its listener has come.
   */
  @Override
  public void close() {
    end(null);
    settle.run();
  }

  private final class Receiver<R> extends ClientCall.Listener<R> {
    private final Source<?, R> source;
    private final ClientCall<?, ?> receiving;
    private final Attempts attempts;
    private final long startNanos = System.nanoTime();
    private boolean wasAccepted;

    Receiver(Source<?, R> source, ClientCall<?, ?> receiving, Attempts attempts) {
      this.source = source;
      this.receiving = receiving;
      this.attempts = attempts;
    }

    @Override
    public void onMessage(R response) {
      if (ended.isDone()) {
        return;
      }
      wasAccepted = true;
      isCutOff = false;
      try {
        source.deliver(response, Subscription.this);
        opened.complete(Subscription.this);
        receiving.request(1);
      } catch (RuntimeException | Error failure) {
        end(failure);
      }
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is acted on.
    public void onClose(Status status, Metadata trailers) {
      if (ended.isDone()) {
        return;
      }
      BoardwireException failure = attempts.failureOfStream(status, trailers);
      if (failure.isTransient() && !isCutOff) {
        isCutOff = true;
        try {
          source.onDisconnect(failure);
        } catch (RuntimeException | Error thrown) {
          end(thrown);
          return;
        }
      }
      if (wasAccepted) {
        // Only a stream that lasted starts its back-off afresh, or one that fails at once would
        // spin.
        attempts.keepTrying(System.nanoTime() - startNanos > TimeUnit.SECONDS.toNanos(1));
      }
      attempts
          .after(failure)
          .thenRun(() -> connect(source, attempts))
          .exceptionally(
              refusal -> {
                end(BoardwireException.unwrap(refusal));
                return null;
              });
    }
  }
}
