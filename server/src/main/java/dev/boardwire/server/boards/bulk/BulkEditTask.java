package dev.boardwire.server.boards.bulk;

import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import java.time.Duration;
import java.util.Optional;

/** Finishes a board's bulk edits if the node that began them has stopped. */
public record BulkEditTask(WriteExecutor writer) implements TaskHandler {
  private static final String KIND = "bulk edit";
  private static final Duration DELAY = Duration.ofSeconds(5);

  /** Puts the task off while steps are being taken, and cancels it after the last. */
  static void watch(WriteContext context, String boardId, boolean hasMore) {
    Task task = new Task(context.workspaceId(), KIND, boardId);
    if (hasMore) {
      context.schedule(task, DELAY);
    } else {
      context.cancel(task);
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Duration maxRunTime() {
    return Duration.ofHours(1);
  }

  @Override
  public Optional<Duration> run(Task task) {
    boolean hasMore = true;
    while (hasMore) {
      hasMore =
          writer.run(
              Caller.system(task.workspaceId()), context -> BulkEdits.step(context, task.key()));
    }
    return Optional.empty();
  }
}
