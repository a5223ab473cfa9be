package dev.boardwire.server.platform.limits;

import java.util.ArrayDeque;
import java.util.Deque;

/** The count of one caller's recent calls against one rate, in this node's memory. */
final class SlidingWindow {
  private static final class Bucket {
    final long number;
    int calls;

    Bucket(long number) {
      this.number = number;
    }
  }

  private final Deque<Bucket> slots = new ArrayDeque<>(2);
  private int used;

  /** Counts a call, unless it is refused. */
  synchronized RateAllowance take(Rate rate, long millis) {
    long now = rate.slotAt(millis);
    while (!slots.isEmpty() && slots.getFirst().number < now - Rate.SLOTS) {
      used -= slots.removeFirst().calls;
    }
    boolean isRefused = used >= rate.calls();
    if (!isRefused) {
      if (slots.isEmpty() || slots.getLast().number < now) {
        slots.addLast(new Bucket(now));
      }
      slots.getLast().calls++;
      used++;
    }
    return rate.quota(isRefused, used, slots.getFirst().number, millis);
  }
}
