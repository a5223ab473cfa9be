package dev.boardwire.client;

import dev.boardwire.v1.Change;
import dev.boardwire.v1.FeedServiceGrpc;
import dev.boardwire.v1.WatchRequest;
import dev.boardwire.v1.WatchResponse;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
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
  private final WatchRequest request;
  private final ChangeListener listener;
  private final CompletableFuture<Subscription> opened = new CompletableFuture<>();
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private volatile long position;
  private volatile boolean isCutOff;
  private @Nullable ClientCall<?, ?> call;

  private Subscription(Transport transport, WatchRequest request, ChangeListener listener) {
    this.transport = transport;
    this.request = request;
    this.listener = listener;
    position = request.getAfterRevision();
  }

  static Subscription start(
      Transport transport, WatchRequest request, ChangeListener listener, Attempts attempts) {
    Subscription subscription = new Subscription(transport, request, listener);
    subscription.connect(attempts);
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

  /** Returns the revision up to which the listener has had everything. */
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

  private synchronized void connect(Attempts attempts) {
    if (ended.isDone()) {
      return;
    }
    ClientCall<WatchRequest, WatchResponse> next =
        attempts.newCall(
            FeedServiceGrpc.getWatchMethod(),
            CallOptions.DEFAULT.withExecutor(transport.listenerExecutor()));
    call = next;
    next.start(new Receiver(next, attempts), attempts.headers());
    next.request(1);
    next.sendMessage(
        opened.isDone() ? request.toBuilder().setAfterRevision(position).build() : request);
    next.halfClose();
  }

  private void end(@Nullable Throwable failure) {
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

  @Override
  public void close() {
    end(null);
  }

  private final class Receiver extends ClientCall.Listener<WatchResponse> {
    private final ClientCall<?, ?> receiving;
    private final Attempts attempts;
    private final long startNanos = System.nanoTime();
    private boolean wasAccepted;

    Receiver(ClientCall<?, ?> receiving, Attempts attempts) {
      this.receiving = receiving;
      this.attempts = attempts;
    }

    @Override
    public void onMessage(WatchResponse response) {
      wasAccepted = true;
      isCutOff = false;
      try {
        for (Change change : response.getChangesList()) {
          if (ended.isDone()) {
            return;
          }
          listener.onChange(change);
          position = change.getRevision();
        }
        position = response.getRevision();
        listener.onCheckpoint(position);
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
      BoardwireException failure =
          attempts.failure(
              status.isOk() ? Status.UNAVAILABLE.withDescription("it ended the stream") : status,
              trailers);
      if (failure.isTransient() && !isCutOff) {
        isCutOff = true;
        try {
          listener.onDisconnect(failure);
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
          .thenRun(() -> connect(attempts))
          .exceptionally(
              refusal -> {
                end(BoardwireException.unwrap(refusal));
                return null;
              });
    }
  }
}
