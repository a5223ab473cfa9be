package dev.boardwire.server.platform.database;

import java.time.Clock;
import java.util.List;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * The positions that a log has skipped after failovers. A client that holds one has seen commits
 * which the database has lost.
 *
 * @param bounds pairs: the last position before a failover, and the first one after it
 */
public record SkippedRanges(List<Long> bounds) {
  public static final SkippedRanges NONE = new SkippedRanges(List.of());

  private static final long MIN_JUMP = 1_000_000_000;

  public static SkippedRanges of(Long[] bounds) {
    return bounds.length == 0 ? NONE : new SkippedRanges(List.of(bounds));
  }

  /**
   * Returns a position beyond any that a lost history can have reached from this one. It grows with
   * the clock, so that two copies of one database do not meet either.
   */
  public static Field<Long> jumpFrom(Field<Long> position, Clock clock) {
    return DSL.greatest(position.plus(MIN_JUMP), DSL.val(clock.millis() * 1000));
  }

  public boolean contains(long position) {
    for (int index = 0; index < bounds.size(); index += 2) {
      if (bounds.get(index) < position && position < bounds.get(index + 1)) {
        return true;
      }
    }
    return false;
  }

  /** Returns how many entries the log has after one position and up to another. */
  public long entriesBetween(long after, long through) {
    long count = through - after;
    for (int index = 0; index < bounds.size(); index += 2) {
      count -=
          Math.max(
              0, Math.min(through, bounds.get(index + 1)) - Math.max(after, bounds.get(index)));
    }
    return count;
  }
}
