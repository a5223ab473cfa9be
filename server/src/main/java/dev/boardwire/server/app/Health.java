package dev.boardwire.server.app;

import dev.boardwire.server.platform.Ticker;
import dev.boardwire.server.platform.brokers.Broker;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.http.HttpPort;
import dev.boardwire.server.platform.rpc.RpcServer;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;

/** A node serves while it can reach its database. A broker that is down only degrades it. */
final class Health implements AutoCloseable {
  private final Database database;
  private final List<Broker<?>> brokers;
  private final RpcServer rpc;
  private final Ticker ticker = new Ticker("health check", Duration.ofSeconds(2), this::check);
  private volatile boolean hasDatabase = true;

  Health(Database database, List<Broker<?>> brokers, RpcServer rpc) {
    this.database = database;
    this.brokers = brokers;
    this.rpc = rpc;
    ticker.start();
  }

  private void check() {
    brokers.forEach(broker -> rpc.setHealthy(broker.name(), broker.isConnected()));
    boolean answered = false;
    try {
      database.sql().selectOne().execute();
      answered = true;
    } finally {
      hasDatabase = answered;
      rpc.setHealthy(answered);
    }
  }

  HttpPort.HealthReport report() {
    if (!hasDatabase) {
      return new HttpPort.HealthReport(false, "the database is out of reach\n");
    }
    String lines =
        brokers.stream()
            .map(broker -> broker.name() + (broker.isConnected() ? ": up\n" : ": down\n"))
            .collect(Collectors.joining());
    return new HttpPort.HealthReport(
        true, (lines.contains(": down") ? "degraded\n" : "ok\n") + lines);
  }

  @Override
  public void close() {
    ticker.close();
  }
}
