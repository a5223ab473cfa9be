package dev.boardwire.server.platform.tasks;

import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.FairExecutor;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Sql;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps readers of a log moving: each a step at a time and in order, and all of them in turn.
 * Unlike a task, a reader is woken by every commit without a write of its own, and never runs twice
 * at once. All that waits is in the log, so an outage takes no memory.
 */
public final class LogConsumerScheduler<K> implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(LogConsumerScheduler.class);
  private static final Duration TICK = Duration.ofSeconds(1);
  private static final int MAX_PAUSE_TICKS = 8;
  private static final int RESTS_WHEN_BUSY = 3;

  /** What a step has come to. */
  public enum StepOutcome {
    CAUGHT_UP,
    /** The consumer has caught up with so much that it takes a longer rest. */
    BUSY,
    MORE,
    /** It is tried again after a pause of some seconds, which wake-ups do not cut short. */
    FAILED
  }

  /** The readers, by their keys. */
  public interface Work<K> {
    /** Returns the keys that may have something to do. This makes up for lost wake-ups. */
    Collection<K> findBehind();

    StepOutcome step(K key);

    /** Readers with the same owner share a quarter of the threads. */
    default String ownerOf(K key) {
      return String.valueOf(key);
    }
  }

  private static final class Reader {
    boolean isWoken;
    int failures;
    int pauseTicks;
  }

  private final String name;
  private final BooleanSupplier isOn;
  private final Work<K> work;
  private final WorkerPool workers;
  private final FairExecutor executor;
  private final Duration rest;
  private final PeriodicRunner ticker;

  // A reader is in this map while it runs, rests, waits for a thread or pauses.
  private final Map<K, Reader> busy = new HashMap<>();
  private volatile boolean closed;

  /** A reader that has caught up rests, so that under load each step finds a fuller page. */
  public LogConsumerScheduler(
      String name, int threads, Duration rest, BooleanSupplier isOn, Work<K> work) {
    this.name = name;
    this.isOn = isOn;
    this.work = work;
    workers = new WorkerPool(name, threads);
    executor = new FairExecutor(name, this::execute, Math.max(1, threads / 4), Integer.MAX_VALUE);
    this.rest = rest;
    ticker = new PeriodicRunner("search for " + name, TICK, this::tick);
  }

  public void start() {
    ticker.start();
  }

  public synchronized void wake(K key) {
    Reader reader = busy.get(key);
    if (reader != null) {
      reader.isWoken = true;
    } else {
      proceed(key, new Reader());
    }
  }

  private void tick() {
    synchronized (this) {
      Map.copyOf(busy)
          .forEach(
              (key, reader) -> {
                if (reader.pauseTicks > 0 && (--reader.pauseTicks == 0 || !isOn.getAsBoolean())) {
                  proceed(key, reader);
                }
              });
    }
    if (isOn.getAsBoolean()) {
      work.findBehind().forEach(this::wake);
    }
  }

  private synchronized void proceed(K key, Reader reader) {
    if (closed || !isOn.getAsBoolean()) {
      busy.remove(key);
    } else {
      busy.put(key, reader);
      reader.isWoken = false;
      executor.of(work.ownerOf(key)).execute(() -> finish(key, reader, step(key, reader)));
    }
  }

  private void execute(Runnable turn) {
    try {
      workers.execute(turn);
    } catch (Refusal stopping) {
      // What it would have done is still in the log.
    }
  }

  private StepOutcome step(K key, Reader reader) {
    try {
      return !closed && isOn.getAsBoolean() ? work.step(key) : StepOutcome.CAUGHT_UP;
    } catch (RuntimeException | Error failure) {
      if (reader.failures == 0 && Sql.isOutage(failure)) {
        log.warn("The {} wait for the database", name);
      } else if (reader.failures == 0) {
        log.error("One of the {} failed, and will be retried", name, failure);
      }
      return StepOutcome.FAILED;
    }
  }

  private synchronized void finish(K key, Reader reader, StepOutcome outcome) {
    reader.failures = outcome == StepOutcome.FAILED ? reader.failures + 1 : 0;
    switch (outcome) {
      case MORE -> proceed(key, reader);
      case CAUGHT_UP -> rest(key, reader, rest);
      case BUSY -> rest(key, reader, rest.multipliedBy(RESTS_WHEN_BUSY));
      case FAILED -> reader.pauseTicks = Math.min(reader.failures, MAX_PAUSE_TICKS);
    }
  }

  private void rest(K key, Reader reader, Duration time) {
    CompletableFuture.delayedExecutor(time.toNanos(), TimeUnit.NANOSECONDS, Runnable::run)
        .execute(() -> endRest(key, reader));
  }

  private synchronized void endRest(K key, Reader reader) {
    if (reader.isWoken) {
      proceed(key, reader);
    } else {
      busy.remove(key);
    }
  }

  /** Lets the steps under way finish, so that what they have sent is not sent again. */
  @Override
  public void close() {
    closed = true;
    ticker.close();
    workers.close();
  }
}
