package dev.boardwire.bench;

import com.github.kagkarlsson.scheduler.Scheduler;
import com.github.kagkarlsson.scheduler.event.AbstractSchedulerListener;
import com.github.kagkarlsson.scheduler.task.ExecutionComplete;
import com.github.kagkarlsson.scheduler.task.helper.Tasks;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.zaxxer.hikari.HikariDataSource;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/** Empty jobs under db-scheduler with lock-and-fetch, on the PostgreSQL that the server uses. */
final class DbScheduler implements AutoCloseable {
  private static final String TABLE =
      """
      create table scheduled_tasks (
        task_name text not null, task_instance text not null, task_data bytea,
        execution_time timestamptz not null, picked boolean not null, picked_by text,
        last_success timestamptz, last_failure timestamptz, consecutive_failures int,
        last_heartbeat timestamptz, version bigint not null, priority smallint,
        primary key (task_name, task_instance));
      create index on scheduled_tasks (execution_time);
      create index on scheduled_tasks (last_heartbeat)""";

  private static final String FILL =
      """
      insert into scheduled_tasks (task_name, task_instance, execution_time, picked, version)
      select 'job', number::text, now() - interval '1 minute', false, 1 from generate_series(1, %d) number""";

  private final Postgres database;
  private final HikariDataSource pool = new HikariDataSource();

  DbScheduler(Programs programs, Product product) throws SQLException {
    database = product.database().scratch(programs);
    database.execute(TABLE);
    pool.setJdbcUrl(database.jdbcUrl());
    pool.setMaximumPoolSize(JobBench.WORKERS);
  }

  /** Runs so many jobs, and measures until the last has been deleted. */
  @CanIgnoreReturnValue
  Sample drain(int jobs) throws SQLException, InterruptedException {
    database.execute(FILL.formatted(jobs));
    database.execute("vacuum analyze");
    CountDownLatch left = new CountDownLatch(jobs);
    Histogram micros = Sample.histogram();
    Scheduler scheduler =
        Scheduler.create(pool, Tasks.oneTime("job").execute((instance, context) -> {}))
            .threads(JobBench.WORKERS)
            .pollUsingLockAndFetch(1.0, 4.0)
            .pollingInterval(Duration.ofMillis(100))
            .addSchedulerListener(
                new AbstractSchedulerListener() {
                  @Override
                  public void onExecutionComplete(ExecutionComplete done) {
                    micros.recordValue(
                        Math.max(
                            0,
                            ChronoUnit.MICROS.between(
                                done.getTimeDone().minus(done.getDuration()), Instant.now())));
                    left.countDown();
                  }
                })
            .build();
    long start = System.nanoTime();
    scheduler.start();
    BenchException.check(left.await(10, TimeUnit.MINUTES), "db-scheduler did not finish its jobs");
    long elapsed = System.nanoTime() - start;
    scheduler.stop();
    BenchException.check(
        database.ask("select count(*) from scheduled_tasks").equals("0"),
        "db-scheduler left jobs behind");
    return Sample.of(jobs * 1e9 / elapsed, micros);
  }

  @Override
  public void close() {
    pool.close();
  }
}
