package dev.boardwire.client;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;

/**
 * Wakes threads that wait for something to change. Unlike a monitor, it does not pin a virtual
 * thread to its carrier.
 */
final class Signal {
  private final AtomicReference<CountDownLatch> next = new AtomicReference<>(new CountDownLatch(1));

  /** Has those who wait look again. Call it after the change. */
  void raise() {
    requireNonNull(next.getAndSet(new CountDownLatch(1))).countDown();
  }

  /** Waits until a test passes, and tells whether it did in time. The caller must hold no lock. */
  @CanIgnoreReturnValue
  boolean await(BooleanSupplier test, Duration timeout) {
    long start = System.nanoTime();
    try {
      for (CountDownLatch change = requireNonNull(next.get());
          !test.getAsBoolean();
          change = requireNonNull(next.get())) {
        if (!change.await(
            timeout.minusNanos(System.nanoTime() - start).toMillis(), TimeUnit.MILLISECONDS)) {
          return false;
        }
      }
      return true;
    } catch (InterruptedException interrupted) {
      throw BoardwireException.interrupted();
    }
  }

  /** Waits for a live copy to catch up. It must be raised whenever the copy advances or ends. */
  void awaitRevision(
      LongSupplier reached, long wanted, Duration timeout, CompletableFuture<Void> ended) {
    if (!await(() -> reached.getAsLong() >= wanted || ended.isDone(), timeout)) {
      throw BoardwireException.timedOut(
          "The copy is still at revision %d, and not yet at %d"
              .formatted(reached.getAsLong(), wanted));
    }
    if (reached.getAsLong() < wanted) {
      Transport.await(ended);
      throw BoardwireException.closed();
    }
  }
}
