package dev.boardwire.server.engine.feed;

import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.platform.Limits;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The newest entries of one workspace, with no gap, for as long as some watcher has yet to be sent
 * them. They are bounded for the workspace and for the node; whoever needs older ones reads the
 * log.
 */
final class RecentEntries {
  private static final int WORKSPACE_BYTES = 4 * Limits.MEBIBYTE;
  private static final int NODE_BYTES = 16 * Limits.MEBIBYTE;
  private static final int RESPONSE_BYTES = 64 * Limits.KIBIBYTE;

  private final AtomicLong nodeBytes;
  private final List<LogEntry> entries = new ArrayList<>();
  private long head;
  private long bytes;

  RecentEntries(long head, AtomicLong nodeBytes) {
    this.head = head;
    this.nodeBytes = nodeBytes;
  }

  /** The newest revision that has been added. */
  long head() {
    return head;
  }

  /** Adds an entry if it is the next one. One that is old, or leaves a gap, is passed over. */
  void offer(LogEntry entry) {
    if (entry.revision() == head + 1) {
      entries.add(entry);
      head++;
      account(entry.bytes().size());
    }
  }

  boolean reachesBackTo(long position) {
    return position >= head - entries.size();
  }

  /** Returns one response's worth of the entries after a position. */
  List<LogEntry> after(long position) {
    int from = (int) (position - (head - entries.size()));
    int to = from;
    for (int size = 0; to < entries.size() && size < RESPONSE_BYTES; to++) {
      size += entries.get(to).bytes().size();
    }
    return entries.subList(from, to);
  }

  /** Drops the entries up to a position, and any more that the bounds ask for. */
  void trim(long position) {
    int dropped = 0;
    while (dropped < entries.size()
        && (entries.get(dropped).revision() <= position
            || bytes > WORKSPACE_BYTES
            || nodeBytes.get() > NODE_BYTES)) {
      account(-entries.get(dropped++).bytes().size());
    }
    entries.subList(0, dropped).clear();
  }

  void restartAt(long revision) {
    trim(head);
    head = revision;
  }

  private void account(int change) {
    bytes += change;
    nodeBytes.addAndGet(change);
  }
}
