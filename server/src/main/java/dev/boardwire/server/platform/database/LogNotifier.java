package dev.boardwire.server.platform.database;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.Multimap;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.ObjLongConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;
import org.postgresql.PGConnection;
import org.postgresql.PGNotification;

/**
 * Tells other nodes how far one of a workspace's logs has come. A signal can be lost, so those who
 * listen also poll.
 *
 * <p>A transaction that notifies holds a lock on the whole database while it commits. So signals go
 * out on a connection of their own, and those that pile up meanwhile are merged. A node greets the
 * others when it starts to listen, and until it has heard from one it sends nothing more.
 */
public final class LogNotifier implements AutoCloseable {
  /** Which log a signal is about. */
  public enum Log {
    CHANGES,
    MESSAGES
  }

  private static final String CHANNEL = "boardwire_revisions";
  private static final Pattern SIGNAL =
      Pattern.compile("(CHANGES|MESSAGES) ([0-9a-f-]{36}) ([0-9]{1,18})");
  private static final String LISTENER = "boardwire listener";
  private static final String GREETING = "hello ";
  private static final String ANSWER = "welcome ";
  private static final Duration PAUSE_AFTER_SENDING = Duration.ofMillis(10);
  private static final Duration RETRY = Duration.ofSeconds(1);

  private final Multimap<Log, ObjLongConsumer<String>> listeners = ArrayListMultimap.create();
  private final Map<String, Long> unsent = new ConcurrentHashMap<>();
  private final String nodeId = Ids.next();
  private volatile boolean hasPeers;
  private Function<String, Optional<String>> restListener = text -> Optional.empty();
  private final DedicatedConnection sending;
  private final DedicatedConnection listening;
  private final PeriodicRunner sender =
      new PeriodicRunner("sending of signals", RETRY, this::flush);
  private final PeriodicRunner receiver =
      new PeriodicRunner("listening for signals", RETRY, this::listen);

  public LogNotifier(Database database) {
    for (Log log : Log.values()) {
      listen(log, (workspaceId, position) -> database.failovers().saw(log, workspaceId, position));
    }
    sending = new DedicatedConnection(database.guard(), "set synchronous_commit = off");
    listening = new DedicatedConnection(database.guard(), "listen " + CHANNEL);
  }

  /** Adds a listener, before the start. It hears of this node's commits too, and must not block. */
  public void listen(Log log, ObjLongConsumer<String> listener) {
    listeners.put(log, listener);
  }

  /** Sets who hears all that is not a signal, before the start. What it returns is sent to all. */
  void listenToRest(Function<String, Optional<String>> listener) {
    restListener = listener;
  }

  static void broadcast(DSLContext sql, String text) {
    sql.execute("select pg_notify({0}, {1})", CHANNEL, text);
  }

  /** Counts the nodes that a broadcast would reach. */
  public static int countListeners(DSLContext sql) {
    return sql.fetchCount(
        DSL.table("pg_stat_activity"),
        DSL.condition("datname = current_database() and application_name = {0}", LISTENER));
  }

  public void start() {
    sender.start();
    receiver.start();
  }

  public void send(Log log, String workspaceId, long position) {
    tell(log, workspaceId, position);
    if (hasPeers) {
      unsent.merge(log + " " + workspaceId, position, Math::max);
      sender.wake();
    }
  }

  private void tell(Log log, String workspaceId, long position) {
    listeners.get(log).forEach(listener -> listener.accept(workspaceId, position));
  }

  private void flush() {
    List<String> signals = new ArrayList<>();
    for (String key : List.copyOf(unsent.keySet())) {
      signals.add(key + " " + unsent.remove(key));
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
          new Pipeline(connection).add("set application_name = '" + LISTENER + "'").run();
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
      tell(Log.valueOf(signal.group(1)), signal.group(2), Long.parseLong(signal.group(3)));
    } else if (!text.startsWith(GREETING) && !text.startsWith(ANSWER)) {
      restListener.apply(text).ifPresent(reply -> notify(connection, List.of(reply)));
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
}
