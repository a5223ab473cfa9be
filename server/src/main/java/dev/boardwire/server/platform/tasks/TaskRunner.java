package dev.boardwire.server.platform.tasks;

import static dev.boardwire.server.platform.schema.Tables.TASKS;

import com.google.common.collect.ConcurrentHashMultiset;
import com.google.common.collect.Multiset;
import com.google.protobuf.ByteString;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Database;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.exception.DataAccessException;
import org.jooq.impl.DSL;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Claims due tasks under a lease, and runs them. Any number of nodes can do so at once. */
public final class TaskRunner implements AutoCloseable {

  private static final Logger log = LoggerFactory.getLogger(TaskRunner.class);
  private static final Duration POLL = Duration.ofMillis(500);
  private static final Duration MAX_PAUSE = Duration.ofHours(1);

  // Steps through the index from one queue to the next, however many tasks each holds.
  private static final String DUE_QUEUES =
      """
      with recursive heads as (
        (select kind, queue, due_time from tasks order by kind, queue, due_time limit 1)
        union all
        select next.* from heads, lateral (
          select kind, queue, due_time from tasks where (kind, queue) > (heads.kind, heads.queue)
          order by kind, queue, due_time limit 1) next)
      select kind, queue from heads where due_time <= {0} order by due_time""";

  /** The queue of each task that is running is in the multiset. */
  private record TaskKind(TaskHandler handler, Multiset<String> running, WorkerPool workers) {
    int spareIn(String queue) {
      return Math.min(
          handler.concurrency() - running.count(queue),
          handler.concurrency() * handler.busyQueues() - running.size());
    }
  }

  private record DueQueue(TaskKind kind, String queue) {}

  /** A task that is running here. */
  private record TaskRun(TaskKind kind, Task task, String leaseId, Instant start) {
    /**
     * Matches a task's row while it is this run's, and has not been scheduled anew or claimed by
     * another.
     */
    Condition held() {
      return task.row().and(TASKS.LEASE_ID.eq(leaseId));
    }
  }

  private final DSLContext sql;
  private final Map<TaskRun, Instant> leaseStarts = new ConcurrentHashMap<>();
  private final Clock clock;
  private final BooleanSupplier mayDeliver;
  private final Map<String, TaskKind> kinds = new ConcurrentHashMap<>();
  private final PeriodicRunner ticker =
      new PeriodicRunner("search for due tasks", POLL, this::poll);

  public TaskRunner(Database database, Clock clock, BooleanSupplier mayDeliver) {
    this.mayDeliver = mayDeliver;
    this.sql = database.sql();
    this.clock = clock;
  }

  public void start(List<TaskHandler> handlers) {
    for (TaskHandler handler : handlers) {
      int threads = handler.concurrency() * handler.busyQueues();
      kinds.put(
          handler.kind(),
          new TaskKind(
              handler, ConcurrentHashMultiset.create(), new WorkerPool(handler.kind(), threads)));
    }
    ticker.start();
  }

  /** Looks for due tasks now, since one has just been scheduled. */
  public void wake() {
    ticker.wake();
  }

  private synchronized void poll() {
    Instant now = clock.instant();
    leaseStarts.forEach((run, leaseStart) -> renew(run, leaseStart, now));
    for (DueQueue due : findDue(now)) {
      if (mayDeliver.getAsBoolean() || !due.kind().handler().delivers()) {
        claim(due.kind(), due.queue());
      }
    }
  }

  private List<DueQueue> findDue(Instant now) {
    List<DueQueue> found = new ArrayList<>();
    for (var due : sql.resultQuery(DUE_QUEUES, DSL.val(now)).fetch()) {
      // A newer node may know kinds that this one does not.
      TaskKind kind = kinds.get(due.get(0, String.class));
      if (kind != null && kind.handler().isReady()) {
        found.add(new DueQueue(kind, due.get(1, String.class)));
      }
    }
    return found;
  }

  /** Returns the kinds that are running here or are due, but for those that wait on the outside. */
  public synchronized List<String> unfinishedKinds() {
    // In this order, since a task schedules what follows from it before it stops running.
    List<TaskKind> unfinished = new ArrayList<>(kinds.values());
    unfinished.removeIf(kind -> kind.running().isEmpty());
    for (DueQueue due : findDue(clock.instant())) {
      unfinished.add(due.kind());
      wake();
    }
    return unfinished.stream()
        .map(TaskKind::handler)
        .filter(handler -> !handler.delivers())
        .map(TaskHandler::kind)
        .distinct()
        .toList();
  }

  private void renew(TaskRun run, Instant leaseStart, Instant now) {
    TaskHandler handler = run.kind().handler();
    if (now.isAfter(leaseStart.plus(handler.lease().dividedBy(4)))
        && now.isBefore(run.start().plus(handler.maxRunTime()))) {
      sql.update(TASKS).set(TASKS.DUE_TIME, now.plus(handler.lease())).where(run.held()).execute();
      leaseStarts.replace(run, now);
    }
  }

  private void claim(TaskKind kind, String queue) {
    int spare = kind.spareIn(queue);
    if (spare <= 0) {
      return;
    }
    Instant now = clock.instant();
    String leaseId = Ids.next();
    // Materialized, since a subquery that ran again would claim more than its limit.
    var due =
        DSL.name("due")
            .asMaterialized(
                DSL.select(TASKS.WORKSPACE_ID, TASKS.KIND, TASKS.KEY)
                    .from(TASKS)
                    .where(
                        TASKS.KIND.eq(kind.handler().kind()),
                        TASKS.QUEUE.eq(queue),
                        TASKS.DUE_TIME.le(now))
                    .orderBy(TASKS.DUE_TIME)
                    .limit(spare)
                    .forUpdate()
                    .skipLocked());
    List<Task> claimed =
        sql.with(due)
            .update(TASKS)
            .set(TASKS.LEASE_ID, leaseId)
            .set(TASKS.DUE_TIME, now.plus(kind.handler().lease()))
            .set(TASKS.ATTEMPTS, TASKS.ATTEMPTS.plus(1))
            .from(due)
            .where(
                DSL.row(TASKS.WORKSPACE_ID, TASKS.KIND, TASKS.KEY)
                    .eq(due.field(TASKS.WORKSPACE_ID), due.field(TASKS.KIND), due.field(TASKS.KEY)))
            .returningResult(TASKS.WORKSPACE_ID, TASKS.KEY, TASKS.PAYLOAD, TASKS.ATTEMPTS)
            .fetch(
                row ->
                    new Task(
                        row.value1(),
                        kind.handler().kind(),
                        row.value2(),
                        ByteString.copyFrom(row.value3()),
                        queue,
                        row.value4()));
    for (Task task : claimed) {
      kind.running().add(queue);
      TaskRun run = new TaskRun(kind, task, leaseId, now);
      leaseStarts.put(run, now);
      kind.workers().execute(() -> run(run));
    }
  }

  private void run(TaskRun run) {
    TaskKind kind = run.kind();
    Task task = run.task();
    Condition held = run.held();
    try {
      try {
        kind.handler()
            .run(task)
            .ifPresentOrElse(
                pause -> release(held, pause, 0),
                () -> sql.deleteFrom(TASKS).where(held).execute());
      } catch (RuntimeException failure) {
        log.warn("Task {} {} failed at try {}", task.kind(), task.key(), task.attempts(), failure);
        release(held, pauseAfter(task.attempts()), task.attempts());
      }
    } catch (DataAccessException outage) {
      log.warn("Task {} {} will run again when its lease ends", task.kind(), task.key());
    } finally {
      leaseStarts.remove(run);
      kind.running().remove(task.queue());
      wake();
    }
  }

  private void release(Condition held, Duration pause, int attempts) {
    sql.update(TASKS)
        .set(TASKS.DUE_TIME, clock.instant().plus(pause))
        .set(TASKS.ATTEMPTS, attempts)
        .setNull(TASKS.LEASE_ID)
        .where(held)
        .execute();
  }

  /** Returns a pause that doubles with each failure, up to an hour, less a random part. */
  public static Duration pauseAfter(int attempts) {
    long longest = Math.min(1000L << Math.min(attempts, 20), MAX_PAUSE.toMillis());
    return Duration.ofMillis(ThreadLocalRandom.current().nextLong(longest / 2, longest));
  }

  @Override
  public void close() {
    ticker.close();
    kinds.values().forEach(kind -> kind.workers().close());
  }
}
