package dev.boardwire.server.platform.concurrent;

import dev.boardwire.server.platform.Refusal;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Executor;

/** Shares workers out, so that one caller's slow work cannot hold all of them. */
public final class FairExecutor {
  private static final class JobQueue {
    final Queue<Runnable> waiting = new ArrayDeque<>();
    int running;
  }

  private final String work;
  private final Executor workers;
  private final int runningEach;
  private final int waitingInAll;
  private final Map<String, JobQueue> queues = new HashMap<>();
  private int taken;

  /** The workers' own queue must be unbounded, since the bound is here. */
  public FairExecutor(String work, Executor workers, int runningEach, int waitingInAll) {
    this.work = work;
    this.workers = workers;
    this.runningEach = runningEach;
    this.waitingInAll = waitingInAll;
  }

  /** Returns an executor for one caller's work. It throws a {@code Refusal} when too much waits. */
  public Executor of(String caller) {
    return task -> add(caller, task);
  }

  private synchronized void add(String caller, Runnable task) {
    // One caller gets only a part of the queue, too.
    if (taken >= waitingInAll
        || (queues.containsKey(caller) && queues.get(caller).waiting.size() >= waitingInAll / 4)) {
      throw Refusal.overloaded(work);
    }
    taken++;
    JobQueue queue = queues.computeIfAbsent(caller, key -> new JobQueue());
    if (queue.running < runningEach) {
      queue.running++;
      start(caller, queue, task);
    } else {
      queue.waiting.add(task);
    }
  }

  private void start(String caller, JobQueue queue, Runnable task) {
    workers.execute(
        () -> {
          try {
            task.run();
          } finally {
            finish(caller, queue);
          }
        });
  }

  private synchronized void finish(String caller, JobQueue queue) {
    taken--;
    if (!queue.waiting.isEmpty()) {
      start(caller, queue, queue.waiting.remove());
    } else if (--queue.running == 0) {
      queues.remove(caller);
    }
  }
}
