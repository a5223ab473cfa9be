package dev.boardwire.server.platform.concurrent;

import com.google.common.collect.Lists;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives each workspace a bounded queue, and has whatever waits in it committed as one group. While
 * one group commits the next gathers, so commits are shared without anyone waiting on a timer.
 * While others wait for a thread, a workspace goes to the back of the line after each group, so a
 * busy one cannot starve them.
 */
public final class Batcher<T extends Batcher.Item> implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Batcher.class);

  /** Something that waits its turn. */
  public interface Item {
    int bytes();

    /** Tells whether it is no longer wanted. It must not block. */
    boolean isAbandoned();

    void refuse(Refusal refusal);
  }

  private final String work;
  private final int threads;
  private final BiConsumer<String, Backlog<T>> committer;
  private final WorkerPool workers;

  // A workspace is in this map exactly while a worker has it, or is about to.
  private final Map<String, WorkspaceQueue> queues = new ConcurrentHashMap<>();
  private final AtomicLong queuedBytes = new AtomicLong();
  private volatile boolean closed;

  /** The committer is given a workspace and its backlog, on one thread at a time. */
  public Batcher(String work, int threads, BiConsumer<String, Backlog<T>> committer) {
    this.work = work;
    this.threads = threads;
    this.committer = committer;
    workers = new WorkerPool(work, threads);
  }

  /** Queues an item, or refuses it at once. */
  public void add(String workspaceId, T item) {
    Optional<Refusal> refusal;
    synchronized (this) {
      refusal = refusalFor(workspaceId);
      if (refusal.isEmpty()) {
        enqueue(workspaceId, item);
      }
    }
    refusal.ifPresent(item::refuse);
  }

  /** Returns why an item of this workspace would be refused now, if it would. It never waits. */
  public Optional<Refusal> refusalFor(String workspaceId) {
    if (closed) {
      return Optional.of(Refusal.stopping());
    }
    WorkspaceQueue queue = queues.get(workspaceId);
    return queuedBytes.get() >= Limits.NODE_QUEUE_BYTES || (queue != null && queue.isFull)
        ? Optional.of(Refusal.overloaded(work))
        : Optional.empty();
  }

  private void enqueue(String workspaceId, T item) {
    WorkspaceQueue queue = queues.get(workspaceId);
    if (queue == null) {
      queue = new WorkspaceQueue(workspaceId);
      queues.put(workspaceId, queue);
      workers.execute(queue::work);
    }
    queue.add(item);
  }

  /** Refuses new items, and finishes those that are queued. */
  @Override
  public void close() {
    drain();
    workers.close();
  }

  private synchronized void drain() {
    closed = true;
    long deadline = System.nanoTime() + Duration.ofSeconds(20).toNanos();
    try {
      while (!queues.isEmpty() && System.nanoTime() < deadline) {
        wait(100);
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** The waiting items of one workspace, guarded by the batcher. */
  private final class WorkspaceQueue implements Backlog<T> {
    private final String workspaceId;
    private final Deque<T> waiting = new ArrayDeque<>();
    private long bytes;
    private volatile boolean isFull;
    private Runnable onArrival = () -> {};

    WorkspaceQueue(String workspaceId) {
      this.workspaceId = workspaceId;
    }

    void add(T item) {
      waiting.addLast(item);
      account(item.bytes());
      onArrival.run();
    }

    private void account(int change) {
      bytes += change;
      queuedBytes.addAndGet(change);
      isFull =
          waiting.size() >= Limits.WORKSPACE_QUEUE_COMMANDS
              || bytes >= Limits.WORKSPACE_QUEUE_BYTES;
    }

    void work() {
      do {
        try {
          committer.accept(workspaceId, this);
        } catch (RuntimeException | Error failure) {
          log.error("A group of {} was given up", work, failure);
        }
      } while (goesOnHere());
    }

    private boolean goesOnHere() {
      synchronized (Batcher.this) {
        if (waiting.isEmpty()) {
          queues.remove(workspaceId);
          Batcher.this.notifyAll();
          return false;
        }
        if (mayKeepThread()) {
          return true;
        }
        workers.execute(this::work);
        return false;
      }
    }

    @Override
    public List<T> take(int max) {
      List<T> taken = new ArrayList<>();
      List<T> abandoned = new ArrayList<>();
      synchronized (Batcher.this) {
        for (int size = 0;
            !waiting.isEmpty() && taken.size() < max && size < Limits.GROUP_BYTES; ) {
          T item = waiting.removeFirst();
          account(-item.bytes());
          if (item.isAbandoned()) {
            abandoned.add(item);
          } else {
            taken.add(item);
            size += item.bytes();
          }
        }
      }
      abandoned.forEach(item -> item.refuse(Refusal.unavailable("The caller has gone")));
      return taken;
    }

    @Override
    public void putBack(List<T> items) {
      synchronized (Batcher.this) {
        for (T item : Lists.reverse(items)) {
          waiting.addFirst(item);
          account(item.bytes());
        }
      }
    }

    @Override
    public void onArrival(Runnable action) {
      synchronized (Batcher.this) {
        onArrival = action;
        if (!waiting.isEmpty()) {
          action.run();
        }
      }
    }

    @Override
    public boolean mayKeepThread() {
      synchronized (Batcher.this) {
        return queues.size() <= threads;
      }
    }
  }
}
