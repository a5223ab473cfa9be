package dev.boardwire.server.changes;

import dev.boardwire.server.platform.Backlog;
import dev.boardwire.server.platform.Limits;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Applies commands in memory as they arrive, while the group before them commits. It has no lock
 * and no connection, so it is only a forecast: its own commit fails if another node has written, or
 * if one of its request ids has been used.
 */
final class NextGroup {
  private final Ledger ledger;
  private final Backlog<Submission<?>> backlog;
  private final Executor helpers;
  private final List<Submission<?>> applied = new ArrayList<>();
  private final AtomicBoolean isAwake = new AtomicBoolean();
  private int requestBytes;
  private volatile boolean closed;

  NextGroup(Ledger ledger, Backlog<Submission<?>> backlog, Executor helpers) {
    this.ledger = ledger;
    this.backlog = backlog;
    this.helpers = helpers;
  }

  void open() {
    backlog.onArrival(
        () -> {
          if (!closed && !isAwake.getAndSet(true)) {
            helpers.execute(this::applyWaiting);
          }
        });
  }

  private synchronized void applyWaiting() {
    isAwake.set(false);
    while (!closed
        && !ledger.isFull()
        && applied.size() < Limits.GROUP_COMMANDS
        && requestBytes < Limits.GROUP_BYTES) {
      List<Submission<?>> one = backlog.take(1);
      if (one.isEmpty()) {
        return;
      }
      if (ledger.forecast(one.get(0))) {
        applied.addAll(one);
        requestBytes += one.get(0).bytes();
      } else {
        // It waits for the lock, and those behind it keep their order.
        backlog.putBack(one);
        closed = true;
      }
    }
  }

  /** Takes no more, and returns the commands that it has applied. */
  List<Submission<?>> close() {
    closed = true;
    synchronized (this) {
      return applied;
    }
  }

  Ledger ledger() {
    return ledger;
  }
}
