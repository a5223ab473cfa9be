package dev.boardwire.server.platform.timers;

import java.time.Duration;
import java.util.Optional;

/** Does the tasks of one kind. A task runs at least once, so doing it twice must be harmless. */
public interface TaskHandler {
  String kind();

  /**
   * Does one step, well within {@link TaskRunner#LEASE}. If it throws, it is tried again after a
   * growing pause.
   *
   * @return how long until the next step, or nothing when the task is finished
   */
  Optional<Duration> run(Task task);

  /** How many may run at once on a node. Kinds never wait for each other. */
  default int concurrency() {
    return 1;
  }
}
