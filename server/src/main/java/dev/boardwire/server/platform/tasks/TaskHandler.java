package dev.boardwire.server.platform.tasks;

import java.time.Duration;
import java.util.Optional;

/**
 * Runs the background tasks of one kind.
 *
 * <p>A task runs at least once, on any node, so it must be idempotent. It runs on a pool thread,
 * outside any transaction and with no caller: to write, it submits a command as the system.
 */
public interface TaskHandler {
  String kind();

  /**
   * Does one step, well within its lease or its longest run. If it throws, it is tried again after
   * a growing pause.
   *
   * @return how long until the next step, or nothing when the task is finished. Neither counts if
   *     the task has been scheduled anew or cancelled meanwhile
   */
  Optional<Duration> run(Task task);

  /** Tells whether this node should claim such tasks now, or leave them to others or for later. */
  default boolean isReady() {
    return true;
  }

  /** Tells whether its tasks reach beyond the server, and so wait while deliveries are paused. */
  default boolean delivers() {
    return false;
  }

  /** A task that is not finished in this time, as after a crash, is claimed again. */
  default Duration lease() {
    return Duration.ofMinutes(1);
  }

  /** Returns the time for which a node renews the lease of a task that it is still running. */
  default Duration maxRunTime() {
    return Duration.ZERO;
  }

  /** How many tasks of one queue may run at once on a node. Kinds never wait for each other. */
  default int concurrency() {
    return 1;
  }

  /** How many queues may be that busy at once, before another has to wait. */
  default int busyQueues() {
    return 1;
  }
}
