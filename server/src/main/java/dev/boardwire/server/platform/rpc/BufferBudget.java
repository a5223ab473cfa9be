package dev.boardwire.server.platform.rpc;

import static java.util.Objects.requireNonNullElse;

import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;

/**
 * Bounds the bytes that wait for clients in one direction: requests that have not arrived whole, or
 * replies that have not been read. One address may hold half. When there is no room, connections
 * that have stalled or that belong to a greedier address are closed, and failing that the newcomer
 * is refused. It is safe for many threads.
 */
public final class BufferBudget {

  /** Bytes that have waited so long give way to those of other connections. */
  private static final Duration STALL = Duration.ofSeconds(3);

  private static final Duration MAX_WAIT = Duration.ofSeconds(60);

  private static final class Peer {
    final Set<BufferShare> oldestFirst = new LinkedHashSet<>();
    long bytes;
  }

  private final long maxBytes;
  private final int freeBytes;
  private final LongSupplier nanoTime;
  private final Map<InetAddress, Peer> peers = new HashMap<>();
  private final Map<ClientConnection, Long> connectionBytes = new HashMap<>();
  private long total;

  /** Any connection may hold the free bytes, so that small calls are served during a flood. */
  BufferBudget(long maxBytes, int freeBytes, LongSupplier nanoTime) {
    this.freeBytes = freeBytes;
    this.maxBytes = maxBytes;
    this.nanoTime = nanoTime;
  }

  public BufferShare newShare(ClientConnection connection) {
    return new BufferShare(connection);
  }

  synchronized long heldBytes() {
    return total;
  }

  /** Closes the connections whose bytes have waited too long. */
  void closeOverdue() {
    List<BufferShare> overdue;
    synchronized (this) {
      overdue =
          peers.values().stream()
              .flatMap(
                  peer -> peer.oldestFirst.stream().takeWhile(share -> share.hasWaited(MAX_WAIT)))
              .toList();
      overdue.forEach(BufferShare::release);
    }
    overdue.forEach(share -> share.connection.close());
  }

  /**
   * Tells whether a share may keep what it holds. The connections to close for that are added to
   * the list.
   */
  private boolean makeRoom(BufferShare share, Peer own, List<ClientConnection> toClose) {
    while (own.bytes > maxBytes / 2 || total > maxBytes) {
      Peer greediest =
          own.bytes > maxBytes / 2
              ? own
              : Collections.max(peers.values(), Comparator.comparingLong(peer -> peer.bytes));
      Optional<BufferShare> victim =
          greediest.oldestFirst.stream()
              .filter(other -> !other.connection.equals(share.connection))
              .findFirst()
              .filter(oldest -> oldest.hasWaited(STALL) || greediest.bytes > 2 * own.bytes);
      if (victim.isEmpty()) {
        return connectionBytes.getOrDefault(share.connection, 0L) <= freeBytes;
      }
      victim.get().release();
      toClose.add(victim.get().connection);
    }
    return true;
  }

  /** The bytes that one request, reply or stream holds. */
  public final class BufferShare {
    private final ClientConnection connection;
    private volatile long bytes;
    private long sinceNanos;

    private BufferShare(ClientConnection connection) {
      this.connection = connection;
    }

    /**
     * Counts more bytes, and returns false if there is no room for them. They stay counted until
     * they are released, and a connection that goes on far past the limit is closed.
     */
    public boolean hold(long more) {
      List<ClientConnection> toClose = new ArrayList<>();
      boolean hasRoom;
      synchronized (BufferBudget.this) {
        Peer own = peers.computeIfAbsent(connection.peer(), address -> new Peer());
        if (own.oldestFirst.add(this)) {
          sinceNanos = nanoTime.getAsLong();
        }
        add(own, more);
        hasRoom = makeRoom(this, own, toClose);
        if (!hasRoom && (own.bytes > maxBytes || total > 2 * maxBytes)) {
          toClose.add(connection);
        }
      }
      toClose.forEach(ClientConnection::close);
      return hasRoom;
    }

    public void release() {
      release(Long.MAX_VALUE);
    }

    public void release(long max) {
      if (bytes == 0) {
        return;
      }
      synchronized (BufferBudget.this) {
        Peer own = peers.get(connection.peer());
        if (own != null) {
          add(own, -Math.min(max, bytes));
        }
      }
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // It is written only under the budget's lock.
    private void add(Peer own, long change) {
      bytes += change;
      own.bytes += change;
      total += change;
      connectionBytes.compute(
          connection,
          (same, before) -> {
            long after = requireNonNullElse(before, 0L) + change;
            return after == 0 ? null : after;
          });
      if (bytes == 0 && own.oldestFirst.remove(this) && own.oldestFirst.isEmpty()) {
        peers.remove(connection.peer());
      }
    }

    private boolean hasWaited(Duration time) {
      return nanoTime.getAsLong() - sinceNanos > time.toNanos();
    }
  }
}
