package dev.boardwire.server.operations.backup;

import static dev.boardwire.server.platform.schema.Tables.SERVER_KEYS;
import static dev.boardwire.server.platform.schema.Tables.USER_TABLES;

import dev.boardwire.server.asking.channels.connector.CredentialVault;
import dev.boardwire.server.engine.replay.HistoryRetention;
import dev.boardwire.server.messaging.log.MessageRetention;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Catalog;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.DatabaseAddress;
import dev.boardwire.server.platform.database.Migrations;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.tables.schema.TableIndexes;
import dev.boardwire.storage.v1.BackupColumn;
import dev.boardwire.storage.v1.BackupHeader;
import dev.boardwire.storage.v1.BackupPart;
import dev.boardwire.storage.v1.BackupTable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jooq.DSLContext;
import org.jooq.Query;
import org.jooq.exception.DataAccessException;
import org.jooq.impl.DSL;
import org.postgresql.copy.CopyIn;

/** Fills an empty database from a backup, in one transaction. */
public final class BackupRestorer implements AutoCloseable {
  private static final Pattern PLAIN_TYPE = Pattern.compile("[a-z ]{1,40}(\\[\\])?");
  private static final Pattern PLAIN_DEFAULT = Pattern.compile("[0-9]{0,18}");

  private final Path file;
  private final InputStream parts;
  private final BackupHeader header;

  private BackupRestorer(Path file) throws IOException {
    this.file = file;
    parts = BackupFormat.open(file);
    header =
        Objects.requireNonNullElse(
                BackupPart.parseDelimitedFrom(parts), BackupPart.getDefaultInstance())
            .getHeader();
  }

  /** Checks that a backup is whole and that this version can read it, and writes nothing. */
  public static BackupRestorer check(Path file) {
    if (!Files.isRegularFile(file)) {
      throw new StartupException(
          file + (Files.exists(file) ? " is not a plain file." : " does not exist."));
    }
    try {
      BackupRestorer restore = new BackupRestorer(file);
      if (restore.header.getSchemaVersion() > Migrations.NEWEST) {
        restore.close();
        throw new StartupException(
            file + " was made by a newer version of Boardwire. Restore it with that version.");
      }
      return restore;
    } catch (IOException exception) {
      throw new StartupException(file + " cannot be read: " + exception.getMessage(), exception);
    }
  }

  /** How many rows were restored, and whose credentials must be entered again. */
  public record RestoreResult(long rows, List<String> missingCredentials) {}

  public BackupHeader header() {
    return header;
  }

  /** The rows go into the schema that they came from, and are then migrated. */
  public RestoreResult into(DatabaseAddress address, RestoredKeys keys, Clock clock) {
    Database.check(address);
    try (Connection connection = address.dataSource().getConnection()) {
      DSLContext sql = Sql.on(connection);
      requireEmpty(sql, address);
      Migrations.apply(address, header.getSchemaVersion());
      sql.execute(
          CopyStatements.SETTINGS + "; set statement_timeout = 0; set synchronous_commit = on");
      connection.setAutoCommit(false);
      // A server that starts meanwhile waits here for its keys, and then finds the restored ones.
      sql.execute("lock table {0} in exclusive mode", SERVER_KEYS);
      requireEmpty(sql, address);
      // Rows then load in any order, and are checked a table at a time.
      List<String> foreignKeys = dropForeignKeys(sql);
      long rows = load(connection);
      foreignKeys.forEach(sql::execute);
      keys.store(sql);
      startAfresh(sql, clock);
      List<Query> reopening = MessageRetention.startNewHistory(sql, clock);
      sql.execute("analyze");
      RestoreResult result = new RestoreResult(rows, CredentialVault.listMissing(sql));
      connection.commit();
      Migrations.apply(address, Migrations.NEWEST);
      reopening.forEach(sql::execute);
      connection.commit();
      return result;
    } catch (IOException | SQLException | DataAccessException failure) {
      throw new StartupException(
          "%s could not be restored: %s".formatted(file, Texts.causeOf(failure)), failure);
    }
  }

  private void requireEmpty(DSLContext sql, DatabaseAddress address) {
    if (Catalog.tableNames(sql).contains(SERVER_KEYS.getName())
        && (sql.fetchExists(SERVER_KEYS)
            || Migrations.versionOf(sql) > header.getSchemaVersion())) {
      throw new StartupException(
          "The database at %s is not empty. Restore into a new data folder (--data), or a new database (--database-url)."
              .formatted(address));
    }
  }

  /** Returns the statements that make them again. */
  private static List<String> dropForeignKeys(DSLContext sql) {
    var keys =
        sql.fetch(
            """
      select format('alter table %s drop constraint %I', conrelid::regclass, conname),
        format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid))
      from pg_constraint where contype = 'f' and connamespace = to_regnamespace(quote_ident(current_schema()))""");
    keys.getValues(0, String.class).forEach(sql::execute);
    return keys.getValues(1, String.class);
  }

  private long load(Connection connection) throws IOException, SQLException {
    DSLContext sql = Sql.on(connection);
    long rows = 0;
    BackupPart part = BackupPart.parseDelimitedFrom(parts);
    while (part != null) {
      BackupTable table = part.getTable();
      boolean isUsers = CopyStatements.USERS_TABLE.matcher(table.getName()).matches();
      if (isUsers) {
        create(sql, table);
      }
      CopyIn copy =
          CopyStatements.on(connection).copyIn(CopyStatements.into(sql, table) + " from stdin");
      for (part = BackupPart.parseDelimitedFrom(parts);
          part != null && part.hasRows();
          part = BackupPart.parseDelimitedFrom(parts)) {
        copy.writeToCopy(part.getRows().toByteArray(), 0, part.getRows().size());
      }
      rows += copy.endCopy();
    }
    return rows;
  }

  /**
   * Creates a table from its description. No SQL of the file's is run: only names, plain types and
   * numbers are taken from it.
   */
  private static void create(DSLContext sql, BackupTable table) throws IOException {
    List<String> columns = new ArrayList<>();
    for (BackupColumn column : table.getColumnsList()) {
      if (!PLAIN_TYPE.matcher(column.getType()).matches()
          || !PLAIN_DEFAULT.matcher(column.getDefaultValue()).matches()) {
        throw new IOException(
            "the table " + table.getName() + " has a column that Boardwire would not make");
      }
      columns.add(
          sql.render(DSL.name(column.getName()))
              + " "
              + column.getType()
              + (column.getCollation().isEmpty()
                  ? ""
                  : " collate " + sql.render(DSL.name(column.getCollation())))
              + (column.getIsKey() ? " primary key" : column.getIsRequired() ? " not null" : "")
              + (column.getDefaultValue().isEmpty() ? "" : " default " + column.getDefaultValue()));
    }
    sql.execute("create table " + table.getName() + " (" + String.join(", ", columns) + ")");
  }

  /**
   * Starts a new history. This must work on the schema of every backup that can be restored, as it
   * is not migrated yet.
   */
  private static void startAfresh(DSLContext sql, Clock clock) {
    sql.execute(
        "select setval(pg_get_serial_sequence('server_keys', 'id'), max(id)) from server_keys");
    HistoryRetention.startNewHistory(sql, clock);

    // The original may still be running, and must not have a twin that asks and publishes.
    sql.execute(
        """
        insert into installations (workspace_id, id, deliveries_paused, key_number, oldest_key_number, version, update_time)
        select id, id, true, first_key, first_key, 1, {0} from workspaces, (select min(id) first_key from server_keys) keys where is_first
        on conflict (workspace_id, id) do update
        set deliveries_paused = true, version = installations.version + 1, update_time = {0}, updater_id = null""",
        DSL.val(clock.instant()));
    sql.select(USER_TABLES.WORKSPACE_ID, USER_TABLES.ID)
        .from(USER_TABLES)
        .fetch()
        .forEach(
            table ->
                sql.execute(
                    TableIndexes.taskFor(table.value1(), table.value2())
                        .ensureAt(clock.instant())));
  }

  @Override
  public void close() throws IOException {
    parts.close();
  }
}
