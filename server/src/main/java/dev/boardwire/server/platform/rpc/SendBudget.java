package dev.boardwire.server.platform.rpc;

import dev.boardwire.server.platform.Limits;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Bounds the bytes that a node has handed to gRPC for its watchers and that are not yet sent. gRPC
 * copies a response for each stream, so one large change could otherwise fill the memory.
 */
public final class SendBudget {
  private static final long MAX_MOVING_BYTES = 32L * Limits.MEBIBYTE;

  private final AtomicLong moving = new AtomicLong();

  private final Set<Runnable> waiting = ConcurrentHashMap.newKeySet();

  /** Tells whether more may be sent. If not, the action runs once there may be room. */
  public boolean hasRoom(Runnable onRoom) {
    if (moving.get() < MAX_MOVING_BYTES) {
      return true;
    }
    waiting.add(onRoom);
    return moving.get() < MAX_MOVING_BYTES;
  }

  public void awaitRoom() {
    Semaphore room = new Semaphore(0);
    while (!hasRoom(room::release)) {
      room.acquireUninterruptibly();
    }
  }

  private void addMoving(long bytes) {
    if (bytes != 0 && moving.addAndGet(bytes) < MAX_MOVING_BYTES && !waiting.isEmpty()) {
      for (Runnable onRoom : List.copyOf(waiting)) {
        if (waiting.remove(onRoom)) {
          onRoom.run();
        }
      }
    }
  }

  public SendShare newShare() {
    return new SendShare();
  }

  /** The bytes that one stream holds. One thread at a time uses it. */
  public final class SendShare {
    private long movingBytes;

    public void set(long bytes) {

      addMoving(bytes - movingBytes);
      movingBytes = bytes;
    }

    /**
     * Stops counting a stream that has stopped, so that it holds nobody up. {@link BufferBudget}
     * bounds those.
     */
    public void markStalled() {
      set(0);
    }
  }
}
