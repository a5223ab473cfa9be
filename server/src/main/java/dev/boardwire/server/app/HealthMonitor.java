package dev.boardwire.server.app;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.boardwire.server.platform.brokers.Broker;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.DatabaseFault;
import dev.boardwire.server.platform.http.HttpPort;
import dev.boardwire.server.platform.rpc.RpcServer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node serves while it can write to its database. A broker that is down only degrades it. */
final class HealthMonitor implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(HealthMonitor.class);

  private final Database database;
  private final List<Broker<?>> brokers;
  private final RpcServer rpc;
  private final PeriodicRunner ticker =
      new PeriodicRunner("health check", Duration.ofSeconds(2), this::check);
  private final Runnable onOutdated;
  private volatile Optional<DatabaseFault> fault = Optional.empty();
  private volatile boolean isStopping;

  /**
   * The action runs once, if a newer version migrates the database beyond what this one can use.
   */
  HealthMonitor(Database database, List<Broker<?>> brokers, RpcServer rpc, Runnable onOutdated) {
    this.onOutdated = onOutdated;
    this.database = database;
    this.brokers = brokers;
    this.rpc = rpc;
    ticker.start();
  }

  private void check() {
    brokers.forEach(broker -> rpc.setHealthy(broker.name(), broker.isConnected()));
    Optional<DatabaseFault> before = fault;
    fault = database.findFault();
    rpc.setHealthy(fault.isEmpty());
    if (!fault.equals(before)) {
      fault.ifPresentOrElse(
          found -> log.warn("This node is not ready. {}", found.description()),
          () -> log.info("This node is ready again"));
      if (fault.equals(Optional.of(DatabaseFault.NEWER_SCHEMA))) {
        onOutdated.run();
      }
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
    DatabaseFault found = fault.orElse(null);
    if (found != null) {
      return new HttpPort.HealthReport(
          false,
          switch (found) {
            case UNREACHABLE -> "the database is out of reach\n";
            case READ_ONLY -> "the database is read-only\n";
            case DISK_FULL -> "the database's disk is full\n";
            case NEWER_SCHEMA -> "the database needs a newer version of Boardwire\n";
          });
    }
    String lines =
        brokers.stream()
            .map(broker -> broker.name() + ": " + broker.state() + "\n")
            .collect(Collectors.joining());
    return new HttpPort.HealthReport(
        true, (brokers.stream().allMatch(Broker::isConnected) ? "ok\n" : "degraded\n") + lines);
  }

  @Override
  public void close() {
    ticker.close();
  }
}
