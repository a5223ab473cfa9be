package dev.boardwire.testkit.runtime;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Clock;
import java.util.List;

/**
 * What the test kit needs of the server. It names only types of the JDK, since the server's classes
 * are in a loader of their own.
 */
public interface ServerRuntime {
  /** A node that is running. */
  interface RunningNode {
    String grpcUrl();

    String httpUrl();

    List<String> routes();

    List<String> unfinishedWork();

    void stop();
  }

  RunningNode startNode(List<String> flags, Clock clock);

  /**
   * Starts an embedded PostgreSQL that lasts as long as this JVM, and returns the URL of its first
   * database.
   */
  String startPostgres(Path folder);

  void migrate(String databaseUrl);

  Connection connect(String databaseUrl) throws SQLException;

  void deleteFolder(Path folder);

  /** Returns and forgets the latest failures that the server has logged. */
  List<Throwable> takeFailures();
}
