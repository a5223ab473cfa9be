package dev.boardwire.dist;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardPattern;
import dev.boardwire.v1.CreateScheduleRequest;
import dev.boardwire.v1.Schedule;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CrashTest {
  private static final int WRITERS = 8;

  @TempDir Path folder;

  private final Set<String> acknowledged = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean writing = new AtomicBoolean(true);

  private void keepWriting(Boardwire client, TestBoard board) {
    while (writing.get()) {
      Card card = board.addCard("Todo", "Card");
      client.cards().move(card.getId(), board.laneId("Done"), Places.first());
      acknowledged.add(card.getId());
    }
  }

  private void awaitMoreWrites() {
    int before = acknowledged.size();
    await().atMost(Duration.ofMinutes(1)).until(() -> acknowledged.size() > before + 100);
  }

  @Test
  void killedAmidWritesItStartsAgainWithEveryWriteOnceAndALiveBoardMissesNothing()
      throws Exception {
    String port = Installation.freePort();
    ExecutorService threads = Executors.newFixedThreadPool(WRITERS);
    try (Installation installation = new Installation(folder)) {
      installation.serve(port);
      try (Boardwire client = installation.connect()) {
        TestBoard board = TestBoard.create(client, "Busy", "Todo", "Done");
        long start = board.revision();
        List<Long> seen = Collections.synchronizedList(new ArrayList<>());
        LiveBoard live =
            client.boards().live(board.id(), (copy, change) -> seen.add(change.getRevision()));
        List<CompletableFuture<Void>> writers =
            Stream.generate(
                    () -> CompletableFuture.runAsync(() -> keepWriting(client, board), threads))
                .limit(WRITERS)
                .toList();
        awaitMoreWrites();

        // First the server alone, which leaves its database running.
        installation.kill();
        installation.serve(port);
        awaitMoreWrites();

        // Then the database with it, as when the machine loses power.
        ProcessHandle database = installation.database().orElseThrow();
        List<ProcessHandle> backends = database.children().toList();
        database.destroyForcibly();
        backends.forEach(ProcessHandle::destroyForcibly);
        installation.kill();
        installation.serve(port);
        awaitMoreWrites();

        writing.set(false);
        writers.forEach(CompletableFuture::join);
        BoardContent fresh = board.content();
        assertThat(fresh.cards(board.laneId("Todo"))).isEmpty();
        assertThat(fresh.cards(board.laneId("Done")).stream().map(Card::getId).sorted().toList())
            .isEqualTo(acknowledged.stream().sorted().toList());
        assertThat(live.awaitRevision(fresh.revision())).isEqualTo(fresh);
        await()
            .untilAsserted(
                () ->
                    assertThat(List.copyOf(seen))
                        .isEqualTo(
                            LongStream.rangeClosed(start + 1, start + 2L * acknowledged.size())
                                .boxed()
                                .toList()));
      }
    } finally {
      writing.set(false);
      threads.shutdownNow();
    }
  }

  /** The first card of each of these schedules is due at once, so the kill falls among them. */
  @Test
  void killedAmidSchedulesItMakesEachCardOnce() throws Exception {
    String port = Installation.freePort();
    try (Installation installation = new Installation(folder)) {
      installation.serve(port);
      try (Boardwire client = installation.connect()) {
        TestBoard board = TestBoard.create(client, "Recurring", "Todo");
        List<String> titles = IntStream.range(0, 100).mapToObj(index -> "Card " + index).toList();
        titles.stream()
            .map(
                title ->
                    client
                        .schedules()
                        .createAsync(
                            CreateScheduleRequest.newBuilder()
                                .setSchedule(
                                    Schedule.newBuilder()
                                        .setAfterDone(
                                            com.google.protobuf.Duration.newBuilder()
                                                .setSeconds(3600))
                                        .setCard(
                                            CardPattern.newBuilder()
                                                .setLaneId(board.laneId("Todo"))
                                                .setTitle(title)))
                                .build()))
            .toList()
            .forEach(CompletableFuture::join);
        await()
            .pollInterval(Duration.ofMillis(5))
            .until(() -> board.lane("Todo").getCardCount() > 0);
        installation.kill();
        Instant killTime = Instant.now();
        installation.serve(port);
        await()
            .atMost(Duration.ofMinutes(1))
            .until(
                () ->
                    client.schedules().list(board.id()).stream().noneMatch(Schedule::hasNextTime));
        assertThat(board.titlesIn("Todo")).containsExactlyInAnyOrderElementsOf(titles);
        assertThat(board.content().allCards())
            .anyMatch(card -> card.getCreateTime().getSeconds() >= killTime.getEpochSecond());
      }
    }
  }
}
