package dev.boardwire.server.engine.ordering;

import static dev.boardwire.server.engine.store.SiblingOrder.CEILING;
import static dev.boardwire.server.engine.store.SiblingOrder.FLOOR;

import com.google.common.collect.Lists;
import com.google.common.collect.Range;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/**
 * The arithmetic of ordering. A new rank is the midpoint of its neighbours'. Where they leave no
 * room, the smallest neighbourhood that is sparse enough is spread out evenly. A larger one must be
 * sparser to qualify, which keeps the renumbering per insert logarithmic, wherever inserts land.
 */
public final class Ranks {

  private static final long STEP = 1L << 40;
  private static final int FIRST_REACH = 4;
  private static final long SMALLEST_GAP = 1 << 10;

  /** A sibling's rank. */
  record Ranked(String id, long rank) {}

  /** The siblings on one side of a place. */
  interface Side {
    /** Returns that many, or all there are, nearest first. */
    List<Ranked> nearest(int count);
  }

  /**
   * A rank for the newcomer, and the new ranks that the siblings around it must take. The chain has
   * every sibling's rank afterwards, from the last that stays below them to the first above.
   */
  record Respacing(long rank, List<Ranked> renumbered, List<Long> chain) {}

  private Ranks() {}

  /** Returns the rank at an index of a list that is laid out all at once. */
  public static long at(int index) {
    return CEILING / 2 + index * STEP;
  }

  static OptionalLong between(long low, long high) {
    long gap = high - low;
    if (low == FLOOR && high == CEILING) {
      return OptionalLong.of(at(0));
    }
    // Halving at an end would use up the room in 62 inserts, and ends are where most go.
    if (gap > 2 * STEP && (low == FLOOR || high == CEILING)) {
      return OptionalLong.of(low == FLOOR ? high - STEP : low + STEP);
    }
    return gap < 2 ? OptionalLong.empty() : OptionalLong.of(low + gap / 2);
  }

  static Respacing respace(Side lower, Side upper) {
    for (int reach = FIRST_REACH; ; reach *= 2) {
      List<Ranked> below = lower.nearest(reach + 1);
      List<Ranked> above = upper.nearest(reach + 1);
      boolean reachesFirst = below.size() <= reach;
      boolean reachesLast = above.size() <= reach;
      List<Ranked> moving =
          new ArrayList<>(Lists.reverse(below.subList(0, Math.min(reach, below.size()))));
      int place = moving.size();
      moving.addAll(above.subList(0, Math.min(reach, above.size())));
      long count = moving.size() + 1L;
      long low = reachesFirst ? FLOOR : below.get(reach).rank();
      long high = reachesLast ? CEILING : above.get(reach).rank();
      long gap = (high - low) / (count + 1);
      if (gap >= Math.max(SMALLEST_GAP, count * count) || (reachesFirst && reachesLast)) {
        Range<Long> range = Range.open(low, high);
        if (gap > STEP && (reachesFirst || reachesLast)) {
          // Leaves the room at the open ends to later inserts there.
          long unused = high - low - STEP * (count + 1);
          low += reachesFirst ? (reachesLast ? unused / 2 : unused) : 0;
          gap = STEP;
        }
        return spread(moving, place, low, gap, range);
      }
    }
  }

  private static Respacing spread(
      List<Ranked> siblings, int place, long low, long gap, Range<Long> range) {
    List<Ranked> renumbered = new ArrayList<>();
    List<Long> chain = new ArrayList<>(List.of(range.lowerEndpoint()));
    for (int index = 0; index < siblings.size(); index++) {
      long rank = low + gap * (index < place ? index + 1 : index + 2);
      chain.add(rank);
      if (rank != siblings.get(index).rank()) {
        renumbered.add(new Ranked(siblings.get(index).id(), rank));
      }
    }
    chain.add(range.upperEndpoint());
    return new Respacing(low + gap * (place + 1), renumbered, chain);
  }
}
