package dev.boardwire.server.changes;

import static java.util.Objects.requireNonNull;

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
import java.util.concurrent.CompletionException;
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

  private static final class WorkspaceQueue {
    final Deque<Submission<?>> waiting = new ArrayDeque<>();
    long bytes;
  }

  private final GroupCommitter committer;
  private final Workers workers = new Workers("writes", Database.WRITE_CONNECTIONS);

  // A workspace is in this map exactly while a worker has it, or is about to.
  private final Map<String, WorkspaceQueue> queues = new HashMap<>();
  private long queuedBytes;
  private boolean closed;

  public Writer(Database database, Guard guard, Clock clock, CommitListener listener) {
    committer = new GroupCommitter(database, guard, clock, listener);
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
    try {
      return enqueue(new Submission<>(caller, Empty.getDefaultInstance(), command)).join();
    } catch (CompletionException failure) {
      throw failure.getCause() instanceof RuntimeException cause ? cause : failure;
    }
  }

  private synchronized <R> CompletableFuture<R> enqueue(Submission<R> submission) {
    String workspaceId = submission.caller().workspaceId();
    WorkspaceQueue queue = queues.get(workspaceId);
    if (closed) {
      return CompletableFuture.failedFuture(Refusal.stopping());
    }
    if (queuedBytes >= Limits.NODE_QUEUE_BYTES || (queue != null && isFull(queue))) {
      return CompletableFuture.failedFuture(Refusal.overloaded("writes"));
    }
    if (queue == null) {
      queue = new WorkspaceQueue();
      queues.put(workspaceId, queue);
      workers.execute(() -> commitGroups(workspaceId));
    }
    queue.waiting.addLast(submission);
    account(queue, submission.bytes());
    return submission.result();
  }

  private static boolean isFull(WorkspaceQueue queue) {
    return queue.waiting.size() >= Limits.WORKSPACE_QUEUE_COMMANDS
        || queue.bytes >= Limits.WORKSPACE_QUEUE_BYTES;
  }

  private void account(WorkspaceQueue queue, int bytes) {
    queue.bytes += bytes;
    queuedBytes += bytes;
  }

  private void commitGroups(String workspaceId) {
    boolean goesOn = true;
    while (goesOn) {
      List<Submission<?>> leftOver = List.of();
      try {
        List<Submission<?>> group = takeGroup(workspaceId);
        if (!group.isEmpty()) {
          leftOver = committer.commit(workspaceId, group);
        }
      } catch (RuntimeException | Error failure) {
        log.error("A commit could not be announced", failure);
      }
      goesOn = finishGroup(workspaceId, leftOver);
    }
  }

  private synchronized List<Submission<?>> takeGroup(String workspaceId) {
    WorkspaceQueue queue = requireNonNull(queues.get(workspaceId));
    List<Submission<?>> group = new ArrayList<>();
    int bytes = 0;
    while (!queue.waiting.isEmpty()
        && group.size() < Limits.GROUP_COMMANDS
        && bytes < Limits.GROUP_BYTES) {
      Submission<?> submission = queue.waiting.removeFirst();
      account(queue, -submission.bytes());
      if (submission.isAbandoned()) {
        submission.result().completeExceptionally(Refusal.unavailable("The caller has gone"));
      } else {
        group.add(submission);
        bytes += submission.bytes();
      }
    }
    return group;
  }

  /** Tells whether this thread is to go on with the workspace. */
  private synchronized boolean finishGroup(String workspaceId, List<Submission<?>> leftOver) {
    WorkspaceQueue queue = requireNonNull(queues.get(workspaceId));
    for (Submission<?> submission : Lists.reverse(leftOver)) {
      queue.waiting.addFirst(submission);
      account(queue, submission.bytes());
    }
    if (queue.waiting.isEmpty()) {
      queues.remove(workspaceId);
      notifyAll();
    } else if (queues.size() <= Database.WRITE_CONNECTIONS) {
      return true;
    } else {
      workers.execute(() -> commitGroups(workspaceId));
    }
    return false;
  }

  /** Refuses new commands, and finishes those that are queued. */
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
}
