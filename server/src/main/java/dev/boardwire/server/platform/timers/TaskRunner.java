package dev.boardwire.server.platform.timers;

import static dev.boardwire.server.platform.schema.Tables.TASKS;
import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Ticker;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.database.Database;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.exception.DataAccessException;
import org.jooq.impl.DSL;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Claims due tasks under a lease, and runs them. Any number of nodes can do so at once. */
public final class TaskRunner implements AutoCloseable {
  /** A task that is not finished in this time, as after a crash, is claimed again. */
  public static final Duration LEASE = Duration.ofMinutes(1);

  private static final Logger log = LoggerFactory.getLogger(TaskRunner.class);
  private static final Duration POLL = Duration.ofMillis(500);
  private static final Duration LONGEST_PAUSE = Duration.ofHours(1);

  private record Kind(TaskHandler handler, Semaphore spare, Workers workers) {}

  private final DSLContext sql;
  private final Clock clock;
  private final Map<String, Kind> kinds = new ConcurrentHashMap<>();
  private final Ticker ticker = new Ticker("search for due tasks", POLL, this::poll);

  public TaskRunner(Database database, Clock clock) {
    this.sql = database.sql();
    this.clock = clock;
  }

  public void start(List<TaskHandler> handlers) {
    for (TaskHandler handler : handlers) {
      int threads = handler.concurrency();
      kinds.put(
          handler.kind(),
          new Kind(handler, new Semaphore(threads), new Workers(handler.kind(), threads)));
    }
    ticker.start();
  }

  /** Looks for due tasks now, since one has just been scheduled. */
  public void wake() {
    ticker.wake();
  }

  private void poll() {
    // One look for all the kinds, since nearly always none is due.
    Field<String> name = DSL.field(DSL.name("known", "kind"), String.class);
    sql.select(name)
        .from(DSL.unnest(kinds.keySet().toArray(String[]::new)).as("known", "kind"))
        .whereExists(
            DSL.selectOne()
                .from(TASKS)
                .where(TASKS.KIND.eq(name), TASKS.DUE_TIME.le(clock.instant())))
        .fetch(name)
        .forEach(due -> claim(requireNonNull(kinds.get(due))));
  }

  private void claim(Kind kind) {
    int spare = kind.spare().availablePermits();
    if (spare == 0) {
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
                    .where(TASKS.KIND.eq(kind.handler().kind()), TASKS.DUE_TIME.le(now))
                    .orderBy(TASKS.DUE_TIME)
                    .limit(spare)
                    .forUpdate()
                    .skipLocked());
    List<Task> claimed =
        sql.with(due)
            .update(TASKS)
            .set(TASKS.LEASE_ID, leaseId)
            .set(TASKS.DUE_TIME, now.plus(LEASE))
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
                        row.value4()));
    for (Task task : claimed) {
      kind.spare().acquireUninterruptibly();
      kind.workers().execute(() -> run(kind, task, leaseId));
    }
  }

  private void run(Kind kind, Task task, String leaseId) {
    // If it was scheduled anew or claimed by another meanwhile, the row is no longer this run's.
    Condition held = task.row().and(TASKS.LEASE_ID.eq(leaseId));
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
      kind.spare().release();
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

  private static Duration pauseAfter(int attempts) {
    long longest = Math.min(1000L << Math.min(attempts, 20), LONGEST_PAUSE.toMillis());
    return Duration.ofMillis(ThreadLocalRandom.current().nextLong(longest / 2, longest));
  }

  @Override
  public void close() {
    ticker.close();
    kinds.values().forEach(kind -> kind.workers().close());
  }
}
