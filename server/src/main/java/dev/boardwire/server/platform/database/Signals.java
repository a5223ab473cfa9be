package dev.boardwire.server.platform.database;

import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Ticker;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ObjLongConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jooq.exception.DataAccessException;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.postgresql.PGNotification;

/**
 * Tells other nodes that a workspace has reached a revision. A signal can be lost, so those who
 * listen also poll.
 *
 * <p>A transaction that notifies holds a lock on the whole database while it commits. So signals go
 * out on a connection of their own, and those that pile up meanwhile are merged. A node greets the
 * others when it starts to listen, and until it has heard from one it sends nothing more.
 */
public final class Signals implements AutoCloseable {
  private static final String CHANNEL = "boardwire_revisions";
  private static final Pattern SIGNAL = Pattern.compile("([0-9a-f-]{36}) ([0-9]{1,18})");
  private static final String GREETING = "hello ";
  private static final String ANSWER = "welcome ";
  private static final Duration PAUSE_AFTER_SENDING = Duration.ofMillis(10);
  private static final Duration RETRY = Duration.ofSeconds(1);

  private final ObjLongConsumer<String> listener;
  private final Map<String, Long> unsent = new ConcurrentHashMap<>();
  private final String nodeId = Ids.next();
  private volatile boolean hasPeers;
  private final Line sending;
  private final Line listening;
  private final Ticker sender = new Ticker("sending of signals", RETRY, this::flush);
  private final Ticker receiver = new Ticker("listening for signals", RETRY, this::listen);

  public Signals(DatabaseAddress address, ObjLongConsumer<String> listener) {
    this.listener = listener;
    sending = new Line(address, "set synchronous_commit = off");
    listening = new Line(address, "listen " + CHANNEL);
  }

  public void start() {
    sender.start();
    receiver.start();
  }

  public void send(String workspaceId, long revision) {
    if (hasPeers) {
      unsent.merge(workspaceId, revision, Math::max);
      sender.wake();
    }
  }

  private void flush() {
    List<String> signals = new ArrayList<>();
    for (String workspaceId : List.copyOf(unsent.keySet())) {
      signals.add(workspaceId + " " + unsent.remove(workspaceId));
    }
    if (!signals.isEmpty()) {
      sending.use(connection -> notify(connection, signals));
      LockSupport.parkNanos(PAUSE_AFTER_SENDING.toNanos());
    }
  }

  private static void notify(Connection connection, List<String> signals) {
    new Pipeline(connection)
        .add(
            "select pg_notify(?, signal) from unnest(?::text[]) signal",
            CHANNEL,
            signals.toArray(String[]::new))
        .run();
  }

  private void listen() {
    listening.use(
        connection -> {
          notify(connection, List.of(GREETING + nodeId));
          while (!Thread.currentThread().isInterrupted()) {
            for (PGNotification arrived :
                connection.unwrap(PGConnection.class).getNotifications(0)) {
              take(connection, arrived.getParameter());
            }
          }
        });
  }

  private void take(Connection connection, String text) {
    Matcher signal = SIGNAL.matcher(text);
    if (signal.matches()) {
      listener.accept(signal.group(1), Long.parseLong(signal.group(2)));
    } else if (!text.endsWith(nodeId)) {
      hasPeers = true;
      if (text.startsWith(GREETING)) {
        notify(connection, List.of(ANSWER + nodeId));
      }
    }
  }

  @Override
  public void close() {
    listening.close();
    sending.close();
    receiver.close();
    sender.close();
  }

  private interface Use {
    void accept(Connection connection) throws SQLException;
  }

  /** One connection, opened again after a failure. */
  private static final class Line {
    private final DatabaseAddress address;
    private final String setUp;
    private @Nullable Connection connection;
    private volatile boolean closed;

    Line(DatabaseAddress address, String setUp) {
      this.address = address;
      this.setUp = setUp;
    }

    void use(Use use) {
      try {
        use.accept(open());
      } catch (SQLException | DataAccessException failure) {
        drop();
        if (!closed) {
          throw new DataAccessException(failure.getMessage(), failure);
        }
      }
    }

    private synchronized Connection open() throws SQLException {
      if (closed) {
        throw new SQLException("Closed");
      }
      if (connection == null) {
        connection = address.dataSource().getConnection();
        new Pipeline(connection).add(setUp).run();
      }
      return connection;
    }

    private synchronized void drop() {
      try {
        if (connection != null) {
          connection.abort(Runnable::run);
        }
      } catch (SQLException alreadyBroken) {
        // It is being thrown away.
      }
      connection = null;
    }

    void close() {
      closed = true;
      drop();
    }
  }
}
