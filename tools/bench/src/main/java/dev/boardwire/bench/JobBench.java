package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Worker;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.Lane;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/**
 * Empty jobs that the SDK's worker claims and finishes, beside db-scheduler, and on a database
 * without statistics.
 */
final class JobBench {
  static final int WORKERS = 32;
  private static final int JOBS = 30_000;
  private static final int BATCH_CARDS = 1000;

  private static final String NEVER_ANALYSE =
      """
      do $$ declare name regclass; begin
        for name in select oid from pg_class where relkind = 'r' and relnamespace = current_schema()::regnamespace loop
          execute format('alter table %s set (autovacuum_enabled = off)', name);
        end loop;
      end $$""";

  private final Plan plan;
  private final int jobs;

  JobBench(Plan plan) {
    this.plan = plan;
    jobs = plan.size(plan.isQuick() ? JOBS / 3 : JOBS);
  }

  /** The fresh server's database gets no statistics but those that the server itself asks for. */
  List<Row> run(Programs programs, Product analysed, Product fresh) throws Exception {
    fresh.database().execute(NEVER_ANALYSE);
    System.err.println("Warming up jobs");
    for (int round = 0; round < (plan.isQuick() ? 2 : 4); round++) {
      drain(analysed, true);
      drain(fresh, false);
    }
    try (DbScheduler baseline = new DbScheduler(programs, analysed)) {
      baseline.drain(2 * jobs);
      return List.of(
          Row.measure(
              "Jobs claimed and finished a second",
              Row.Figure.RATE,
              0.5,
              () -> drain(analysed, true),
              () -> baseline.drain(jobs)),
          Row.measure(
              "The same on a new database",
              Row.Figure.RATE,
              0.7,
              () -> drain(fresh, false),
              () -> drain(analysed, true)),
          Row.measure(
              "Jobs that each wait for their commit",
              Row.Figure.RATE,
              0.3,
              () -> drain(analysed, true, /* waits= */ true),
              () -> baseline.drain(jobs)));
    }
  }

  @CanIgnoreReturnValue
  private Sample drain(Product product, boolean isAnalysed)
      throws SQLException, InterruptedException {
    return drain(product, isAnalysed, /* waits= */ false);
  }

  private Sample drain(Product product, boolean isAnalysed, boolean waits)
      throws SQLException, InterruptedException {
    List<Lane> lanes = product.newBoard(2);
    String doneId = lanes.get(1).getId();
    CreateCardRequest card =
        CreateCardRequest.newBuilder()
            .setCard(Card.newBuilder().setLaneId(lanes.get(0).getId()).setTitle("Job"))
            .build();
    for (int made = 0; made < jobs; made += BATCH_CARDS) {
      product
          .admin()
          .cards()
          .batchCreate(
              BatchCreateCardsRequest.newBuilder()
                  .addAllRequests(Collections.nCopies(BATCH_CARDS, card))
                  .build());
    }
    if (isAnalysed) {
      product.database().execute("vacuum analyze");
    }
    CountDownLatch left = new CountDownLatch(jobs);
    Histogram micros = Sample.histogram();
    try (Boardwire wire = product.connect()) {
      long start = System.nanoTime();
      Worker worker =
          wire.claims()
              .worker(lanes.get(0).getId())
              .concurrency(WORKERS)
              .start(
                  job -> {
                    long began = System.nanoTime();
                    CompletableFuture<?> finished =
                        waits
                            ? CompletableFuture.completedFuture(job.finish(doneId))
                            : job.finishAsync(doneId);
                    var unused =
                        finished.thenRun(
                            () -> {
                              micros.recordValue(Sample.microsSince(began));
                              left.countDown();
                            });
                  });
      try (worker) {
        BenchException.check(
            left.await(10, TimeUnit.MINUTES), "The worker did not finish its jobs");
        Sample sample = Sample.of(micros, System.nanoTime() - start);
        BenchException.check(
            wire.lanes().get(doneId).getCardCount() == jobs, "Not every job's card is done");
        return sample;
      }
    }
  }
}
