package dev.boardwire.server.app;

import dev.boardwire.server.platform.Ticker;
import dev.boardwire.server.platform.database.Database;
import java.time.Duration;
import java.util.function.Consumer;

/** A node is healthy while it can reach its database. */
final class Health implements AutoCloseable {
  private final Ticker ticker;
  private volatile boolean healthy = true;

  Health(Database database, Consumer<Boolean> listener) {
    ticker = new Ticker("health check", Duration.ofSeconds(2), () -> check(database, listener));
    ticker.start();
  }

  private void check(Database database, Consumer<Boolean> listener) {
    boolean answered = false;
    try {
      database.sql().selectOne().execute();
      answered = true;
    } finally {
      healthy = answered;
      listener.accept(answered);
    }
  }

  boolean isHealthy() {
    return healthy;
  }

  @Override
  public void close() {
    ticker.close();
  }
}
