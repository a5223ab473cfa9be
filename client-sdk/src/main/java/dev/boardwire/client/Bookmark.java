package dev.boardwire.client;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Stores how far a listener has come, in the background and one call at a time. */
final class Bookmark<P> {
  private static final Duration TIMEOUT = Duration.ofSeconds(5);

  private final Function<P, CompletableFuture<?>> save;
  private final ReentrantLock listening = new ReentrantLock();
  private final CompletableFuture<Void> first = new CompletableFuture<>();
  private @Nullable P reached;
  private @Nullable P saved;
  private @Nullable CompletableFuture<Void> saving;

  Bookmark(Function<P, CompletableFuture<?>> save) {
    this.save = save;
  }

  /** Calls the listener, unless the subscription has ended, and notes the place that it brings. */
  void pass(Subscription subscription, Runnable listener, P place) {
    listening.lock();
    try {
      if (!subscription.hasEnded()) {
        listener.run();
        moveTo(subscription, place);
      }
    } finally {
      listening.unlock();
    }
  }

  private synchronized void moveTo(Subscription subscription, P place) {
    reached = place;
    if (saving == null && !place.equals(saved)) {
      saving = new CompletableFuture<>();
      store(subscription, place, saving);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is acted on.
  private void store(Subscription subscription, P place, CompletableFuture<Void> done) {
    save.apply(place)
        .whenComplete(
            (response, thrown) -> {
              if (thrown == null) {
                first.complete(null);
              } else if (first.completeExceptionally(BoardwireException.unwrap(thrown))) {
                subscription.end(BoardwireException.unwrap(thrown));
              }
              synchronized (this) {
                saved = thrown == null ? place : saved;
                if (thrown == null && reached != null && !reached.equals(place)) {
                  store(subscription, reached, done);
                  return;
                }
                saving = null;
              }
              // After an outage, the next checkpoint tries again.
              if (thrown != null
                  && !(BoardwireException.unwrap(thrown)
                      instanceof BoardwireException.Unavailable)) {
                subscription.end(BoardwireException.unwrap(thrown));
              }
              done.complete(null);
            });
  }

  /** Waits until a place has been stored, or throws why none could be. */
  void awaitFirst() {
    Transport.await(first);
  }

  /**
   * Waits a little for the listener to return and its place to be stored. Otherwise it will repeat.
   */
  void settle() {
    try {
      if (listening.tryLock(TIMEOUT.toSeconds(), TimeUnit.SECONDS)) {
        listening.unlock();
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      return;
    }
    CompletableFuture<Void> pending;
    synchronized (this) {
      pending = saving;
    }
    if (pending != null) {
      pending.copy().completeOnTimeout(null, TIMEOUT.toSeconds(), TimeUnit.SECONDS).join();
    }
  }
}
