package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.ErrorReason;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;
import org.HdrHistogram.Histogram;

/** Load that arrives at a fixed rate, however the server is doing. */
final class OpenLoop {
  /** A sleep can end this much late, which is longer than the quickest baselines take. */
  private static final long OVERSLEPT_NANOS = 300_000;

  /** The work that was done, and the work that was refused as too much. */
  record Result(Sample done, Sample refused) {}

  private OpenLoop() {}

  /** Latency counts from when a piece was due, so a stall is not hidden by a late start. */
  @CanIgnoreReturnValue
  static Result run(double perSecond, Duration time, IntFunction<CompletableFuture<?>> work) {
    Histogram done = Sample.histogram();
    Histogram refused = Sample.histogram();
    List<CompletableFuture<?>> pieces = new ArrayList<>();
    long start = System.nanoTime();
    for (int number = 0; number < perSecond * time.toSeconds(); number++) {
      long due = start + (long) (number * 1e9 / perSecond);
      sleepUntil(due);
      pieces.add(
          work.apply(number)
              .handle(
                  (response, failure) -> {
                    BenchException.check(
                        failure == null || isOverload(failure), "a call failed with " + failure);
                    (failure == null ? done : refused).recordValue(Sample.microsSince(due));
                    return true;
                  }));
    }
    pieces.forEach(CompletableFuture::join);
    long elapsed = System.nanoTime() - start;
    return new Result(Sample.of(done, elapsed), Sample.of(refused, elapsed));
  }

  /**
   * Runs work at a fixed rate from one client, which starts a piece late if the one before has
   * overrun.
   */
  static Sample runInTurn(double perSecond, int times, Sample.Work work) throws Exception {
    Histogram micros = Sample.histogram();
    long start = System.nanoTime();
    for (int number = 0; number < times; number++) {
      long due = start + (long) (number * 1e9 / perSecond);
      sleepUntil(due - OVERSLEPT_NANOS);
      while (System.nanoTime() < due) {
        Thread.onSpinWait();
      }
      work.run();
      micros.recordValue(Sample.microsSince(due));
    }
    return Sample.of(micros, System.nanoTime() - start);
  }

  static void sleepUntil(long nanos) {
    while (System.nanoTime() < nanos) {
      LockSupport.parkNanos(nanos - System.nanoTime());
    }
  }

  private static boolean isOverload(Throwable failure) {
    return Objects.requireNonNullElse(
                failure instanceof CompletionException ? failure.getCause() : null, failure)
            instanceof BoardwireException refusal
        && refusal.reason() == ErrorReason.ERROR_REASON_OVERLOADED;
  }
}
