package dev.boardwire.server.app;

import com.google.common.util.concurrent.Uninterruptibles;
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
  private volatile boolean isStopping;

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

  /** Says that the node is not ready, and gives load balancers the time to notice. */
  void drain(Duration time) {
    isStopping = true;
    rpc.setStopping();
    Uninterruptibles.sleepUninterruptibly(time);
  }

  HttpPort.HealthReport report() {
    if (isStopping) {
      return new HttpPort.HealthReport(false, "stopping\n");
    }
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
