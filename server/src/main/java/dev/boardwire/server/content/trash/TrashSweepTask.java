package dev.boardwire.server.content.trash;

import static dev.boardwire.server.platform.schema.Tables.TRASHED_CONTENTS;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.TrashKind;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;

/** Purges what is due in a workspace's {@link TrashBin}, a small step at a time. */
public record TrashSweepTask(WriteExecutor writer, TrashBin bin) implements TaskHandler {
  private static final String KIND = "trash sweep";
  private static final int STEP_ITEMS = 200;

  static Task of(ReadContext context) {
    return new Task(context.workspaceId(), KIND, "");
  }

  @Override
  public String kind() {
    return KIND;
  }

  /** Each step schedules the next under the workspace's lock, so that no new item is overlooked. */
  @Override
  public Optional<Duration> run(Task task) {
    writer.execute(
        Caller.system(task.workspaceId()), context -> context.reschedule(task, step(context)));
    return Optional.empty();
  }

  /** Returns the time of the next step, if there is to be one. */
  private Optional<Instant> step(WriteContext context) {
    var first =
        context
            .sql()
            .select(TRASHED_CONTENTS.KIND, TRASHED_CONTENTS.PURGE_TIME, TRASHED_CONTENTS.ID)
            .from(TRASHED_CONTENTS)
            .where(TrashBin.CONTENT.in(context))
            .orderBy(TRASHED_CONTENTS.PURGE_TIME)
            .limit(STEP_ITEMS)
            .fetch();
    if (first.isEmpty() || first.get(0).value2().isAfter(context.now())) {
      return first.stream().findFirst().map(next -> next.value2());
    }
    short kind = first.get(0).value1();
    Set<String> ids =
        first.stream()
            .filter(row -> row.value1() == kind && !row.value2().isAfter(context.now()))
            .map(row -> row.value3())
            .collect(toSet());
    Optional<TrashHandler> handler = bin.handlerOf(requireNonNull(TrashKind.forNumber(kind)));
    context.prefetch(TrashBin.ITEM, ids);
    for (String id : ids) {
      context
          .find(TrashBin.ITEM, id)
          .ifPresent(item -> TrashBin.condemn(context, handler.orElseThrow(), item));
    }
    if (handler.isEmpty() || !handler.get().purgeSome(context, ids)) {
      context
          .sql()
          .deleteFrom(TRASHED_CONTENTS)
          .where(TrashBin.CONTENT.in(context), Sql.isAnyOf(TRASHED_CONTENTS.ID, ids))
          .execute();
    }
    return Optional.of(context.now());
  }
}
