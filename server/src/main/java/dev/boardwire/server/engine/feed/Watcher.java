package dev.boardwire.server.engine.feed;

import com.google.protobuf.ByteString;
import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.engine.log.LogReader;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.SendBudget;
import dev.boardwire.v1.Event;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.LongFunction;

/** An open watch: where it is in the log, and what it may see there. Its tailer alone uses it. */
final class Watcher {
  /**
   * The ticks of silence after which a checkpoint is sent, by which the client knows that the
   * stream lives.
   */
  private static final int TICKS_PER_HEARTBEAT = 15;

  /** A stream that takes nothing for so many ticks has stalled. */
  private static final int TICKS_TO_STALL = 5;

  private final String workspaceId;
  private final WatchScope scope;

  private final WatchSink sink;
  private final Instant expireTime;
  private final long openedAt;
  private final SendBudget.SendShare share;
  private final LongFunction<Rights> admission;
  private volatile Rights rightsForReplay;
  private Rights rights;
  private long position;
  private long announced;
  private int silentTicks;

  /**
   * The admission reads the caller's present rights, or throws if they may no longer watch or if a
   * failover has lost the revision that it is given.
   */
  Watcher(
      ReadContext context,
      WatchScope scope,
      long position,
      WatchSink sink,
      SendBudget.SendShare share,
      LongFunction<Rights> admission) {
    this.share = share;
    this.admission = admission;
    rightsForReplay = context.rights();
    this.workspaceId = context.workspaceId();
    this.scope = scope;

    this.sink = sink;
    this.position = position;
    rights = context.rights();
    openedAt = context.revision();
    expireTime = Collections.min(List.of(context.caller().expireTime(), rights.expireTime()));
  }

  String workspaceId() {
    return workspaceId;
  }

  WatchSink sink() {
    return sink;
  }

  /** Everything up to this revision has been sent, or passed over. */
  long position() {
    return position;
  }

  /** The revision at which its rights were read. Anything up to there is a replay. */
  long openedAt() {
    return openedAt;
  }

  /**
   * Sends what it may see of the next entries, in one response. If one of them takes its access
   * away, it is sent those before, and this throws the {@code Refusal} to end it with.
   */
  void deliver(List<LogEntry> entries, long through) {
    List<ByteString> changes = new ArrayList<>();
    try {
      for (LogEntry entry : entries) {
        if (entry.revision() > openedAt) {
          followRights(entry);
        }
        addVisible(entry, changes);
        position = entry.revision();
        if (entry.events().stream().anyMatch(scope::endsWith)) {
          throw scope.notFound();
        }
      }
      position = through;
    } finally {
      if (!changes.isEmpty()) {
        send(changes);
      }
    }
  }

  /** Notes that gRPC holds nothing more for this stream. */
  void drained() {
    share.set(0);
  }

  /** Reads its next page of the log. Unlike the rest, this blocks, on any thread. */
  ChangeLog.EntryPage readAfter(long after, LogReader log) {
    try {
      ChangeLog.EntryPage page = log.read(workspaceId, scope.id(), after);
      if (after < openedAt) {
        // A replay can take days, and is by today's rights.
        rightsForReplay = admission.apply(openedAt);
      }
      return page;
    } catch (Refusal expired) {
      // After a failover its refusal is the one to give, since every client reconnects on that.
      rightsForReplay = admission.apply(after);
      throw expired;
    }
  }

  private void followRights(LogEntry entry) {
    Rights before = rights;
    for (Event event : entry.events()) {
      rights = rights.after(event);
    }
    // So nothing is sent from after a grant's end, however late the timer that announces that is.
    rights = rights.at(Times.toInstant(entry.change().getTime()));
    if (!rights.equals(before)) {
      scope.check(rights);
    }
  }

  private void addVisible(LogEntry entry, List<ByteString> changes) {
    List<Event> visible = new ArrayList<>(entry.events().size());
    boolean isWhole = true;
    for (Event event : entry.events()) {
      if (scope.covers().test(event)
          && rights.maySee(event)
          && (entry.revision() > openedAt || rightsForReplay.maySee(event))) {
        visible.add(event);
      } else {
        isWhole = false;
      }
      Optional<Event> notice = scope.wantsNotices() ? rights.noticeOf(event) : Optional.empty();
      if (notice.isPresent()) {
        visible.add(notice.get());
        isWhole = false;
      }
    }
    if (!visible.isEmpty()) {
      changes.add(
          isWhole
              ? entry.bytes()
              : entry.change().toBuilder()
                  .clearEvents()
                  .addAllEvents(visible)
                  .build()
                  .toByteString());
    }
  }

  /** Tells the client how far it has come, if it does not know, or has long heard nothing. */
  void tick() {
    if (++silentTicks >= TICKS_TO_STALL) {
      share.markStalled();
    }
    if (((position > announced && sink.needsCheckpoints()) || silentTicks >= TICKS_PER_HEARTBEAT)
        && sink.isReady()) {
      checkpoint();
    }
  }

  void checkpoint() {
    send(List.of());
  }

  private void send(List<ByteString> changes) {
    int bytes = sink.send(changes, position);
    share.set(sink.isReady() ? 0 : bytes);
    announced = position;
    silentTicks = 0;
  }

  boolean hasExpired(Instant now) {
    return !now.isBefore(expireTime);
  }

  String sessionId() {
    return scope.sessionId();
  }

  /**
   * Passes over entries that are known to hold nothing for it, and to leave its rights as they are.
   */
  void skipTo(long revision) {
    position = Math.max(position, revision);
  }
}
