package dev.boardwire.server.engine.feed;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.MoreExecutors;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.engine.log.LogReader;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.SendBudget;
import dev.boardwire.v1.ErrorReason;
import java.time.Instant;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows one workspace's log on this node, for all its watchers.
 *
 * <p>A watcher is sent more only while its stream is ready. One that falls behind the recent
 * entries reads the log by itself until it has caught up, so it holds no buffer and holds nobody
 * up.
 *
 * <p>All state here, the watchers' included, is touched only by tasks of one sequential executor.
 */
final class LogTailer {
  private static final Logger log = LoggerFactory.getLogger(LogTailer.class);

  /**
   * A response of this size never waits for the budget, so large ones delay only their own
   * watchers.
   */
  private static final int SMALL_BYTES = 8 * Limits.KIBIBYTE;

  /** What all the tailers of a node share. */
  record TailerContext(
      LogReader log,
      WorkerPool sending,
      WorkerPool tailing,
      WorkerPool replaying,
      AtomicLong recentBytes,
      SendBudget budget,
      Consumer<Instant> onSent) {}

  private final String workspaceId;
  private final TailerContext shared;
  private final Runnable onWatcherGone;
  private final Executor executor;
  private final RecentEntries recent;
  private final Set<Watcher> watchers = new LinkedHashSet<>();
  private final Set<Watcher> awake = new LinkedHashSet<>();
  private final RestingWatchers resting;
  private final Set<Watcher> replaying = new HashSet<>();

  // Commits that the executor has yet to look at. It is bounded: what does not fit is read back.
  private final Queue<List<LogEntry>> arrivals = new ArrayBlockingQueue<>(16);
  private final AtomicLong newestRevision = new AtomicLong();
  private final AtomicBoolean advanceIsPending = new AtomicBoolean();
  private final Runnable advanceSoon = this::advanceSoon;
  private boolean fetching;
  private long measuredThrough;
  private volatile long behind;

  LogTailer(String workspaceId, long head, TailerContext shared, Runnable onWatcherGone) {
    this.workspaceId = workspaceId;
    this.shared = shared;
    this.onWatcherGone = onWatcherGone;
    executor = MoreExecutors.newSequentialExecutor(shared.sending());
    recent = new RecentEntries(head, shared.recentBytes());
    resting = new RestingWatchers(head);
    measuredThrough = head;
  }

  /** Reads what was committed before anyone could tell this tailer. */
  void start() {
    post(this::fetch);
  }

  void add(Watcher watcher) {
    post(
        () -> {
          watchers.add(watcher);
          awake.add(watcher);
          watcher.sink().onChange(() -> post(() -> pumpIfOpen(watcher)));
          watcher.checkpoint();
          pump(watcher);
        });
    reached(watcher.openedAt());
  }

  /** Takes entries that this node has just committed, which saves reading them. */
  void committed(List<LogEntry> entries) {
    arrivals.offer(entries);
    reached(entries.get(entries.size() - 1).revision());
  }

  /** Notes that the log has reached a revision, on whichever node. */
  void reached(long revision) {
    if (newestRevision.getAndAccumulate(revision, Math::max) < revision || !arrivals.isEmpty()) {
      advanceSoon();
    }
  }

  private void advanceSoon() {
    if (!advanceIsPending.getAndSet(true)) {
      post(this::advance);
    }
  }

  void tick(Instant now) {
    post(
        () -> {
          advance();
          for (Watcher watcher : List.copyOf(watchers)) {
            if (watcher.hasExpired(now)) {
              end(watcher, Refusal.tokenExpired());
            } else {
              resting.catchUp(watcher);
              watcher.tick();
            }
          }
        });
  }

  void endAll(Refusal reason) {
    post(() -> List.copyOf(watchers).forEach(watcher -> end(watcher, reason)));
  }

  private void advance() {
    advanceIsPending.set(false);
    long newest = newestRevision.get();
    for (List<LogEntry> entries = arrivals.poll(); entries != null; entries = arrivals.poll()) {
      entries.forEach(recent::offer);
    }
    if (recent.head() < newest) {
      fetch();
    }
    awake.addAll(resting.wakeFor(recent));
    long oldestNeeded = recent.head();
    for (Watcher watcher : List.copyOf(awake)) {
      pump(watcher);
      oldestNeeded = Math.min(oldestNeeded, watcher.position());
      if (watcher.position() >= recent.head()
          && awake.contains(watcher)
          && !replaying.contains(watcher)
          && resting.add(watcher)) {
        awake.remove(watcher);
      }
    }
    measure(newest - oldestNeeded);
    recent.trim(oldestNeeded);
  }

  private void measure(long revisionsBehind) {
    behind = Math.max(0, revisionsBehind);
    // The oldest of the entries that have just gone out stands for them all.
    if (measuredThrough < recent.head() && recent.reachesBackTo(measuredThrough)) {
      shared
          .onSent()
          .accept(Times.toInstant(recent.after(measuredThrough).get(0).change().getTime()));
    }
    measuredThrough = recent.head();
  }

  /** Returns how many revisions its slowest watcher has yet to be sent. Any thread may ask. */
  long behind() {
    return behind;
  }

  private void fetch() {
    if (fetching) {
      return;
    }
    fetching = true;
    long newestWhenAsked = newestRevision.get();
    long head = recent.head();
    read(
        shared.tailing(),
        () -> shared.log().read(workspaceId, "", head),
        page -> {
          fetching = false;
          page.entries().forEach(recent::offer);
          if (recent.head() < page.through()) {
            // Revisions have jumped after a failover. Each watcher crosses the gap in the log.
            recent.restartAt(page.through());
          }
          if (page.through() > head || newestRevision.get() > newestWhenAsked) {
            advance();
          }
        },
        failure -> {
          fetching = false;
          // Any other failure is tried again at the next tick, and the watchers only wait.
          if (Throwables.getRootCause(failure) instanceof Refusal refusal) {
            startOver(refusal);
          } else {
            log.warn("The log could not be read: {}", Throwables.getRootCause(failure).toString());
          }
        });
  }

  /** The log no longer goes on from this tailer's head. Each watcher finds out what that means. */
  private void startOver(Refusal refusal) {
    if (refusal.reason() == ErrorReason.ERROR_REASON_HISTORY_EXPIRED
        && newestRevision.get() > recent.head()) {
      recent.restartAt(newestRevision.get());
      advance();
    } else {
      endAll(refusal);
    }
  }

  private void pumpIfOpen(Watcher watcher) {
    if (watchers.contains(watcher)) {
      resting.wake(watcher);
      awake.add(watcher);
      pump(watcher);
    }
  }

  private void pump(Watcher watcher) {
    try {
      if (watcher.sink().isOver()) {
        remove(watcher);
        return;
      }
      while (watcher.sink().isReady() && !replaying.contains(watcher)) {
        watcher.drained();
        if (watcher.position() >= Math.max(recent.head(), watcher.openedAt())
            || !sendNext(watcher)) {
          return;
        }
      }
    } catch (RuntimeException | OutOfMemoryError failure) {
      end(watcher, failure);
    }
  }

  /** Returns false if the watcher has to wait. */
  private boolean sendNext(Watcher watcher) {
    // A replay always reads the log, where purged content has been blanked.
    if (watcher.position() < watcher.openedAt() || !recent.reachesBackTo(watcher.position())) {
      replay(watcher);
      return false;
    }
    List<LogEntry> entries = recent.after(watcher.position());
    if (!shared.budget().hasRoom(advanceSoon)
        && entries.stream().mapToInt(entry -> entry.bytes().size()).sum() > SMALL_BYTES) {
      return false;
    }
    watcher.deliver(entries, entries.get(entries.size() - 1).revision());
    return true;
  }

  private void replay(Watcher watcher) {
    replaying.add(watcher);
    long position = watcher.position();
    read(
        shared.replaying(),
        () -> {
          // Replays queue here, a page at a time, so they take turns and live watchers go first.
          shared.budget().awaitRoom();
          return watcher.readAfter(position, shared.log());
        },
        page -> {
          if (replaying.remove(watcher)) {
            try {
              watcher.deliver(page.entries(), page.through());
              pump(watcher);
            } catch (RuntimeException | OutOfMemoryError failure) {
              end(watcher, failure);
            }
          }
        },
        failure -> end(watcher, failure));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes are handed on.
  private void read(
      WorkerPool workers,
      Supplier<ChangeLog.EntryPage> read,
      Consumer<ChangeLog.EntryPage> onPage,
      Consumer<Throwable> onFailure) {
    workers
        .submit(read)
        .whenComplete(
            (page, failure) ->
                post(
                    failure == null ? () -> onPage.accept(page) : () -> onFailure.accept(failure)));
  }

  private void end(Watcher watcher, Throwable reason) {
    if (remove(watcher)) {
      watcher.sink().end(reason);
    }
  }

  @CanIgnoreReturnValue
  private boolean remove(Watcher watcher) {
    replaying.remove(watcher);
    awake.remove(watcher);
    resting.wake(watcher);
    if (!watchers.remove(watcher)) {
      return false;
    }
    watcher.drained();
    if (watchers.isEmpty()) {
      recent.trim(recent.head());
    }
    onWatcherGone.run();
    return true;
  }

  private void post(Runnable task) {
    try {
      executor.execute(task);
    } catch (Refusal stopping) {
      // The feed has closed, and has ended every watcher.
    }
  }
}
