package dev.boardwire.server.operations.backup;

import static java.util.stream.Collectors.joining;

import dev.boardwire.storage.v1.BackupTable;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.regex.Pattern;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyManager;

/** What both directions of a backup say to the database. */
final class CopyStatements {
  /**
   * The session settings with which values as text mean the same to every version of PostgreSQL.
   */
  static final String SETTINGS =
      "set datestyle = iso; set intervalstyle = postgres; set extra_float_digits = 3; set bytea_output = hex; set idle_in_transaction_session_timeout = 0";

  static final Pattern USERS_TABLE = Pattern.compile("records_[0-9a-f]{32}");

  private CopyStatements() {}

  /** Returns the start of a {@code COPY} statement that loads a table. */
  static String into(DSLContext sql, BackupTable table) {
    return "copy %s (%s)".formatted(sql.render(DSL.name(table.getName())), columnsOf(sql, table));
  }

  /** Returns the start of a {@code COPY} statement that reads the rows which match. */
  static String outOf(DSLContext sql, BackupTable table, Condition rows) {
    return "copy (select %s from %s where %s)"
        .formatted(
            columnsOf(sql, table), sql.render(DSL.name(table.getName())), sql.renderInlined(rows));
  }

  private static String columnsOf(DSLContext sql, BackupTable table) {
    return table.getColumnsList().stream()
        .map(column -> sql.render(DSL.name(column.getName())))
        .collect(joining(", "));
  }

  static CopyManager on(Connection connection) throws SQLException {
    return connection.unwrap(PGConnection.class).getCopyAPI();
  }
}
