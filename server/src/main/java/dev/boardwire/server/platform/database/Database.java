package dev.boardwire.server.platform.database;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.Texts;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jooq.DSLContext;
import org.jooq.exception.DataAccessException;

/** The migrated database, with one pool of connections for the write path and one for the rest. */
public final class Database implements AutoCloseable {
  public static final int WRITE_THREADS = 8;
  public static final int MESSAGE_THREADS = 4;
  public static final int OTHER_CONNECTIONS = 16;
  public static final String WRITE_LOCK_WAIT = "lock_timeout = '15s'";

  private static final int OLDEST_VERSION = 15;

  private static final String SESSION =
      "set jit = off; set timezone = 'UTC'; set standard_conforming_strings = on;";

  // A frozen node must lose a workspace's lock before the other nodes give up waiting for it.
  // Statements here find rows by key: one plan suits all values, and a table scan that was chosen
  // while a table was small must not stay cached while it grows.
  private static final String WRITE_SESSION =
      """
      set idle_in_transaction_session_timeout = '10s'; set %s;
      set statement_timeout = '60s'; set plan_cache_mode = force_generic_plan;
      set enable_seqscan = off;
      select set_config('synchronous_commit', 'on', false)
        where current_setting('synchronous_commit') = 'off'"""
          .formatted(WRITE_LOCK_WAIT);

  private static final String OTHER_SESSION =
      "set idle_in_transaction_session_timeout = '60s'; set statement_timeout = '60s'";

  private final FailoverDetector failovers;
  private final ConnectionGuard guard;
  private final HikariDataSource writePool;
  private final HikariDataSource otherPool;
  private final DSLContext sql;

  private Database(FailoverDetector failovers, ConnectionGuard guard) {
    this.failovers = failovers;
    this.guard = guard;
    writePool = pool("writes", WRITE_THREADS + MESSAGE_THREADS, WRITE_SESSION, false);
    otherPool = pool("reads", OTHER_CONNECTIONS, OTHER_SESSION, true);
    sql = Sql.on(otherPool);
    // The former primary may still be running.
    failovers.onFailover(this::evictConnections);
  }

  /** Connects, checks that the database will do, and brings its schema up to date. */
  public static Database open(DatabaseAddress address, Clock clock) {
    check(address);
    Migrations.apply(address, Migrations.NEWEST);
    FailoverDetector failovers = new FailoverDetector(clock);
    ConnectionGuard guard = new ConnectionGuard(address, failovers);
    try {
      guard.dataSource().getConnection().close();
    } catch (SQLException exception) {
      throw DatabaseFault.of(exception) == DatabaseFault.NEWER_SCHEMA
          ? new StartupException(
              "The database at %s has been migrated by a newer version of Boardwire. Run that version."
                  .formatted(address))
          : cannotConnect(address, exception);
    }
    return new Database(failovers, guard);
  }

  /** Refuses a database that cannot be reached, is read-only, is too old or is not in UTF-8. */
  public static void check(DatabaseAddress address) {
    try (Connection connection = address.dataSource().getConnection();
        Statement statement = connection.createStatement();
        ResultSet encoding = statement.executeQuery("show server_encoding")) {
      int version = connection.getMetaData().getDatabaseMajorVersion();
      encoding.next();
      if (version < OLDEST_VERSION || !encoding.getString(1).equals("UTF8")) {
        throw new StartupException(
            "The database at %s is PostgreSQL %d in %s. Boardwire needs %d or newer, in UTF8."
                .formatted(address, version, encoding.getString(1), OLDEST_VERSION));
      }
      ConnectionGuard.requirePrimary(connection);
    } catch (SQLException exception) {
      throw cannotConnect(address, exception);
    }
  }

  private static StartupException cannotConnect(DatabaseAddress address, SQLException cause) {
    return new StartupException(
        "Cannot connect to the database at %s (%s). Check that it runs, and BOARDWIRE_DATABASE_URL."
            .formatted(address, Texts.causeOf(cause)),
        cause);
  }

  private HikariDataSource pool(String name, int size, String session, boolean autoCommit) {
    var source = guard.dataSource();
    // Longer than any statement may take, so it ends only a wait on a dead network.
    source.setSocketTimeout(90);
    HikariConfig config = new HikariConfig();
    config.setDataSource(source);
    config.setExceptionOverride(guard);
    config.setPoolName("boardwire-" + name);
    config.setMaximumPoolSize(size);
    config.setMinimumIdle(1);
    config.setConnectionTimeout(Duration.ofSeconds(5).toMillis());
    config.setAutoCommit(autoCommit);
    // Commits the settings, which the first rollback would otherwise undo.
    config.setIsolateInternalQueries(true);
    config.setConnectionInitSql(SESSION + session);
    return new HikariDataSource(config);
  }

  private Connection borrow(HikariDataSource pool) throws SQLException {
    guard.requireKnownSchema();
    return pool.getConnection();
  }

  private void evictConnections() {
    writePool.getHikariPoolMXBean().softEvictConnections();
    otherPool.getHikariPoolMXBean().softEvictConnections();
  }

  ConnectionGuard guard() {
    return guard;
  }

  public FailoverDetector failovers() {
    return failovers;
  }

  /** Asks the database whether this node can write to it now, and returns why not. It blocks. */
  public Optional<DatabaseFault> findFault() {
    try (Connection connection = borrow(otherPool)) {
      guard.verify(connection);
      guard.requireDiskSpace(connection);
      return Optional.empty();
    } catch (SQLException | DataAccessException failure) {
      DatabaseFault fault = DatabaseFault.of(failure);
      if (fault == DatabaseFault.READ_ONLY || fault == DatabaseFault.NEWER_SCHEMA) {
        evictConnections();
      }
      return Optional.of(fault);
    }
  }

  /** Runs single statements, each committed by itself, for what stays out of the log. */
  public DSLContext sql() {
    return sql;
  }

  /** Runs work in a transaction of the write path. Unless it returns, nothing is committed. */
  public <T> T write(Function<Connection, T> work) {
    try (Connection connection = borrow(writePool)) {
      T result = work.apply(connection);
      connection.commit();
      return result;
    } catch (SQLException exception) {
      throw Sql.unchecked(exception);
    }
  }

  /** Runs work on the write path outside a transaction, so that each statement commits itself. */
  public <T> T writeAtOnce(Function<Connection, T> work) {
    try (Connection connection = borrow(writePool)) {
      connection.setAutoCommit(true);
      return work.apply(connection);
    } catch (SQLException exception) {
      throw Sql.unchecked(exception);
    }
  }

  /** Runs upkeep that can take hours, such as building an index, on a connection of its own. */
  @CanIgnoreReturnValue
  public <T> T alone(Function<DSLContext, T> work) {
    try (Connection connection = guard.dataSource().getConnection()) {
      new Pipeline(connection).add(SESSION + "set statement_timeout = 0").run();
      return work.apply(Sql.on(connection));
    } catch (SQLException exception) {
      throw Sql.unchecked(exception);
    }
  }

  /** Runs work in one read-only snapshot. */
  public <T> T read(Function<Connection, T> work) {
    return read(start -> {}, work);
  }

  /**
   * Runs a read-only transaction, with first statements that share the round trip in which it
   * begins.
   */
  public <T> T read(Consumer<Pipeline> first, Function<Connection, T> work) {
    try (Connection connection = borrow(otherPool)) {
      connection.setAutoCommit(false);
      Pipeline start =
          new Pipeline(connection)
              .add("set transaction isolation level repeatable read, read only");
      first.accept(start);
      start.run();
      T result = work.apply(connection);
      connection.commit();
      return result;
    } catch (SQLException exception) {
      throw Sql.unchecked(exception);
    }
  }

  @Override
  public void close() {
    writePool.close();
    otherPool.close();
  }
}
