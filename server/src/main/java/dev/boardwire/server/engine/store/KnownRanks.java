package dev.boardwire.server.engine.store;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.TreeMap;

/**
 * What is known of the ranks under one parent: some of them, and which of those have no sibling
 * between them. It is kept true as siblings come and go, and may be as sparse as it likes.
 */
final class KnownRanks {
  /** Tells for each known rank whether the next one here is also the next one in the database. */
  private final NavigableMap<Long, Boolean> touchesNext =
      new TreeMap<>(Map.of(SiblingOrder.FLOOR, false, SiblingOrder.CEILING, false));

  /** Notes that two ranks, or a rank and an end, have nothing between them. */
  void link(long one, long other) {
    touchesNext.put(Math.min(one, other), true);
    touchesNext.putIfAbsent(Math.max(one, other), false);
  }

  /** Returns the nearest rank beyond the given one, or the floor or ceiling, if that is known. */
  OptionalLong next(long rank, boolean upward) {
    Map.Entry<Long, Boolean> low =
        requireNonNull(upward ? touchesNext.floorEntry(rank) : touchesNext.lowerEntry(rank));
    if (!low.getValue()) {
      return OptionalLong.empty();
    }
    return OptionalLong.of(upward ? requireNonNull(touchesNext.higherKey(rank)) : low.getKey());
  }

  /** A rank in a stretch that is not known tells nothing, and is not kept. */
  void add(long rank) {
    if (requireNonNull(touchesNext.lowerEntry(rank)).getValue()) {
      touchesNext.put(rank, true);
    }
  }

  void remove(long rank) {
    if (Boolean.FALSE.equals(touchesNext.remove(rank))) {
      touchesNext.put(requireNonNull(touchesNext.lowerKey(rank)), false);
    }
  }

  /** Forgets all that lies between two ranks. */
  void forgetBetween(long low, long high) {
    touchesNext.subMap(low, false, high, false).clear();
    touchesNext.put(requireNonNull(touchesNext.floorKey(low)), false);
  }

  int size() {
    return touchesNext.size();
  }
}
