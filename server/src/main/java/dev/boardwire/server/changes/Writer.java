package dev.boardwire.server.changes;

import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Empty;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Replies;
import io.grpc.stub.StreamObserver;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The one door for changes.
 *
 * <p>A workspace's commands run one after another under its lock. While one group commits the next
 * gathers, so commits are shared without anyone waiting on a timer. While others wait for a thread,
 * a workspace goes to the back of the line after each group, so a busy one cannot starve them.
 */
public final class Writer implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Writer.class);

  private final GroupCommitter committer;
  private final Workers workers = new Workers("writes", Database.WRITE_CONNECTIONS);

  // A workspace is in this map exactly while a worker has it, or is about to.
  private final Map<String, WorkspaceQueue> queues = new HashMap<>();
  private long queuedBytes;
  private boolean closed;

  public Writer(
      Database database, Guard guard, Reaction reaction, Clock clock, CommitListener listener) {
    committer = new GroupCommitter(database, new Rules(guard, reaction, clock), listener);
  }

  /** Applies a command for the current caller, and answers once it has committed. */
  public <R extends Message> void reply(
      Message request, StreamObserver<R> responses, Command<R> command) {
    Replies.reply(responses, submit(Caller.current(), request, command));
  }

  /** Applies a command, unless the request's id has been applied before. */
  public <R extends Message> CompletableFuture<R> submit(
      Caller caller, Message request, Command<R> command) {
    return enqueue(new Submission<>(caller, request, command));
  }

  /** Applies a command that has no request id, and waits for it. Never call it from a command. */
  @CanIgnoreReturnValue
  public <R> R run(Caller caller, Command<R> command) {
    return Workers.await(submit(caller, command));
  }

  /** Applies a command that has no request id. */
  public <R> CompletableFuture<R> submit(Caller caller, Command<R> command) {
    return enqueue(new Submission<>(caller, Empty.getDefaultInstance(), command));
  }

  private synchronized <R> CompletableFuture<R> enqueue(Submission<R> submission) {
    String workspaceId = submission.caller().workspaceId();
    WorkspaceQueue queue = queues.get(workspaceId);
    if (closed) {
      return CompletableFuture.failedFuture(Refusal.stopping());
    }
    if (queuedBytes >= Limits.NODE_QUEUE_BYTES || (queue != null && queue.isFull())) {
      return CompletableFuture.failedFuture(Refusal.overloaded("writes"));
    }
    if (queue == null) {
      queue = new WorkspaceQueue(workspaceId);
      queues.put(workspaceId, queue);
      workers.execute(queue::work);
    }
    queue.add(submission);
    return submission.result();
  }

  /** Refuses new commands, and finishes those that are queued. */
  @Override
  public void close() {
    drain();
    workers.close();
    committer.close();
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

  /** Its state is guarded by the writer. */
  private final class WorkspaceQueue implements Backlog {
    private final String workspaceId;
    private final Deque<Submission<?>> waiting = new ArrayDeque<>();
    private long bytes;
    private Runnable onArrival = () -> {};

    WorkspaceQueue(String workspaceId) {
      this.workspaceId = workspaceId;
    }

    boolean isFull() {
      return waiting.size() >= Limits.WORKSPACE_QUEUE_COMMANDS
          || bytes >= Limits.WORKSPACE_QUEUE_BYTES;
    }

    void add(Submission<?> submission) {
      waiting.addLast(submission);
      account(submission.bytes());
      onArrival.run();
    }

    private void account(int change) {
      bytes += change;
      queuedBytes += change;
    }

    void work() {
      do {
        try {
          committer.commit(workspaceId, this);
        } catch (RuntimeException | Error failure) {
          log.error("A group of commands was given up", failure);
        }
      } while (goesOnHere());
    }

    private boolean goesOnHere() {
      synchronized (Writer.this) {
        if (waiting.isEmpty()) {
          queues.remove(workspaceId);
          Writer.this.notifyAll();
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
    public List<Submission<?>> take(int most) {
      List<Submission<?>> taken = new ArrayList<>();
      synchronized (Writer.this) {
        for (int size = 0;
            !waiting.isEmpty() && taken.size() < most && size < Limits.GROUP_BYTES; ) {
          Submission<?> submission = waiting.removeFirst();
          account(-submission.bytes());
          if (submission.isAbandoned()) {
            submission.result().completeExceptionally(Refusal.unavailable("The caller has gone"));
          } else {
            taken.add(submission);
            size += submission.bytes();
          }
        }
      }
      return taken;
    }

    @Override
    public void putBack(List<Submission<?>> submissions) {
      synchronized (Writer.this) {
        for (Submission<?> submission : Lists.reverse(submissions)) {
          waiting.addFirst(submission);
          account(submission.bytes());
        }
      }
    }

    @Override
    public void onArrival(Runnable action) {
      synchronized (Writer.this) {
        onArrival = action;
        if (!waiting.isEmpty()) {
          action.run();
        }
      }
    }

    @Override
    public boolean mayKeepThread() {
      synchronized (Writer.this) {
        return queues.size() <= Database.WRITE_CONNECTIONS;
      }
    }
  }
}
