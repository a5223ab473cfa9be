package dev.boardwire.server.operations.state;

import static dev.boardwire.server.platform.schema.Tables.FREE_STORAGE;
import static dev.boardwire.server.platform.schema.Tables.INSTALLATIONS;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.NodeBroadcast;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.storage.v1.NodeState;
import dev.boardwire.v1.Installation;
import dev.boardwire.v1.Version;
import java.time.Duration;
import java.util.Set;
import java.util.function.Predicate;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;

/**
 * A node's copy of what all nodes share: the keys in use, the pause, and which workspaces are full.
 * It is read every few seconds, so that no call has to.
 */
public final class InstallationState implements AutoCloseable {
  public static final Store<Installation> INSTALLATION =
      new Store<>(INSTALLATIONS, Installation.getDefaultInstance());

  private static final String TOPIC = "state";
  private static final Duration PERIOD = Duration.ofSeconds(2);
  private static final Duration PAUSE = Duration.ofMillis(20);
  private static final int MAX_ROUNDS = 150;

  private final DSLContext sql;
  private final KeyRing keys;
  private final NodeBroadcast nodes;
  private final PeriodicRunner ticker =
      new PeriodicRunner("reading of the shared state", PERIOD, this::read);
  private volatile boolean isPaused;
  private volatile Set<String> fullWorkspaceIds = Set.of();
  private volatile long version;

  /** Loads the state, which has been read once when this returns. */
  public InstallationState(Database database, KeyRing keys, NodeBroadcast nodes) {
    this.sql = database.sql();
    this.keys = keys;
    this.nodes = nodes;
    read();
    nodes.answer(
        TOPIC,
        question -> {
          ticker.wake();
          return NodeState.newBuilder()
              .setVersion(version)
              .setNewestKeyNumber(
                  keys.newestNumberUpTo(
                      question.isEmpty() ? Integer.MAX_VALUE : Integer.parseInt(question)))
              .setRelease(Version.CURRENT)
              .build();
        });
    ticker.start();
  }

  public synchronized void read() {
    fullWorkspaceIds =
        sql.select(FREE_STORAGE.WORKSPACE_ID)
            .from(FREE_STORAGE)
            .where(FREE_STORAGE.BYTES.le(DSL.inline(0L)))
            .fetchSet(FREE_STORAGE.WORKSPACE_ID);
    var row = sql.selectFrom(INSTALLATIONS).fetchAny();
    isPaused = row != null && row.get(INSTALLATIONS.DELIVERIES_PAUSED);
    keys.follow(
        row == null ? keys.firstNumber() : row.get(INSTALLATIONS.KEY_NUMBER),
        row == null ? keys.firstNumber() : row.get(INSTALLATIONS.OLDEST_KEY_NUMBER));
    version = row == null ? 0 : row.get(INSTALLATIONS.VERSION);
  }

  public boolean mayDeliver() {
    return !isPaused;
  }

  public boolean isFull(String workspaceId) {
    return fullWorkspaceIds.contains(workspaceId);
  }

  public NodeBroadcast.BroadcastResult<NodeState> askAll() {
    return nodes.ask(TOPIC, "", NodeState.parser());
  }

  /** Returns once every node follows a version of it, or has been given its time to. */
  public void spreadVersion(long wanted) {
    spread("", node -> node.getVersion() >= wanted);
  }

  /** Tells whether every node has read a key. The question names it, as a later one is no proof. */
  public boolean spreadKey(int number) {
    return spread(Integer.toString(number), node -> node.getNewestKeyNumber() >= number);
  }

  /** Has every node read it again, and tells whether all came to pass the test within seconds. */
  @CanIgnoreReturnValue
  private boolean spread(String question, Predicate<NodeState> isCurrent) {
    read();
    for (int round = 0; round < MAX_ROUNDS; round++) {
      NodeBroadcast.BroadcastResult<NodeState> result =
          nodes.ask(TOPIC, question, NodeState.parser());
      if (result.silent() > 0 || result.answers().stream().allMatch(isCurrent)) {
        return result.silent() == 0;
      }
      Uninterruptibles.sleepUninterruptibly(PAUSE);
    }
    return false;
  }

  @Override
  public void close() {
    ticker.close();
  }
}
