package dev.boardwire.acceptance.work;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.Timestamp;
import com.google.protobuf.util.Durations;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Places;
import dev.boardwire.client.TableClient;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardsRequest;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Moment;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * What claims cost the database, by its own counts of the rows that it reads. Its tables are never
 * analysed.
 */
class ClaimCostTest {
  private static final String ROWS_READ =
      """
      select (select sum(idx_tup_read) from pg_stat_user_indexes where relname ~ 'card')
        + (select sum(seq_tup_read) from pg_stat_user_tables where relname ~ 'card')""";

  /** Each attempt under the lock looks its request id up. */
  private static final String ATTEMPTS =
      "select idx_scan from pg_stat_user_tables where relname = 'requests'";

  @RegisterExtension final TestServer server = new TestServer();

  private Boardwire wire;
  private StoredData data;
  private TestBoard board;

  @BeforeEach
  void makeBoard() {
    wire = server.client();
    data = new StoredData(server);
    data.ask("alter table cards set (autovacuum_enabled = off)");
    board = server.newBoard("Queue", "Done");
  }

  /** A connection reports its counts when it closes. */
  private long counted(String query) {
    server.node().stop();
    await()
        .until(
            () ->
                data.ask(
                            "select pid from pg_stat_activity where datname = current_database() and backend_type = 'client backend'")
                        .size()
                    == 1);
    long count = Long.parseLong(data.ask(query).get(0));
    server.node().start();
    return count;
  }

  private void addThousand(Card.Builder card) {
    wire.cards()
        .batchCreate(
            BatchCreateCardsRequest.newBuilder()
                .addAllRequests(
                    Collections.nCopies(
                        1000,
                        CreateCardRequest.newBuilder()
                            .setCard(card.setLaneId(board.laneId("Queue")).setTitle("Job"))
                            .build()))
                .build());
  }

  @Test
  void nextCardIsFoundWithoutReadingThoseThatAreClaimedBlockedWaitingOrOfOtherLabels() {
    String labelId = wire.labels().create(board.id(), "Wanted", "").getId();
    ClaimCardsRequest.Builder claim =
        ClaimCardsRequest.newBuilder().setLaneId(board.laneId("Queue"));
    addThousand(Card.newBuilder().addLabelIds(labelId));
    wire.claims().cards(claim.setMaxCards(1000).build());
    addThousand(
        Card.newBuilder()
            .addLabelIds(labelId)
            .addBlockerIds(board.addCard("Done", "Blocker").getId()));
    addThousand(
        Card.newBuilder().addLabelIds(labelId).setStart(Moment.newBuilder().setDate("2999-01-01")));
    addThousand(
        Card.newBuilder()
            .addLabelIds(labelId)
            .setStart(
                Moment.newBuilder()
                    .setTime(
                        Timestamp.newBuilder()
                            .setSeconds(server.clock().instant().getEpochSecond() + 3600))));
    addThousand(
        Card.newBuilder().addLabelIds(wire.labels().create(board.id(), "Other", "").getId()));
    addThousand(Card.newBuilder().addLabelIds(labelId));
    server.awaitBackgroundWork();
    data.ask("vacuum cards, free_card_labels");
    long before = counted(ROWS_READ);

    for (String label : List.of(labelId, "", labelId, "")) {
      assertThat(wire.claims().cards(claim.setLabelId(label).setMaxCards(2).build()).getCardsList())
          .hasSize(2);
    }

    assertThat(counted(ROWS_READ) - before).isLessThan(200);
  }

  @Test
  void plansThatWereMadeForAnEmptyBoardStayCheapOnceItHasGrown() {
    Card card = board.addCard("Queue", "Moved");
    IntConsumer move =
        index ->
            wire.cards()
                .move(
                    card.getId(), board.laneId(index % 2 == 0 ? "Done" : "Queue"), Places.first());
    IntStream.range(0, 30).forEach(move);
    IntStream.range(0, 4).forEach(index -> addThousand(Card.newBuilder()));

    IntStream.range(0, 100).forEach(move);

    // A plan that reads the whole workspace would make 400,000.
    assertThat(counted(ROWS_READ)).isLessThan(40_000);
  }

  @Test
  void finishingABlockerReadsEachCardThatItBlocksOnlyAFewTimes() {
    Card blocker = board.addCard("Queue", "Blocker");
    IntStream.range(0, 2)
        .forEach(
            index ->
                addThousand(
                    Card.newBuilder().addBlockerIds(blocker.getId()).setParentId(blocker.getId())));

    wire.cards().move(blocker.getId(), board.laneId("Done"), Places.first());

    // A plan that reads the whole workspace for each of them would make 4,000,000.
    assertThat(counted(ROWS_READ)).isLessThan(100_000);
  }

  @Test
  void readingARecordUnderTheLockKeepsTheCachedRows() {
    Card card = board.addCard("Queue", "Moved");
    String tableId =
        wire.tables().create("Notes", TableClient.field("Name", FieldType.FIELD_TYPE_TEXT)).getId();
    String recordId = wire.records().create(tableId, Map.of("name", "First")).getId();
    String laneReads =
        "select idx_scan + seq_scan from pg_stat_user_tables where relname = 'lanes'";
    long before = counted(laneReads);

    for (int index = 0; index < 50; index++) {
      wire.records().update(tableId, recordId, Map.of("name", "Note " + index));
      wire.cards().move(card.getId(), board.laneId("Queue"), Places.first());
    }

    assertThat(counted(laneReads) - before).isLessThan(25);
  }

  @Test
  void arrivingCardWakesOneWorkerThatCanTakeIt() {
    String labelId = wire.labels().create(board.id(), "Other", "").getId();
    ClaimCardRequest any =
        ClaimCardRequest.newBuilder()
            .setLaneId(board.laneId("Queue"))
            .setWait(Durations.fromSeconds(20))
            .build();
    long before = counted(ATTEMPTS);
    wire.auth().whoAmI();
    var choosy =
        Stream.generate(() -> wire.claims().cardAsync(any.toBuilder().setLabelId(labelId).build()))
            .limit(10)
            .toList();
    var waiting = Stream.generate(() -> wire.claims().cardAsync(any)).limit(10).toList();
    wire.claims().card(any.toBuilder().setWait(Durations.fromMillis(300)).build());

    for (int added = 1; added <= 5; added++) {
      board.addCard("Queue", "Job");
      await()
          .until(
              () -> waiting.stream().filter(CompletableFuture::isDone).count(),
              Long.valueOf(added)::equals);
    }

    assertThat(choosy).noneMatch(CompletableFuture::isDone);
    Stream.concat(choosy.stream(), waiting.stream()).forEach(call -> call.cancel(false));
    // The first attempts, the new cards, and one more attempt for each of those.
    assertThat(counted(ATTEMPTS) - before).isLessThanOrEqualTo(21 + 5 + 5);
  }
}
