package dev.boardwire.server.tables.schema;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;

import com.google.common.collect.Maps;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.Table;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jooq.DSLContext;
import org.jooq.exception.DataAccessException;

/** Keeps a table's indexes in line with its fields and its views, and never blocks a writer. */
public final class TableIndexes implements TaskHandler {
  /** Knows which indexes a table's views would use. */
  public interface WantedIndexes {
    /** Returns the keys of each as SQL, the most deserving first. */
    List<String> of(ReadContext context, Table table);
  }

  /**
   * The definition of an index. Its name follows from that, so an index that has the name is the
   * right one.
   */
  record IndexDefinition(String table, String method, String keys) {
    String name() {
      return PREFIX + Ids.of(table, method, keys).replace("-", "");
    }

    String statement(boolean isConcurrent) {
      return "create index %s%s on %s using %s (%s)"
          .formatted(isConcurrent ? "concurrently " : "", name(), table, method, keys);
    }
  }

  private static final String KIND = "table indexes";
  private static final String PREFIX = "records_by_";
  private static final Duration PAUSE = Duration.ofMillis(200);
  private static final Duration MAX_WAIT = Duration.ofMinutes(2);

  private final Database database;
  private final ReadExecutor reader;
  private final WantedIndexes wishes;

  public TableIndexes(Database database, ReadExecutor reader, WantedIndexes wishes) {
    this.database = database;
    this.reader = reader;
    this.wishes = wishes;
  }

  /** Has a table looked at after whatever can change what it needs. */
  public static void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    if (!event.getTableId().isEmpty()
        && event.getType() != EventType.EVENT_TYPE_DERIVED
        && (resource.hasTable() || resource.hasView() || resource.hasGrid())) {
      context.schedule(taskFor(context.workspaceId(), event.getTableId()), Duration.ZERO);
    }
  }

  public static Task taskFor(String workspaceId, String tableId) {
    return new Task(workspaceId, KIND, tableId);
  }

  /** A hash index takes values of any length, and these are only ever compared for equality. */
  static List<IndexDefinition> ofFields(Table table) {
    return RecordTable.writtenFields(table).stream()
        .filter(field -> field.getUnique() || field.getType() == FIELD_TYPE_RELATION)
        .map(
            field ->
                new IndexDefinition(
                    RecordTable.nameOf(table.getId()),
                    field.getMany() ? "gin" : field.getUnique() ? "hash" : "btree",
                    RecordTable.columnOf(field)))
        .toList();
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Duration maxRunTime() {
    return Duration.ofDays(1);
  }

  @Override
  public Optional<Duration> run(Task task) {
    return align(task.workspaceId(), task.key(), maxRunTime())
        ? Optional.empty()
        : Optional.of(PAUSE);
  }

  /**
   * Returns once the table has the indexes that it needs, unless a long read keeps them from it.
   */
  void await(String workspaceId, String tableId) {
    try {
      for (int tries = 0; tries < MAX_WAIT.dividedBy(PAUSE); tries++) {
        if (align(workspaceId, tableId, MAX_WAIT)) {
          return;
        }
        Uninterruptibles.sleepUninterruptibly(PAUSE);
      }
    } catch (DataAccessException failure) {
      if (!Sql.hasState(failure, RecordTable.LOCK_NOT_AVAILABLE)) {
        throw failure;
      }
    }
    throw Refusal.inUse(
        "A unique field needs an index, and an export or another index is in its way. Try again later");
  }

  /**
   * Waits a little for a vacuum or a build of an index, in a way that holds up no writer.
   * PostgreSQL ends an automatic vacuum only for someone who has waited a second.
   */
  void outwaitUpkeep(String tableId) {
    try {
      database.alone(
          sql ->
              sql.execute(
                  "set lock_timeout = '5s'; begin; lock table %s in share update exclusive mode; commit"
                      .formatted(RecordTable.nameOf(tableId))));
    } catch (DataAccessException failure) {
      if (!Sql.hasState(failure, RecordTable.LOCK_NOT_AVAILABLE)) {
        throw failure;
      }
    }
  }

  /** Returns false if another node or thread is at work on the table. */
  private boolean align(String workspaceId, String tableId, Duration lockTimeout) {
    String name = RecordTable.nameOf(tableId);
    return database.alone(
        sql -> {
          // Waiting for the lock would hold a snapshot, for which the holder's build would wait in
          // turn.
          if (!sql.fetchSingle("select pg_try_advisory_lock(hashtextextended(?, 0))", name)
              .get(0, Boolean.class)) {
            return false;
          }
          // A build waits for every older snapshot in the database.
          sql.execute("set lock_timeout = " + lockTimeout.toMillis());
          reader
              .run(
                  Caller.system(workspaceId),
                  context ->
                      TableManager.find(context, tableId).map(table -> wanted(context, table)))
              .ifPresent(wanted -> align(sql, name, wanted));
          return true;
        });
  }

  private Map<String, IndexDefinition> wanted(ReadContext context, Table table) {
    Stream<IndexDefinition> ofViews =
        wishes.of(context, table).stream()
            .distinct()
            .limit(Limits.VIEW_INDEXES)
            .map(keys -> new IndexDefinition(RecordTable.nameOf(table.getId()), "btree", keys));
    return Maps.uniqueIndex(
        Stream.concat(ofFields(table).stream(), ofViews).toList(), IndexDefinition::name);
  }

  private static void align(DSLContext sql, String table, Map<String, IndexDefinition> wanted) {
    Map<String, IndexDefinition> missing = new LinkedHashMap<>(wanted);
    for (var index :
        sql.fetch(
            "select relname::text, indisvalid from pg_index join pg_class on oid = indexrelid where indrelid = to_regclass(?) and starts_with(relname, ?)",
            table,
            PREFIX)) {
      String name = index.get(0, String.class);
      // A build that was cut short leaves an index that is not valid.
      if (!index.get(1, Boolean.class) || missing.remove(name) == null) {
        sql.execute("drop index concurrently if exists " + name);
      }
    }
    for (IndexDefinition index : missing.values()) {
      // The keys can hold options' names, which must not be read as a template.
      sql.connection(
          connection -> {
            try (Statement statement = connection.createStatement()) {
              statement.setEscapeProcessing(false);
              statement.execute(index.statement(true));
            } catch (SQLException failure) {
              // Before version 18, a definition must fit in a page, which hundreds of options do
              // not.
              if (!Sql.hasState(failure, RecordTable.ROW_TOO_BIG)) {
                throw failure;
              }
            }
          });
    }
    sql.execute("analyze (skip_locked) " + table);
  }
}
