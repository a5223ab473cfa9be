package dev.boardwire.bench;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.HdrHistogram.Histogram;

/** Load from clients that each have one piece of work under way at a time. */
final class ClosedLoop {
  private ClosedLoop() {}

  /** Returns each piece's latency, in microseconds, once the last has finished. */
  static <C> Histogram run(List<C> clients, Duration time, Function<C, CompletableFuture<?>> work) {
    Histogram micros = Sample.histogram();
    long endNanos = System.nanoTime() + time.toNanos();
    List<CompletableFuture<Void>> finishes = new ArrayList<>();
    for (C client : clients) {
      CompletableFuture<Void> finish = new CompletableFuture<>();
      finishes.add(finish);
      repeat(() -> work.apply(client), endNanos, micros, finish);
    }
    finishes.forEach(CompletableFuture::join);
    return micros;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Either outcome reaches the finish.
  private static void repeat(
      Supplier<CompletableFuture<?>> work,
      long endNanos,
      Histogram micros,
      CompletableFuture<Void> finish) {
    long sent = System.nanoTime();
    if (sent >= endNanos) {
      finish.complete(null);
      return;
    }
    work.get()
        .whenComplete(
            (response, failure) -> {
              if (failure != null) {
                finish.completeExceptionally(failure);
              } else {
                micros.recordValue(Sample.microsSince(sent));
                repeat(work, endNanos, micros, finish);
              }
            });
  }
}
