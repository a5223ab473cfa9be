package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.COUNTERS;
import static dev.boardwire.server.platform.schema.Tables.TASKS;
import static dev.boardwire.server.platform.schema.Tables.WORKSPACES;

import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.schema.DefaultSchema;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Table;

/** Removes a deleted workspace's rows, a step at a time, from every table that has any. */
public final class WorkspacePurge implements TaskHandler {
  private static final String KIND = "workspace purge";
  private static final int STEP_ROWS = 5000;

  /** Time for every node to read the deletion from the log, and end its streams. */
  private static final Duration DELAY = Duration.ofMinutes(1);

  private final DSLContext sql;

  private final Consumer<String> dropOwnTables;

  /** The consumer is given a workspace's id, and drops the tables that were made for it alone. */
  public WorkspacePurge(Database database, Consumer<String> dropOwnTables) {
    this.dropOwnTables = dropOwnTables;
    sql = database.sql();
  }

  static void schedule(WriteContext operators, String workspaceId) {
    operators.schedule(new Task(operators.workspaceId(), KIND, workspaceId), DELAY);
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Optional<Duration> run(Task task) {
    dropOwnTables.accept(task.key());
    // Its tasks go first, since they are all that can still write to it.
    Set<Table<?>> childrenFirst = new LinkedHashSet<>(List.of(TASKS));
    List<Table<?>> others = new ArrayList<>(DefaultSchema.DEFAULT_SCHEMA.getTables());
    others.removeAll(List.of(COUNTERS, WORKSPACES));
    others.forEach(table -> addAfterChildren(table, others, childrenFirst));
    childrenFirst.addAll(List.of(WORKSPACES, COUNTERS));
    for (Table<?> table : childrenFirst) {
      Field<String> owner =
          table.equals(WORKSPACES)
              ? WORKSPACES.ID
              : Sql.idColumn(table, "workspace_id").orElse(null);
      if (owner != null
          && Sql.deleteSome(sql, table, owner.eq(task.key()), STEP_ROWS) == STEP_ROWS) {
        return Optional.of(Duration.ZERO);
      }
    }
    return Optional.empty();
  }

  private static void addAfterChildren(Table<?> table, List<Table<?>> all, Set<Table<?>> ordered) {
    for (Table<?> other : all) {
      if (!other.equals(table) && !other.getReferencesTo(table).isEmpty()) {
        addAfterChildren(other, all, ordered);
      }
    }
    ordered.add(table);
  }
}
