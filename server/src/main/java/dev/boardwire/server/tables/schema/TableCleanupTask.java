package dev.boardwire.server.tables.schema;

import static dev.boardwire.server.platform.schema.Tables.USER_TABLES;
import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.ByteString;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.LogRedactor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Table;
import java.time.Duration;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jooq.exception.DataAccessException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Clears away what a table no longer needs: failed work, old columns, or all of it. */
public final class TableCleanupTask implements TaskHandler {
  /** Longer than a read that began before a column was given up can wait to use it. */
  public static final Duration COLUMN_GRACE = Duration.ofMinutes(1);

  private static final Logger log = LoggerFactory.getLogger(TableCleanupTask.class);
  private static final String KIND = "table sweep";
  private static final Duration PAUSE = Duration.ofSeconds(5);
  private static final int STEP_MEMBERS = 200;

  private final Database database;
  private final WriteExecutor writer;

  public TableCleanupTask(Database database, WriteExecutor writer) {
    this.database = database;
    this.writer = writer;
  }

  /** The task gives up only the work that the table has now. */
  public static void schedule(WriteContext context, Table table, Duration delay) {
    context.schedule(
        new Task(
            context.workspaceId(),
            KIND,
            table.getId(),
            ByteString.copyFromUtf8(Integer.toString(table.getWork().getNumber()))),
        delay);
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
    Caller system = Caller.system(task.workspaceId());
    Table table =
        giveUp(system, task.key(), Integer.parseInt(task.payload().toStringUtf8())).orElse(null);
    if (table == null) {
      return Optional.empty();
    }
    try {
      if (table.hasDeleteTime()
          && writer.run(system, context -> isUnkept(context, table.getId()))) {
        purge(system, table);
      } else {
        dropOldColumns(system, table);
      }
      return Optional.empty();
    } catch (DataAccessException failure) {
      if (!Sql.hasState(failure, RecordTable.LOCK_NOT_AVAILABLE)) {
        throw failure;
      }
      return Optional.of(PAUSE);
    }
  }

  /** Ends a table's work at once, unless it has finished, so that the next can begin. */
  public void abandon(Caller caller, Table begun) {
    Caller system = Caller.system(caller.workspaceId());
    try {
      giveUp(system, begun.getId(), begun.getWork().getNumber());
      writer.execute(
          system,
          context ->
              context
                  .find(TableManager.TABLE, begun.getId())
                  .filter(table -> TableManager.isUnkept(context, table) || !table.hasWork())
                  .ifPresent(
                      table ->
                          schedule(
                              context,
                              table,
                              table.hasDeleteTime() ? Duration.ZERO : COLUMN_GRACE)));
    } catch (RuntimeException failure) {
      log.warn("What was staged in table {} will be cleared away later", begun.getId());
    }
  }

  /** Returns the table afterwards. */
  @CanIgnoreReturnValue
  private Optional<Table> giveUp(Caller system, String tableId, int number) {
    Optional<Table> marked =
        writer.run(
            system,
            context ->
                editWork(
                    context, tableId, number, table -> table.getWorkBuilder().setAbandoned(true)));
    if (marked.filter(table -> hasWork(table, number)).isEmpty()
        || writer.run(system, context -> isUnkept(context, tableId))) {
      return marked;
    }
    // Nobody sees or writes these rows, so the workspace need not be locked.
    database.alone(
        sql ->
            sql.execute("delete from " + RecordTable.nameOf(tableId) + " where work = ?", number));
    return writer.run(
        system, context -> editWork(context, tableId, number, Table.Builder::clearWork));
  }

  private static boolean isUnkept(ReadContext context, String tableId) {
    return context
        .find(TableManager.TABLE, tableId)
        .map(table -> TableManager.isUnkept(context, table))
        .orElse(true);
  }

  private static boolean hasWork(Table table, int number) {
    return table.hasWork() && table.getWork().getNumber() == number;
  }

  private static Optional<Table> editWork(
      WriteContext context, String tableId, int number, Consumer<Table.Builder> edit) {
    context
        .find(TableManager.TABLE, tableId)
        .filter(table -> hasWork(table, number))
        .ifPresent(
            table -> {
              Table.Builder edited = table.toBuilder();
              edit.accept(edited);
              if (table.hasDeleteTime()) {
                context.saveWithoutEvent(TableManager.TABLE, edited.build());
              } else {
                context.updateComputed(
                    TableManager.TABLE, tableId, TableManager.withRelations(edited));
              }
            });
    return context.find(TableManager.TABLE, tableId);
  }

  /**
   * Drops the columns that no field uses, in the trash or not. A number is never used again, so no
   * later state can need them.
   */
  private void dropOldColumns(Caller system, Table table) {
    Set<String> old =
        IntStream.rangeClosed(1, table.getLastNumber())
            .mapToObj(RecordTable::columnOf)
            .collect(Collectors.toCollection(HashSet::new));
    // Read together, since a field can go to the trash or come back at any time.
    writer
        .run(
            system,
            context ->
                context.find(TableManager.TABLE, table.getId()).stream()
                    .flatMap(
                        now ->
                            Stream.concat(
                                RecordTable.writtenFields(now).stream(),
                                FieldTrash.storedIn(context, now.getId()).stream()))
                    .toList())
        .forEach(field -> old.remove(RecordTable.columnOf(field)));
    String name = RecordTable.nameOf(table.getId());
    old.retainAll(
        database
            .sql()
            .fetch("select attname::text from pg_attribute where attrelid = to_regclass(?)", name)
            .getValues(0, String.class));
    if (!old.isEmpty()) {
      alter(
          "alter table "
              + name
              + old.stream()
                  .map(column -> " drop column if exists " + column)
                  .collect(joining(",")));
    }
  }

  private void alter(String statement) {
    database.alone(sql -> sql.execute("set " + RecordTable.SHORT_LOCK_WAIT + "; " + statement));
  }

  private void purge(Caller system, Table table) {
    String id = table.getId();
    alter("drop table if exists " + RecordTable.nameOf(id));
    boolean hasMore = true;
    while (hasMore) {
      hasMore =
          writer.run(
              system,
              context -> {
                if (LogRedactor.blank(context, Set.of(id))
                    || MembershipManager.removeSome(context, id, STEP_MEMBERS)) {
                  return true;
                }
                context
                    .find(TableManager.TABLE, id)
                    .ifPresent(
                        last -> {
                          context.deleteWithoutEvent(TableManager.TABLE, id);
                          context.record(Events.purged(id, last));
                        });
                return false;
              });
    }
  }

  /** Drops the records of a workspace that is being purged. */
  public void dropAllOf(String workspaceId) {
    database
        .sql()
        .select(USER_TABLES.ID)
        .from(USER_TABLES)
        .where(USER_TABLES.WORKSPACE_ID.eq(workspaceId))
        .fetch(USER_TABLES.ID)
        .forEach(id -> alter("drop table if exists " + RecordTable.nameOf(id)));
  }
}
