package dev.boardwire.server.platform.concurrent;

import com.google.common.base.Throwables;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Repeats an action on a thread of its own, and carries on after failures. */
public final class PeriodicRunner implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(PeriodicRunner.class);

  private final String name;
  private final Duration period;
  private final Runnable action;
  private final Semaphore wakeUps = new Semaphore(0);
  private final Thread thread;
  private volatile boolean closed;

  public PeriodicRunner(String name, Duration period, Runnable action) {
    this.name = name;
    this.period = period;
    this.action = action;
    thread = WorkerPool.threads(name).newThread(this::run);
  }

  public void start() {
    thread.start();
  }

  /** Runs the action soon, without waiting for the period to end. */
  public void wake() {
    wakeUps.release();
  }

  private void run() {
    boolean failing = false;
    while (!closed) {
      try {
        action.run();
        failing = false;
      } catch (RuntimeException | Error failure) {
        // An outage is logged once, and not at every tick.
        if (!failing && !closed) {
          log.warn(
              "The {} failed, and will be retried: {}",
              name,
              Throwables.getRootCause(failure).toString());
        }
        failing = true;
      }
      try {
        wakeUps.tryAcquire(period.toNanos(), TimeUnit.NANOSECONDS);
        wakeUps.drainPermits();
      } catch (InterruptedException interrupted) {
        return;
      }
    }
  }

  @Override
  public void close() {
    closed = true;
    thread.interrupt();
    try {
      thread.join(2000);
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
