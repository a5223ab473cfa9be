package dev.boardwire.acceptance;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.BoardwireException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Phaser;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Runs work on many threads that start at the same moment. */
public final class Concurrently {
  private Concurrently() {}

  /** Returns each thread's result, or throws the first failure. */
  @CanIgnoreReturnValue
  public static <R> List<R> run(int threads, IntFunction<R> work) {
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    Phaser start = new Phaser(threads);
    try {
      return IntStream.range(0, threads)
          .mapToObj(
              index ->
                  CompletableFuture.supplyAsync(
                      () -> {
                        start.arriveAndAwaitAdvance();
                        return work.apply(index);
                      },
                      pool))
          .toList()
          .stream()
          .map(CompletableFuture::join)
          .toList();
    } finally {
      pool.shutdownNow();
    }
  }

  /** Returns "OK" for each call that succeeds, and the reason of each that is refused. */
  public static List<String> outcomes(int threads, IntConsumer call) {
    return run(
        threads,
        index -> {
          try {
            call.accept(index);
            return "OK";
          } catch (BoardwireException refusal) {
            return refusal.reason().name();
          }
        });
  }
}
