package dev.boardwire.testkit;

import dev.boardwire.server.platform.database.DatabaseAddress;
import dev.boardwire.server.platform.database.LocalPostgres;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * An empty database of its own, dropped when it is closed. All those of one JVM are in one embedded
 * PostgreSQL, or in the one that {@code BOARDWIRE_TEST_DATABASE_URL} names.
 */
public final class TestDatabase implements AutoCloseable {
  private static @Nullable String maintenanceUrl;

  private final String name = "boardwire_test_" + UUID.randomUUID().toString().replace("-", "");

  public TestDatabase() {
    execute("create database " + name + " encoding 'UTF8' template template0");
  }

  private static synchronized String maintenanceUrl() {
    if (maintenanceUrl == null) {
      String outside = Objects.requireNonNullElse(System.getenv("BOARDWIRE_TEST_DATABASE_URL"), "");
      maintenanceUrl = outside.isBlank() ? startEmbedded() : outside;
    }
    return maintenanceUrl;
  }

  private static String startEmbedded() {
    Path folder = Folders.create();
    LocalPostgres postgres = LocalPostgres.start(folder);
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  postgres.close();
                  Folders.delete(folder);
                }));
    return postgres.url("postgres");
  }

  /** Returns its URL, password included. */
  public String url() {
    return maintenanceUrl().replaceFirst("(?<=[^/:])(/[^/?@]*)?(?=$|\\?)", "/" + name);
  }

  /** Opens a connection, for a test that has to look behind the API. */
  public Connection connect() throws SQLException {
    return DatabaseAddress.parse(url()).dataSource().getConnection();
  }

  /** Cuts every connection and refuses new ones, as an outage does; or ends that. */
  public void setReachable(boolean reachable) {
    execute("alter database " + name + " allow_connections " + reachable);
    if (!reachable) {
      execute(
          "select pg_terminate_backend(pid) from pg_stat_activity where datname = '" + name + "'");
    }
  }

  private static void execute(String command) {
    try (Connection connection =
            DatabaseAddress.parse(maintenanceUrl()).dataSource().getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute(command);
    } catch (SQLException exception) {
      throw new IllegalStateException("The tests' PostgreSQL refused to " + command, exception);
    }
  }

  @Override
  public void close() {
    execute("drop database " + name + " with (force)");
  }
}
