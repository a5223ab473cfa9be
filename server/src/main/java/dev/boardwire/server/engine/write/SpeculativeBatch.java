package dev.boardwire.server.engine.write;

import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.concurrent.Backlog;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Applies commands in memory as they arrive, while the group before them commits. It has no lock
 * and no connection, so it is only speculative: its own commit fails if another node has written,
 * or if one of its request ids has been used.
 */
final class SpeculativeBatch {
  /** The run of commits after which no other node is likely to write between the next two. */
  private static final int UNDISTURBED_COMMITS = 16;

  /** A batch judges tokens, and stamps changes, by the time at which it began. */
  private static final Duration MAX_AGE = Duration.ofMillis(100);

  /**
   * Ends a command that needs the database. It is an error so that no handler of failures takes it.
   */
  private static final class DatabaseNeededError extends Error {
    private static final long serialVersionUID = 1;

    DatabaseNeededError() {
      super("A speculative batch has no database", null, false, false);
    }
  }

  private final CommitBatch batch;
  private final WriteEnvironment environment;
  private final Backlog<PendingCommand<?>> backlog;
  private final Executor helpers;
  private final List<PendingCommand<?>> applied = new ArrayList<>();
  private final AtomicBoolean isAwake = new AtomicBoolean();
  private int requestBytes;
  private boolean isEnough;
  private boolean hasNeededDatabase;
  private volatile boolean closed;

  SpeculativeBatch(
      CommitBatch previous,
      WriteEnvironment environment,
      Backlog<PendingCommand<?>> backlog,
      Executor helpers) {
    batch = previous.next();
    this.environment = environment;
    this.backlog = backlog;
    this.helpers = helpers;
  }

  static boolean isWorthwhileAfter(CommitBatch previous) {
    return previous.rows().undisturbedCommits() >= UNDISTURBED_COMMITS;
  }

  void open() {
    batch
        .rows()
        .useConnection(
            () -> {
              hasNeededDatabase = true;
              throw new DatabaseNeededError();
            });
    backlog.onArrival(
        () -> {
          if (!closed && !isAwake.getAndSet(true)) {
            helpers.execute(this::applyWhileOpen);
          }
        });
  }

  private synchronized void applyWhileOpen() {
    isAwake.set(false);
    if (!closed) {
      applyWaiting();
    }
  }

  private void applyWaiting() {
    if (isEnough) {
      return;
    }
    List<PendingCommand<?>> waiting = backlog.take(Limits.GROUP_COMMANDS - applied.size());
    int count = 0;
    while (count < waiting.size() && !isEnough) {
      PendingCommand<?> next = waiting.get(count);
      if (tryApply(next)) {
        applied.add(next);
        requestBytes += next.bytes();
        count++;
        isEnough =
            batch.isFull()
                || applied.size() == Limits.GROUP_COMMANDS
                || requestBytes >= Limits.GROUP_BYTES;
      } else {
        // It waits for the lock, and those behind it keep their order.
        isEnough = true;
      }
    }
    backlog.putBack(waiting.subList(count, waiting.size()));
    if (isEnough) {
      closed = true;
    }
  }

  /**
   * Applies a command if it succeeds on what is in memory, and otherwise leaves no trace. Even a
   * refusal must wait for the lock, since the request may be the repeat of a success.
   */
  private boolean tryApply(PendingCommand<?> command) {
    if (environment.clock().instant().isAfter(batch.now().plus(MAX_AGE))) {
      return false;
    }
    batch.rows().mark();
    hasNeededDatabase = false;
    try {
      batch.applyOrThrow(
          new WriteContext(batch, command.caller(), command.overrideReason()),
          command,
          this::requireNoDatabaseNeeded);
      environment.listener().speculated(true);
      return true;
    } catch (RuntimeException | Error failure) {
      batch.rows().undo();
      environment.listener().speculated(false);
      return false;
    }
  }

  /** Discards a command that has needed the database, even if it caught the error. */
  private void requireNoDatabaseNeeded() {
    if (hasNeededDatabase) {
      throw new DatabaseNeededError();
    }
  }

  /** Takes no more, and returns the commands that it has applied. */
  List<PendingCommand<?>> close() {
    closed = true;
    synchronized (this) {
      return applied;
    }
  }

  /**
   * Applies what the helpers had no time for, and returns the whole group. Commits would otherwise
   * shrink just when the processors are short.
   */
  List<PendingCommand<?>> complete() {
    closed = true;
    synchronized (this) {
      applyWaiting();
      return applied;
    }
  }

  CommitBatch batch() {
    return batch;
  }
}
