package dev.boardwire.server.operations.quotas;

import static dev.boardwire.server.platform.schema.Tables.CHANGES;
import static dev.boardwire.server.platform.schema.Tables.DEAD_LETTERS;
import static dev.boardwire.server.platform.schema.Tables.FILE_CHUNKS;
import static dev.boardwire.server.platform.schema.Tables.FREE_STORAGE;
import static dev.boardwire.server.platform.schema.Tables.LOG_PARTS;
import static dev.boardwire.server.platform.schema.Tables.MESSAGES;
import static dev.boardwire.server.platform.schema.Tables.PAST_ROWS;
import static dev.boardwire.server.platform.schema.Tables.REQUESTS;
import static dev.boardwire.server.platform.schema.Tables.USER_TABLES;
import static dev.boardwire.server.platform.schema.Tables.WORKSPACES;
import static java.util.stream.Collectors.toSet;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.operations.state.InstallationState;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Catalog;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.schema.DefaultSchema;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.v1.MeasureStorageResponse;
import dev.boardwire.v1.SetStorageQuotaRequest;
import dev.boardwire.v1.SetStorageQuotaResponse;
import dev.boardwire.v1.StorageServiceGrpc;
import dev.boardwire.v1.StorageUse;
import dev.boardwire.v1.Workspace;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.exception.DataAccessException;
import org.jooq.impl.DSL;

/** Measures what workspaces store, again and again for those that have a quota. */
public final class StorageMeter implements RpcService, TaskHandler, AutoCloseable {
  private static final String KIND = "storage measure";
  private static final Duration MIN_PERIOD = Duration.ofMinutes(1);

  /** A large workspace is measured less often, so that this takes a small share of the time. */
  private static final int PERIOD_FOR_TIME_TAKEN = 100;

  private static final Set<String> HISTORY =
      Stream.of(CHANGES, LOG_PARTS, PAST_ROWS, REQUESTS, MESSAGES, DEAD_LETTERS)
          .map(table -> table.getName())
          .collect(toSet());

  private final Database database;

  private final ReadExecutor reader;
  private final InstallationState state;
  private final WorkerPool workers = new WorkerPool("measures of storage", 1, 16);

  public StorageMeter(Database database, ReadExecutor reader, InstallationState state) {
    this.database = database;

    this.reader = reader;
    this.state = state;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.blocking(
        StorageServiceGrpc.getMeasureStorageMethod(),
        workers,
        (caller, request) -> {
          reader.authorize(caller);
          return MeasureStorageResponse.newBuilder().setUse(measure(caller.workspaceId())).build();
        });
    rpcs.write(StorageServiceGrpc.getSetStorageQuotaMethod(), this::setStorageQuota);
  }

  private SetStorageQuotaResponse setStorageQuota(
      WriteContext context, SetStorageQuotaRequest request) {
    return SetStorageQuotaResponse.newBuilder()
        .setWorkspace(StorageMeter.setQuota(context, request))
        .build();
  }

  private static Workspace setQuota(WriteContext operators, SetStorageQuotaRequest request) {
    String workspaceId = WorkspaceManager.require(operators, request.getWorkspaceId());
    Command<Workspace> set =
        context -> {
          context.schedule(new Task(workspaceId, KIND, ""), Duration.ZERO);
          return context.update(
              AccessStores.WORKSPACE,
              "",
              context.get(AccessStores.WORKSPACE, workspaceId).toBuilder()
                  .setStorageQuotaBytes(request.getQuotaBytes())
                  .build());
        };
    return workspaceId.equals(operators.workspaceId())
        ? set.apply(operators)
        : operators.inWorkspace(workspaceId, set);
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
    long start = System.nanoTime();
    boolean hasQuota = measure(task.workspaceId()).getQuotaBytes() > 0;
    Duration period =
        Duration.ofNanos(System.nanoTime() - start).multipliedBy(PERIOD_FOR_TIME_TAKEN);
    return hasQuota ? Optional.of(Collections.max(List.of(period, MIN_PERIOD))) : Optional.empty();
  }

  /** Measures a workspace's storage, and notes what is left, by which new content is refused. */
  private StorageUse measure(String workspaceId) {
    StorageUse.Builder use = database.alone(sql -> sum(sql, workspaceId));
    use.setTotalBytes(
        use.getFileBytes() + use.getRecordBytes() + use.getHistoryBytes() + use.getOtherBytes());
    database
        .sql()
        .transaction(
            transaction -> {
              DSLContext sql = transaction.dsl();
              // Locked, so that a measure which began under an earlier quota does not bring that
              // back.
              use.setQuotaBytes(
                  sql.select(WORKSPACES.STORAGE_QUOTA_BYTES)
                      .from(WORKSPACES)
                      .where(WORKSPACES.ID.eq(workspaceId))
                      .forNoKeyUpdate()
                      .fetchOptional(WORKSPACES.STORAGE_QUOTA_BYTES)
                      .orElse(0L));
              sql.deleteFrom(FREE_STORAGE)
                  .where(FREE_STORAGE.WORKSPACE_ID.eq(workspaceId))
                  .execute();
              if (use.getQuotaBytes() > 0) {
                sql.insertInto(FREE_STORAGE)
                    .set(FREE_STORAGE.WORKSPACE_ID, workspaceId)
                    .set(FREE_STORAGE.BYTES, use.getQuotaBytes() - use.getTotalBytes())
                    .execute();
              }
            });
    state.read();
    return use.build();
  }

  private static StorageUse.Builder sum(DSLContext sql, String workspaceId) {
    StorageUse.Builder use = StorageUse.newBuilder();
    for (org.jooq.Table<?> table : DefaultSchema.DEFAULT_SCHEMA.getTables()) {
      long bytes =
          Sql.idColumn(table, "workspace_id")
              .map(owner -> bytesIn(sql, table.getName(), owner.eq(workspaceId)))
              .orElse(0L);
      if (table.equals(FILE_CHUNKS)) {
        use.setFileBytes(bytes);
      } else if (HISTORY.contains(table.getName())) {
        use.setHistoryBytes(use.getHistoryBytes() + bytes);
      } else {
        use.setOtherBytes(use.getOtherBytes() + bytes);
      }
    }
    for (String tableId :
        sql.select(USER_TABLES.ID)
            .from(USER_TABLES)
            .where(USER_TABLES.WORKSPACE_ID.eq(workspaceId))
            .fetch(USER_TABLES.ID)) {
      use.setRecordBytes(
          use.getRecordBytes() + bytesIn(sql, RecordTable.nameOf(tableId), DSL.noCondition()));
    }
    return use;
  }

  /** Asked of a whole row, the database would fetch its long values to tell their size. */
  private static long bytesIn(DSLContext sql, String table, Condition rows) {
    List<Field<Long>> sums =
        Catalog.columnsOf(sql, table).stream()
            .map(
                column ->
                    DSL.field(
                        "coalesce(sum(pg_column_size({0})), 0)",
                        Long.class, DSL.name(column.getName())))
            .toList();
    try {
      return sums.isEmpty()
          ? 0
          : sql
              .select(sums)
              .from(DSL.table(DSL.name(table)))
              .where(rows)
              .fetchSingle()
              .intoList()
              .stream()
              .mapToLong(Long.class::cast)
              .sum();
    } catch (DataAccessException failure) {
      // A user's table, or a column of it, has been dropped meanwhile.
      if (!Sql.hasState(failure, "42P01") && !Sql.hasState(failure, "42703")) {
        throw failure;
      }
      return bytesIn(sql, table, rows);
    }
  }

  @Override
  public void close() {
    workers.close();
  }
}
