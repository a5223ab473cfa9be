package dev.boardwire.server.engine.feed;

import static java.util.Objects.requireNonNull;

import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.SendBudget;
import dev.boardwire.server.platform.telemetry.Telemetry;
import io.micrometer.core.instrument.Timer;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** The change feed of this node: its watchers, with one tailer for each workspace that has any. */
public final class Feed implements AutoCloseable {
  private static final Duration TICK = Duration.ofSeconds(1);

  private final Clock clock;
  private final ChangeLog changeLog;
  private final LogTailer.TailerContext shared;
  private final Map<String, LogTailer> tailers = new ConcurrentHashMap<>();
  private final Map<String, Integer> watcherCounts = new HashMap<>();
  private final PeriodicRunner checkpoints = new PeriodicRunner("checkpoints", TICK, this::tick);
  private final PeriodicRunner polling = new PeriodicRunner("poll for revisions", TICK, this::poll);
  private int watcherCount;
  private boolean closed;

  public Feed(ChangeLog log, Telemetry telemetry, Clock clock) {
    this.changeLog = log;
    Timer lag =
        telemetry.timer(
            "boardwire.feed.lag",
            "The time from a change to its hand-over to the watchers that keep up");
    this.clock = clock;
    shared =
        new LogTailer.TailerContext(
            log,
            new WorkerPool("feed", Runtime.getRuntime().availableProcessors()),
            new WorkerPool("feed tails", 2),
            new WorkerPool("feed replays", 2),
            new AtomicLong(),
            new SendBudget(),
            time -> lag.record(Duration.between(time, clock.instant())));
    telemetry.gauge(
        "boardwire.feed.behind.revisions",
        "How far the slowest watcher on this node is behind",
        () -> tailers.values().stream().mapToLong(LogTailer::behind).max().orElse(0));
  }

  public SendBudget budget() {
    return shared.budget();
  }

  public void start() {
    checkpoints.start();
    polling.start();
  }

  /** Takes entries that this node has just committed. */
  public void committed(String workspaceId, List<LogEntry> entries) {
    LogTailer tailer = tailers.get(workspaceId);
    if (tailer != null) {
      tailer.committed(entries);
    }
  }

  /** Notes that a workspace has reached a revision on some node. */
  public void reached(String workspaceId, long revision) {
    LogTailer tailer = tailers.get(workspaceId);
    if (tailer != null) {
      tailer.reached(revision);
    }
  }

  synchronized void add(Watcher watcher) {
    if (closed) {
      throw Refusal.stopping();
    }
    if (watcherCount >= Limits.WATCHERS) {
      throw Refusal.overloaded("watchers");
    }
    String workspaceId = watcher.workspaceId();
    watcherCount++;
    if (watcherCounts.merge(workspaceId, 1, Integer::sum) == 1) {
      LogTailer tailer =
          new LogTailer(workspaceId, watcher.openedAt(), shared, () -> gone(workspaceId));
      tailers.put(workspaceId, tailer);
      tailer.start();
    }
    requireNonNull(tailers.get(workspaceId)).add(watcher);
  }

  private synchronized void gone(String workspaceId) {
    watcherCount--;
    if (watcherCounts.merge(workspaceId, -1, Integer::sum) == 0) {
      watcherCounts.remove(workspaceId);
      tailers.remove(workspaceId);
    }
  }

  private void tick() {
    Instant now = clock.instant();
    tailers.values().forEach(tailer -> tailer.tick(now));
  }

  /** Makes up for signals that were lost. */
  private void poll() {
    Map<String, LogTailer> polled = Map.copyOf(tailers);
    if (polled.isEmpty()) {
      return;
    }
    Map<String, Long> heads = changeLog.heads(polled.keySet());
    polled.forEach(
        (workspaceId, tailer) -> {
          Long head = heads.get(workspaceId);
          if (head == null) {
            tailer.endAll(Refusal.invalidToken());
          } else {
            tailer.reached(head);
          }
        });
  }

  /** Ends every stream as unavailable, on which clients resume elsewhere. */
  @Override
  public void close() {
    synchronized (this) {
      closed = true;
    }
    checkpoints.close();
    polling.close();
    tailers.values().forEach(tailer -> tailer.endAll(Refusal.stopping()));
    shared.sending().close();
    shared.tailing().close();
    shared.replaying().close();
  }
}
