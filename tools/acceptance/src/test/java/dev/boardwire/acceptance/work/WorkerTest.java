package dev.boardwire.acceptance.work;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import dev.boardwire.client.Commit;
import dev.boardwire.client.Worker;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Claim;
import dev.boardwire.v1.CommitResponse;
import dev.boardwire.v1.TableRecord;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The SDK's worker. */
class WorkerTest extends WorkFixture {
  private final List<String> errors = new CopyOnWriteArrayList<>();

  private Worker.Builder worker() {
    return wire.claims()
        .worker(queue)
        .onFailure((card, failure) -> errors.add(card.getTitle() + ": " + failure.getMessage()));
  }

  private void addJobs(int count) {
    Commit commit = admin.commit();
    IntStream.range(0, count).forEach(index -> commit.createCard(queue, Integer.toString(index)));
    commit.apply();
  }

  @Test
  void jobsFinishInGroupsAndARefusalFailsOnlyItsOwn() {
    String tableId = newPayouts();
    admin.records().create(tableId, Map.of("order", "7"));
    addJobs(200);
    Set<Long> revisions = ConcurrentHashMap.newKeySet();

    worker()
        .concurrency(16)
        .untilIdle(Duration.ZERO)
        .start(
            job -> {
              String order = job.card().getTitle();
              if (order.equals("11")) {
                throw new IOException("The bank is closed");
              }
              if (!order.equals("13")) {
                CommitResponse own =
                    job.finish(
                        done, commit -> commit.createRecord(tableId, Map.of("order", order)));
                assertThat(
                        own.getResults(0)
                            .getCreateRecord()
                            .getRecord()
                            .getValuesOrThrow("order")
                            .getText())
                    .isEqualTo(order);
                revisions.add(own.getRevision());
              }
            })
        .await();

    assertThat(errors)
        .containsExactlyInAnyOrder(
            "7: mutations[0].create_record.values.order: \"7\" is already taken",
            "11: The bank is closed",
            "13: The job neither finished nor released its card");
    assertThat(admin.cards().list(queue))
        .extracting(card -> card.getTitle() + ": " + card.getLastError())
        .containsExactlyInAnyOrderElementsOf(errors);
    assertThat(admin.records().list(tableId)).hasSize(198);
    assertThat(revisions).hasSizeLessThan(197);
  }

  @Test
  void finishThatIsNotAwaitedFailsItsAttemptIfRefusedAndAStopWaitsForIt() {
    String tableId = newPayouts();
    admin.records().create(tableId, Map.of("order", "7"));
    addJobs(100);

    worker()
        .untilIdle(Duration.ZERO)
        .start(
            job ->
                job.finishAsync(
                    done,
                    commit -> commit.createRecord(tableId, Map.of("order", job.card().getTitle()))))
        .await();

    assertThat(errors)
        .containsExactly("7: mutations[0].create_record.values.order: \"7\" is already taken");
    assertThat(admin.cards().list(queue))
        .extracting(Card::getTitle, Card::getAttempts)
        .containsExactly(tuple("7", 1));
    assertThat(admin.records().list(tableId)).hasSize(100);
  }

  @Test
  void idleTimeCountsFromTheEndOfTheLastJob() {
    add("Slow");
    AtomicLong ended = new AtomicLong();

    worker()
        .untilIdle(Duration.ofMillis(300))
        .start(
            job -> {
              // Nothing is ready, so this waits for longer than the worker's idle timeout.
              wire.claims().next(doing, Duration.ofMillis(500));
              job.finish(done);
              ended.set(System.nanoTime());
            })
        .await();

    assertThat(Duration.ofNanos(System.nanoTime() - ended.get()))
        .isGreaterThan(Duration.ofMillis(300));
  }

  @Test
  void jobsThatNeedTheSameVersionAreNotGroupedSoOnlyOneWins() {
    String tableId = newPayouts();
    TableRecord balance = admin.records().create(tableId, Map.of("amount", 10));
    addJobs(8);
    CyclicBarrier together = new CyclicBarrier(8);

    worker()
        .concurrency(8)
        .untilIdle(Duration.ZERO)
        .start(
            job -> {
              together.await();
              job.finish(
                  done,
                  commit ->
                      commit
                          .ifUnchanged(balance)
                          .updateRecord(tableId, balance.getId(), Map.of("amount", 0)));
            })
        .await();

    assertThat(board.titlesIn("Done")).hasSize(1);
    assertThat(errors).hasSize(7);
  }

  @Test
  void stopWaitsForRunningJobsAndReleasesThoseClaimedAhead() throws InterruptedException {
    addJobs(50);
    CountDownLatch proceed = new CountDownLatch(1);
    Worker worker =
        worker()
            .prefetch(5)
            .start(
                job -> {
                  if (heldCards().size() > 1) {
                    proceed.await();
                  }
                  job.finish(done);
                });
    await().until(() -> heldCards().size() > 1);

    worker.stop();

    assertThat(heldCards()).hasSizeLessThanOrEqualTo(6);
    proceed.countDown();
    worker.await();
    assertThat(admin.cards().list(queue))
        .isNotEmpty()
        .allMatch(card -> !card.hasClaim() && card.getAttempts() == 0);
    assertThat(errors).isEmpty();
  }

  private List<Card> heldCards() {
    return admin.cards().list(queue).stream().filter(Card::hasClaim).toList();
  }

  @Test
  void slowJobKeepsItsLeaseAndClaimsNothingAhead() {
    addJobs(3);
    CountDownLatch proceed = new CountDownLatch(1);
    try (Worker worker =
        worker()
            .lease(Duration.ofSeconds(1))
            .start(
                job -> {
                  proceed.await();
                  job.finish(done);
                })) {
      Claim first = heldCards().get(0).getClaim();

      server.clock().advance(Duration.ofMillis(900));

      await().until(() -> !heldCards().get(0).getClaim().equals(first));
      assertThat(heldCards())
          .extracting(card -> card.getClaim().getId())
          .containsExactly(first.getId());
      proceed.countDown();
      await().until(() -> board.titlesIn("Done").size() == 3);
      assertThat(worker.ended()).isNotDone();
    }
  }

  @Test
  void workerOutlastsARestartAndEndsWhenItsLaneIsGone() {
    assertRefused(
        ERROR_REASON_NOT_FOUND, () -> wire.claims().worker(newId()).start(job -> job.finish(done)));
    try (Worker worker = worker().start(job -> job.finish(done))) {
      server.node().stop();
      server.node().start();
      add("After");
      await().atMost(Duration.ofMinutes(1)).until(() -> board.titlesIn("Done").size() == 1);

      admin.lanes().delete(queue);

      assertRefused(ERROR_REASON_NOT_FOUND, worker::await);
    }
  }
}
