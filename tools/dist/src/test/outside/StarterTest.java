package com.example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.ClaimedCard;
import dev.boardwire.spring.BoardwireTest;
import dev.boardwire.spring.BoardwireWorker;
import dev.boardwire.spring.BoardwireWorkers;
import dev.boardwire.v1.Card;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Import;
import org.springframework.test.util.ReflectionTestUtils;

/** What the starter does beyond the example, which this runs beside under each version of Boot. */
@BoardwireTest
@Import(StarterTest.Slow.class)
class StarterTest {
  static class Slow {
    final CompletableFuture<Card> begun = new CompletableFuture<>();
    final CompletableFuture<Void> mayEnd = new CompletableFuture<>();

    @BoardwireWorker(board = "${board:Refunds}", lane = "Rejected", then = "Paid")
    void work(ClaimedCard job) {
      begun.complete(job.card());
      mayEnd.join();
    }
  }

  @Autowired ApplicationContext context;
  @Autowired Boardwire wire;
  @Autowired Slow slow;

  private String health() {
    return String.valueOf(
        ReflectionTestUtils.<Object>invokeMethod(
            context.getBean("boardwireHealthIndicator"), "health"));
  }

  @Test
  void healthAndMetersFollowTheWorkersAndAStopLetsAJobFinish(@Autowired MeterRegistry meters) {
    assertThat(health()).startsWith("UP");
    wire.lanes().delete(wire.find().laneId("Refunds", "Check"));
    await().atMost(Duration.ofMinutes(1)).until(() -> health().contains(".check has stopped"));

    wire.cards().create(wire.find().laneId("Refunds", "Rejected"), "Slow");
    String cardId = slow.begun.join().getId();
    CompletableFuture<Void> stopped = new CompletableFuture<>();
    context.getBean(BoardwireWorkers.class).stop(() -> stopped.complete(null));
    assertThat(stopped).isNotDone();
    slow.mayEnd.complete(null);
    stopped.join();

    assertThat(wire.cards().get(cardId).getLaneId())
        .isEqualTo(wire.find().laneId("Refunds", "Paid"));
    assertThat(meters.get("boardwire.jobs").tag("outcome", "OK").timer().count()).isOne();
    assertThat(
            meters
                .get("boardwire.calls")
                .tag("rpc", "boardwire.v1.CardService/CreateCard")
                .timer()
                .count())
        .isOne();
  }
}
