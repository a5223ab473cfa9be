package dev.boardwire.server.engine.feed;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Resource;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The watchers of single sessions that have caught up. Thousands can wait for days, so each is
 * woken only by an entry that has its session or that may change anyone's rights. Its tailer alone
 * uses this.
 */
final class RestingWatchers {
  /** What {@link Rights#after} looks at. */
  private static final Set<Resource.KindCase> OF_ACCESS =
      EnumSet.of(
          Resource.KindCase.WORKSPACE,
          Resource.KindCase.TOKEN,
          Resource.KindCase.MEMBER,
          Resource.KindCase.MEMBERSHIP,
          Resource.KindCase.GRANT,
          Resource.KindCase.ROLE,
          Resource.KindCase.BRANCH,
          Resource.KindCase.HOLDING);

  private final SetMultimap<String, Watcher> bySession = HashMultimap.create();

  /** No entry up to here concerns any of them. */
  private long through;

  RestingWatchers(long head) {
    through = head;
  }

  /**
   * Takes a watcher, which must have been sent all the recent entries, and tells whether it is of a
   * kind that can rest.
   */
  boolean add(Watcher watcher) {
    return !watcher.sessionId().isEmpty() && bySession.put(watcher.sessionId(), watcher);
  }

  /** Returns whether the watcher was resting. */
  @CanIgnoreReturnValue
  boolean wake(Watcher watcher) {
    boolean wasResting = bySession.remove(watcher.sessionId(), watcher);
    if (wasResting) {
      watcher.skipTo(through);
    }
    return wasResting;
  }

  /** Brings the position of one that rests up to date, for its heartbeat. */
  void catchUp(Watcher watcher) {
    if (bySession.containsEntry(watcher.sessionId(), watcher)) {
      watcher.skipTo(through);
    }
  }

  /**
   * Wakes and returns those whom the entries since the last call may concern. Call it before any
   * entry is dropped.
   */
  List<Watcher> wakeFor(RecentEntries recent) {
    Set<String> sessionIds = new HashSet<>();
    boolean concernsAll = !recent.reachesBackTo(through);
    for (long position = through;
        !concernsAll && !bySession.isEmpty() && position < recent.head(); ) {
      for (LogEntry entry : recent.after(position)) {
        for (Event event : entry.events()) {
          sessionIds.add(event.getResource().getSession().getId());
          concernsAll |= OF_ACCESS.contains(event.getResource().getKindCase());
        }
        position = entry.revision();
      }
    }
    List<Watcher> woken =
        concernsAll
            ? List.copyOf(bySession.values())
            : sessionIds.stream().flatMap(id -> bySession.get(id).stream()).toList();
    woken.forEach(this::wake);
    through = recent.head();
    return woken;
  }
}
