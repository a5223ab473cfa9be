package dev.boardwire.server.gates;

import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.timers.Task;
import dev.boardwire.server.platform.timers.TaskHandler;
import java.time.Duration;
import java.util.Optional;

/** Goes on with a lane that had too many cards to see to in one change. */
public final class LaneSweeps implements TaskHandler {
  private static final String KIND = "gate sweep";

  private final Writer writer;
  private final Reviews reviews;

  public LaneSweeps(Writer writer, Reviews reviews) {
    this.writer = writer;
    this.reviews = reviews;
  }

  static void schedule(Change change, String laneId) {
    change.schedule(new Task(change.workspaceId(), KIND, laneId), Duration.ZERO);
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Duration lease() {
    return Duration.ofSeconds(10);
  }

  @Override
  public Optional<Duration> run(Task task) {
    writer.run(
        Caller.system(task.workspaceId()),
        change -> {
          reviews.sweep(change, task.key());
          return change.revision();
        });
    return Optional.empty();
  }
}
