package dev.boardwire.testkit;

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
  private static @Nullable TestDatabase template;

  private final String name = "boardwire_test_" + UUID.randomUUID().toString().replace("-", "");

  public TestDatabase() {
    this("template0");
  }

  private TestDatabase(String original) {
    execute("create database " + name + " encoding 'UTF8' template " + original);
  }

  /** Returns one that has the schema already. Copying that is much quicker than migrating. */
  static synchronized TestDatabase migrated() {
    if (template == null) {
      TestDatabase first = new TestDatabase();
      ServerLoader.runtime().migrate(first.url());
      if (!outsideUrl().isBlank()) {
        Runtime.getRuntime().addShutdownHook(new Thread(first::close));
      }
      template = first;
    }
    return new TestDatabase(template.name);
  }

  private static String outsideUrl() {
    return Objects.requireNonNullElse(System.getenv("BOARDWIRE_TEST_DATABASE_URL"), "");
  }

  private static synchronized String maintenanceUrl() {
    if (maintenanceUrl == null) {
      maintenanceUrl =
          outsideUrl().isBlank()
              ? ServerLoader.runtime().startPostgres(Folders.create())
              : outsideUrl();
    }
    return maintenanceUrl;
  }

  /** Returns its URL, password included. */
  public String url() {
    return maintenanceUrl().replaceFirst("(?<=[^/:])(/[^/?@]*)?(?=$|\\?)", "/" + name);
  }

  /** Opens a connection, for a test that has to look behind the API. */
  public Connection connect() throws SQLException {
    return ServerLoader.runtime().connect(url());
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
    try (Connection connection = ServerLoader.runtime().connect(maintenanceUrl());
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
