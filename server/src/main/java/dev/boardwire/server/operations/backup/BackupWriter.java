package dev.boardwire.server.operations.backup;

import static dev.boardwire.server.platform.schema.Tables.BACKUP_KEYS;
import static dev.boardwire.server.platform.schema.Tables.COUNTERS;
import static dev.boardwire.server.platform.schema.Tables.FREE_CARD_LABELS;
import static dev.boardwire.server.platform.schema.Tables.SERVER_KEYS;
import static dev.boardwire.server.platform.schema.Tables.TIMELINES;
import static dev.boardwire.server.platform.schema.Tables.WORKSPACES;

import com.google.protobuf.ByteString;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Catalog;
import dev.boardwire.server.platform.database.Migrations;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.schema.DefaultSchema;
import dev.boardwire.server.platform.secrets.BackupKey;
import dev.boardwire.storage.v1.BackupHeader;
import dev.boardwire.storage.v1.BackupKeys;
import dev.boardwire.storage.v1.BackupPart;
import dev.boardwire.storage.v1.BackupTable;
import dev.boardwire.v1.BackupSummary;
import java.io.IOException;
import java.io.OutputStream;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.exception.DataAccessException;
import org.jooq.impl.DSL;
import org.postgresql.copy.CopyOut;

/** Writes every table, as one snapshot has it. */
final class BackupWriter {
  private static final String UNDEFINED_TABLE = "42P01";
  private static final int MAX_TRIES = 20;

  /**
   * The tables that are not backed up, since they describe this one database and not its data, or
   * are filled by triggers.
   */
  private static final Set<String> LEFT_OUT =
      Set.of(BACKUP_KEYS.getName(), TIMELINES.getName(), FREE_CARD_LABELS.getName());

  private final Connection connection;
  private final DSLContext sql;
  private long rows;

  /** The connection is its own, and is left in a transaction. */
  BackupWriter(Connection connection) {
    this.connection = connection;
    sql = Sql.on(connection);
  }

  BackupSummary.Builder write(BackupFormat.BackupSink file, String workspaceId, Clock clock)
      throws IOException, SQLException {
    sql.execute(CopyStatements.SETTINGS);
    BackupKey key = BackupKey.of(sql);
    List<String> tables = lockAndTakeSnapshot();
    Map<Integer, ByteString> plainKeys =
        sql.selectFrom(SERVER_KEYS)
            .where(SERVER_KEYS.WRAPPED.isFalse())
            .fetchMap(SERVER_KEYS.ID, row -> ByteString.copyFrom(row.get(SERVER_KEYS.MATERIAL)));
    BackupHeader header =
        BackupHeader.newBuilder()
            .setSchemaVersion(Migrations.versionOf(sql))
            .setCreateTime(Times.toTimestamp(clock.instant()))
            .setKeysAreEncrypted(plainKeys.isEmpty())
            .setSealedKeys(
                plainKeys.isEmpty()
                    ? ByteString.EMPTY
                    : ByteString.copyFrom(
                        key.seal(
                            BackupKeys.newBuilder()
                                .putAllMaterials(plainKeys)
                                .build()
                                .toByteArray())))
            .build();
    if (header.getSchemaVersion() != Migrations.NEWEST) {
      throw Refusal.wrongState(
          "A newer node has migrated the database, and this one does not know all its tables. Ask a newer one for the backup");
    }
    file.write(BackupPart.newBuilder().setHeader(header));
    for (String name : tables) {
      copy(
          BackupTable.newBuilder()
              .setName(name)
              .addAllColumns(Catalog.columnsOf(sql, name))
              .build(),
          file);
    }
    return BackupSummary.newBuilder()
        .setCreateTime(header.getCreateTime())
        .setKeysAreEncrypted(header.getKeysAreEncrypted())
        .setRevision(
            sql.select(COUNTERS.REVISION)
                .from(COUNTERS)
                .where(COUNTERS.WORKSPACE_ID.eq(workspaceId))
                .fetchSingle()
                .value1())
        .setWorkspaces(sql.fetchCount(WORKSPACES, WORKSPACES.DELETE_TIME.isNull()))
        .setRows(rows);
  }

  /**
   * A snapshot does not keep a table or a column from being dropped, so the tables are locked
   * against that before it is taken. Writers are not held up.
   */
  private List<String> lockAndTakeSnapshot() {
    for (int tries = 0; tries < MAX_TRIES; tries++) {
      List<String> locked = ownTables();
      sql.execute("begin isolation level repeatable read, read only");
      try {
        sql.execute(
            "lock table {0} in access share mode",
            DSL.list(locked.stream().map(DSL::name).toList()));
        if (ownTables().equals(locked)) {
          return locked;
        }
      } catch (DataAccessException failure) {
        if (!Sql.hasState(failure, UNDEFINED_TABLE)) {
          throw failure;
        }
      }
      sql.execute("rollback");
    }
    throw Refusal.unavailable("Tables are being created or dropped all the time");
  }

  private List<String> ownTables() {
    return Catalog.tableNames(sql).stream()
        .filter(name -> !LEFT_OUT.contains(name))
        .filter(
            name ->
                DefaultSchema.DEFAULT_SCHEMA.getTable(name) != null
                    || CopyStatements.USERS_TABLE.matcher(name).matches())
        .toList();
  }

  private void copy(BackupTable table, BackupFormat.BackupSink file)
      throws IOException, SQLException {
    file.write(BackupPart.newBuilder().setTable(table));
    OutputStream parts =
        new ChunkingOutputStream(chunk -> file.write(BackupPart.newBuilder().setRows(chunk)));
    // The library's own loop would read the rest of the table after the client had gone.
    Condition wanted =
        table.getName().equals(SERVER_KEYS.getName())
            ? SERVER_KEYS.WRAPPED.isTrue()
            : DSL.trueCondition();
    CopyOut copy =
        CopyStatements.on(connection)
            .copyOut(CopyStatements.outOf(sql, table, wanted) + " to stdout");
    for (byte[] row = copy.readFromCopy(); row != null; row = copy.readFromCopy()) {
      parts.write(row);
      rows++;
    }
    parts.flush();
  }
}
