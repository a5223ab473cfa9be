package dev.boardwire.server.feed;

import dev.boardwire.server.platform.Limits;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Bounds the bytes that a node has handed to gRPC for its watchers and that are not yet sent. gRPC
 * copies a response for each stream, so one large change could otherwise fill the memory.
 */
final class SendBudget {
  private static final long MOST_BYTES = 32L * Limits.MEBIBYTE;

  private final AtomicLong held = new AtomicLong();
  private final Set<Runnable> waiting = ConcurrentHashMap.newKeySet();

  /** Tells whether more may be sent. If not, the action runs once there may be room. */
  boolean hasRoom(Runnable onRoom) {
    if (held.get() >= MOST_BYTES) {
      waiting.add(onRoom);
    }
    return held.get() < MOST_BYTES;
  }

  void adjust(long bytes) {
    if (held.addAndGet(bytes) < MOST_BYTES && bytes < 0) {
      for (Runnable onRoom : List.copyOf(waiting)) {
        if (waiting.remove(onRoom)) {
          onRoom.run();
        }
      }
    }
  }
}
