package dev.boardwire.server.grids.views;

import static dev.boardwire.server.platform.schema.Tables.GRIDS;
import static dev.boardwire.server.platform.schema.Tables.GRID_VIEWS;

import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.LogRedactor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.grids.query.ResolvedGrid;
import dev.boardwire.server.grids.query.SavedViews;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Removes the views of a deleted grid, and the grids, the views and the rest of the trash of a
 * purged board or table.
 */
public final class GridCleanupTask implements TaskHandler {
  private static final String KIND = "grid sweep";
  private static final int STEP_ROWS = 200;

  private final WriteExecutor writer;

  public GridCleanupTask(WriteExecutor writer) {
    this.writer = writer;
  }

  public static void react(WriteContext context, Event event) {
    if (event.getType() == EventType.EVENT_TYPE_PURGED
        && (event.getResource().hasBoard() || event.getResource().hasTable())) {
      schedule(context, Events.scopeOf(event));
    }
  }

  static void schedule(WriteContext context, String ownerId) {
    context.schedule(new Task(context.workspaceId(), KIND, ownerId), Duration.ZERO);
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Optional<Duration> run(Task task) {
    String id = task.key();
    boolean hasMore =
        writer.run(
            Caller.system(task.workspaceId()),
            context ->
                step(
                        context,
                        SavedViews.VIEW,
                        DSL.or(
                            GRID_VIEWS.GRID_ID.eq(id),
                            GRID_VIEWS.BOARD_ID.eq(id),
                            GRID_VIEWS.TABLE_ID.eq(id)))
                    || step(context, ResolvedGrid.GRID, GRIDS.SOURCE.eq(id))
                    || TrashBin.purgeSomeOf(context, id, STEP_ROWS));
    return hasMore ? Optional.of(Duration.ZERO) : Optional.empty();
  }

  /**
   * Removes some grids and views, and blanks them in the log, since their filters can quote what
   * was purged.
   */
  private static boolean step(WriteContext context, Store<?> store, Condition owned) {
    List<String> ids = context.firstIds(store, owned, STEP_ROWS);
    if (!ids.isEmpty() && !LogRedactor.blank(context, Set.copyOf(ids))) {
      ids.forEach(id -> context.deleteWithoutEvent(store, id));
    }
    return !ids.isEmpty();
  }
}
