package dev.boardwire.server.platform.database;

import java.sql.Connection;
import java.sql.SQLException;
import org.jooq.exception.DataAccessException;
import org.jspecify.annotations.Nullable;

/** A connection outside the pools, opened again after a failure. */
final class DedicatedConnection {
  interface Use {
    void accept(Connection connection) throws SQLException;
  }

  private final ConnectionGuard guard;
  private final String setUp;
  private @Nullable Connection connection;
  private volatile boolean closed;

  DedicatedConnection(ConnectionGuard guard, String setUp) {
    this.guard = guard;
    this.setUp = setUp;
  }

  void use(Use use) {
    try {
      guard.requireKnownSchema();
      use.accept(open());
    } catch (SQLException | DataAccessException failure) {
      drop();
      if (!closed) {
        throw new DataAccessException(failure.getMessage(), failure);
      }
    }
  }

  private synchronized Connection open() throws SQLException {
    if (closed) {
      throw new SQLException("Closed");
    }
    if (connection == null) {
      connection = guard.dataSource().getConnection();
      new Pipeline(connection).add(setUp).run();
    }
    return connection;
  }

  private synchronized void drop() {
    try {
      if (connection != null) {
        connection.abort(Runnable::run);
      }
    } catch (SQLException alreadyBroken) {
      // It is being thrown away.
    }
    connection = null;
  }

  void close() {
    closed = true;
    drop();
  }
}
