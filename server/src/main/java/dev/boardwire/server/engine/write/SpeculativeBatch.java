package dev.boardwire.server.engine.write;

import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.concurrent.Backlog;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Applies commands in memory as they arrive, while the group before them commits. It has no lock
 * and no connection, so it is only a forecast: its own commit fails if another node has written, or
 * if one of its request ids has been used.
 */
final class SpeculativeBatch {
  private final CommitBatch ledger;
  private final Backlog<PendingCommand<?>> backlog;
  private final Executor helpers;
  private final List<PendingCommand<?>> applied = new ArrayList<>();
  private final AtomicBoolean isAwake = new AtomicBoolean();
  private int requestBytes;
  private boolean isEnough;
  private volatile boolean closed;

  SpeculativeBatch(CommitBatch ledger, Backlog<PendingCommand<?>> backlog, Executor helpers) {
    this.ledger = ledger;
    this.backlog = backlog;
    this.helpers = helpers;
  }

  void open() {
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
      if (ledger.forecast(next)) {
        applied.add(next);
        requestBytes += next.bytes();
        count++;
        isEnough =
            ledger.isFull()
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

  CommitBatch ledger() {
    return ledger;
  }
}
