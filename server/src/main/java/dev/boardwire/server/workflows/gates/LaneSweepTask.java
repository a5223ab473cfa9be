package dev.boardwire.server.workflows.gates;

import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import java.time.Duration;
import java.util.Optional;

/** Goes on with a lane that had too many cards to see to in one change. */
public final class LaneSweepTask implements TaskHandler {
  private static final String KIND = "gate sweep";

  private final WriteExecutor writer;
  private final ReviewManager reviews;

  public LaneSweepTask(WriteExecutor writer, ReviewManager reviews) {
    this.writer = writer;
    this.reviews = reviews;
  }

  static void schedule(WriteContext context, String laneId) {
    context.schedule(new Task(context.workspaceId(), KIND, laneId), Duration.ZERO);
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
    writer.execute(
        Caller.system(task.workspaceId()), context -> reviews.sweep(context, task.key()));
    return Optional.empty();
  }
}
