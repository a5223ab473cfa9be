package dev.boardwire.server.platform.brokers;

import com.google.common.base.Throwables;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.http.OutboundException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A connection to a broker, made again whenever it breaks. The libraries' own reconnecting is off:
 * they would send what they had queued after what was lost, and so out of order.
 */
public abstract class Broker<C> implements AutoCloseable {
  static final Duration TIMEOUT = Duration.ofSeconds(5);
  private static final Logger log = LoggerFactory.getLogger(Broker.class);
  private static final String UNTRIED = "It has not answered yet";

  // Netty starts the system's words with the call that has failed.
  private static final Pattern SYSTEM_CALL = Pattern.compile("^\\w+\\(\\.\\.\\) failed[^:]*: ");

  private final String name;
  private final PeriodicRunner ticker;
  private final CompletableFuture<Boolean> firstTry = new CompletableFuture<>();
  private volatile @Nullable C connection;
  private volatile String failure = UNTRIED;
  private volatile boolean closed;

  Broker(String name) {
    this.name = name;
    ticker = new PeriodicRunner("connection to " + name, Duration.ofMillis(500), this::tend);
  }

  abstract C connect() throws OutboundException;

  abstract boolean isOpen(C made);

  /** Finds out a broker that has frozen, or a network that has gone silent. */
  abstract void ping(C made) throws OutboundException;

  abstract void disconnect(C made);

  public final String name() {
    return name;
  }

  /** Begins to connect, in the background. */
  public final void start() {
    ticker.start();
  }

  /** Waits until it has connected or failed to, but not for a broker that stays silent. */
  public final void awaitFirstTry() {
    firstTry.completeOnTimeout(false, TIMEOUT.toSeconds(), TimeUnit.SECONDS).join();
  }

  public final boolean isConnected() {
    C current = connection;
    return current != null && isOpen(current);
  }

  /** Returns "up", "down", or "read-only" for a Redis replica. */
  public final String state() {
    return isConnected() ? "up" : failure.startsWith("READONLY") ? "read-only" : "down";
  }

  /** Returns why it is not connected, or the empty string. */
  public final String failure() {
    return isConnected() ? "" : failure.isEmpty() ? broken().detail() : failure;
  }

  final C connection() throws OutboundException {
    C current = connection;
    if (current == null || !isOpen(current)) {
      throw broken();
    }
    return current;
  }

  final OutboundException broken() {
    return OutboundException.temporary("The connection to " + name + " has broken");
  }

  private void tend() {
    try {
      if (connection == null) {
        connection = connect();
        if (!failure.equals(UNTRIED)) {
          log.info("Connected to {} again", name);
        }
        failure = "";
      } else {
        ping(connection());
      }
    } catch (OutboundException outage) {
      drop();
      if (!closed && !failure.equals(outage.detail())) {
        log.warn("{} is out of reach, and will be retried: {}", name, outage.detail());
      }
      failure = outage.detail();
    } finally {
      firstTry.complete(true);
      if (closed) {
        drop();
      }
    }
  }

  private synchronized void drop() {
    C current = connection;
    connection = null;
    if (current != null) {
      disconnect(current);
    }
  }

  /** Says what a library's failure comes down to. Neither library is given a URL with a secret. */
  static OutboundException describe(Exception failure) {
    if (failure instanceof InterruptedException) {
      Thread.currentThread().interrupt();
    }
    Throwable root = Throwables.getRootCause(failure);
    if (root instanceof TimeoutException) {
      return OutboundException.temporary("It did not answer in " + TIMEOUT.toSeconds() + " s");
    }
    String words = Objects.requireNonNullElse(root.getMessage(), "The connection has broken");
    return OutboundException.temporary(SYSTEM_CALL.matcher(words).replaceFirst(""));
  }

  @Override
  public void close() {
    closed = true;
    ticker.close();
    drop();
  }
}
