package dev.boardwire.server.platform.database;

import com.zaxxer.hikari.SQLExceptionOverride;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.jooq.exception.DataAccessException;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;

/**
 * Opens a node's connections, and hands over only those that it may write on: to a primary, with a
 * schema that it knows, and after any failover has been dealt with.
 */
final class ConnectionGuard implements SQLExceptionOverride {
  private final DatabaseAddress address;
  private final FailoverDetector failovers;
  private volatile boolean isOutdated;
  private volatile boolean hasMetFullDisk;

  ConnectionGuard(DatabaseAddress address, FailoverDetector failovers) {
    this.address = address;
    this.failovers = failovers;
  }

  /** Returns a source of new, unpooled connections, each of which has passed the checks. */
  PGSimpleDataSource dataSource() {
    return address.configure(
        new PGSimpleDataSource() {
          @java.lang.Override
          public Connection getConnection(@Nullable String user, @Nullable String password)
              throws SQLException {
            requireKnownSchema();
            Connection connection = super.getConnection(user, password);
            try {
              verify(connection);
              return connection;
            } catch (SQLException | RuntimeException failure) {
              connection.close();
              throw failure;
            }
          }
        });
  }

  /** Runs the checks on a connection that is outside any transaction. */
  void verify(Connection connection) throws SQLException {
    requirePrimary(connection);
    try {
      List<FailoverDetector.ServerRun> runs = new ArrayList<>();
      new Pipeline(connection)
          .add(Migrations.REQUIRE_KNOWN_SCHEMA)
          .query(
              FailoverDetector.ServerRun.SELECT,
              row -> runs.add(FailoverDetector.ServerRun.of(row)))
          .run();
      failovers.check(connection, runs.get(0));
    } catch (DataAccessException failure) {
      note(failure);
      throw new SQLException(failure.getMessage(), failure.sqlState(), failure);
    }
  }

  static void requirePrimary(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet readOnly = statement.executeQuery("show transaction_read_only")) {
      if (readOnly.next() && readOnly.getString(1).equals("on")) {
        throw DatabaseFault.READ_ONLY.toException();
      }
    }
  }

  /** Fails for good once this node has met a migration that it cannot run on. */
  void requireKnownSchema() throws SQLException {
    if (isOutdated) {
      throw DatabaseFault.NEWER_SCHEMA.toException();
    }
  }

  /**
   * Refuses work from the time that a statement finds the disk full until a trial write succeeds.
   */
  void requireDiskSpace(Connection connection) {
    if (hasMetFullDisk) {
      new Pipeline(connection)
          .add("begin")
          .add("create table disk_probe as select generate_series(1, 30000)")
          .add("rollback")
          .run();
      hasMetFullDisk = false;
    }
  }

  private void note(Throwable failure) {
    DatabaseFault fault = DatabaseFault.of(failure);
    if (fault == DatabaseFault.NEWER_SCHEMA) {
      isOutdated = true;
    } else if (fault == DatabaseFault.DISK_FULL) {
      hasMetFullDisk = true;
    }
  }

  /** The pool reports each failed statement here. It would keep a connection to a standby. */
  @java.lang.Override
  public Override adjudicate(SQLException failure) {
    note(failure);
    return DatabaseFault.of(failure) == DatabaseFault.UNREACHABLE
        ? Override.CONTINUE_EVICT
        : Override.MUST_EVICT;
  }
}
