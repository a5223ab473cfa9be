package dev.boardwire.server.platform.concurrent;

import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.Refusal;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A fixed number of threads with a bounded queue, which refuses work that it cannot take. */
public final class WorkerPool implements Executor, AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(WorkerPool.class);

  private final String work;
  private final ThreadPoolExecutor pool;

  /** The work is a plural noun, such as "reads", for thread names and refusals. */
  public WorkerPool(String work, int threads, int queueLength) {
    this.work = work;
    pool =
        new ThreadPoolExecutor(
            threads,
            threads,
            1,
            TimeUnit.MINUTES,
            new LinkedBlockingQueue<>(queueLength),
            threads(work));
    pool.allowCoreThreadTimeOut(true);
  }

  /**
   * Creates a pool with no limit on its queue, for work that is already bounded by whoever hands it
   * in.
   */
  public WorkerPool(String work, int threads) {
    this(work, threads, Integer.MAX_VALUE);
  }

  public static ThreadFactory threads(String name) {
    return new ThreadFactoryBuilder()
        .setNameFormat("boardwire-" + name.replace(' ', '-') + "-%d")
        .setDaemon(true)
        .setUncaughtExceptionHandler((thread, failure) -> log.error("{} failed", name, failure))
        .build();
  }

  @Override
  public void execute(Runnable task) {
    try {
      pool.execute(task);
    } catch (RejectedExecutionException exception) {
      throw pool.isShutdown() ? Refusal.stopping() : Refusal.overloaded(work);
    }
  }

  public <T> CompletableFuture<T> submit(Supplier<T> task) {
    try {
      return CompletableFuture.supplyAsync(task, this);
    } catch (Refusal refusal) {
      return CompletableFuture.failedFuture(refusal);
    }
  }

  /** Waits for a result, and throws its failure as it is. */
  @CanIgnoreReturnValue
  public static <T> T await(CompletableFuture<T> result) {
    try {
      return result.join();
    } catch (CompletionException failure) {
      throw failure.getCause() instanceof RuntimeException cause ? cause : failure;
    }
  }

  /** Lets queued work finish for a few seconds, then interrupts it. */
  @Override
  public void close() {
    MoreExecutors.shutdownAndAwaitTermination(pool, Duration.ofSeconds(10));
  }
}
