package dev.boardwire.server.platform.database;

import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;

/**
 * Leases on duties that one node at a time has. A lease is an advisory lock of a connection that
 * this node keeps busy. So a node that dies loses its leases at once, and one that freezes or is
 * cut off loses them when the database ends that idle connection. No clocks are compared.
 */
public final class Leases implements AutoCloseable {
  private static final Duration RENEWAL = Duration.ofMillis(500);
  private static final Duration TERM = Duration.ofSeconds(10);

  /**
   * The lease on one duty. Its holder can be replaced in the middle of a step, which must then be
   * harmless.
   */
  public static final class Lease {
    private final String name;
    private final BooleanSupplier isWanted;
    private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
    private volatile boolean locked;
    private volatile long renewedNanos;

    private Lease(String name, BooleanSupplier isWanted) {
      this.name = name;
      this.isWanted = isWanted;
    }

    /**
     * Tells whether this node holds the lease. Without a renewal that turns false well before
     * another node can take it.
     */
    public boolean isHeld() {
      return locked
          && System.nanoTime() - renewedNanos < TERM.toNanos() / 2
          && isWanted.getAsBoolean();
    }

    /** Adds what runs after each attempt to take or to renew it. That must not block. */
    public void afterEachRenewal(Runnable listener) {
      listeners.add(listener);
    }
  }

  private final DedicatedConnection own;
  private final List<Lease> leases = new ArrayList<>();
  private final PeriodicRunner ticker =
      new PeriodicRunner("renewal of leases", RENEWAL, this::renew);

  public Leases(Database database) {
    own =
        new DedicatedConnection(database.guard(), "set idle_session_timeout = " + TERM.toMillis());
  }

  /** Adds a lease, before the start. The node gives it up for as long as it cannot do the duty. */
  public Lease add(String name, BooleanSupplier isWanted) {
    Lease lease = new Lease("boardwire " + name, isWanted);
    leases.add(lease);
    return lease;
  }

  /** Returns once it has tried to take each. */
  public void start() {
    renew();
    ticker.start();
  }

  private void renew() {
    try {
      own.use(this::renew);
    } catch (RuntimeException failure) {
      leases.forEach(lease -> lease.locked = false);
      throw failure;
    } finally {
      leases.forEach(lease -> lease.listeners.forEach(Runnable::run));
    }
  }

  private void renew(Connection connection) throws SQLException {
    connection.setNetworkTimeout(Runnable::run, (int) TERM.toMillis());
    long now = System.nanoTime();
    Pipeline pipeline = new Pipeline(connection).add("select 1");
    for (Lease lease : leases) {
      boolean isWanted = lease.isWanted.getAsBoolean();
      if (isWanted && !lease.locked) {
        pipeline.query(
            "select pg_try_advisory_lock(hashtextextended(?, 0))",
            row -> lease.locked = row.getBoolean(1),
            lease.name);
      } else if (!isWanted && lease.locked) {
        lease.locked = false;
        pipeline.add("select pg_advisory_unlock(hashtextextended(?, 0))", lease.name);
      }
    }
    pipeline.run();
    leases.forEach(lease -> lease.renewedNanos = now);
  }

  @Override
  public void close() {
    leases.forEach(lease -> lease.locked = false);
    own.close();
    ticker.close();
  }
}
