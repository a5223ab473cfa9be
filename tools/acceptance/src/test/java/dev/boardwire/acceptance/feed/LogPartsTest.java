package dev.boardwire.acceptance.feed;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Places;
import dev.boardwire.client.Subscription;
import dev.boardwire.client.TableClient;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.BatchCreateCardsResponse;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.MoveCardResponse;
import dev.boardwire.v1.WatchRequest;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Long fields are stored once, however many changes and remembered results hold them. */
class LogPartsTest {
  @RegisterExtension final TestServer server = new TestServer("--history-retention", "12h");

  private static String noise(Random random, int characters) {
    byte[] bytes = new byte[characters];
    random.nextBytes(bytes);
    return Base64.getEncoder().encodeToString(bytes).substring(0, characters);
  }

  private Card addCard(TestBoard board, String description) {
    return server
        .client()
        .cards()
        .create(
            CreateCardRequest.newBuilder()
                .setCard(
                    Card.newBuilder()
                        .setLaneId(board.laneId("Todo"))
                        .setTitle("Long")
                        .setDescription(description))
                .build())
        .getCard();
  }

  private static MoveCardRequest moveOf(TestBoard board, Card card) {
    return MoveCardRequest.newBuilder()
        .setRequestId("move")
        .setCardId(card.getId())
        .setLaneId(board.laneId("Done"))
        .build();
  }

  @Test
  void moveStoresNoTextAgainAndIsWholeInTheFeedAndWhenRepeated() {
    TestBoard board = server.newBoard("Todo", "Done");
    Card card = addCard(board, noise(new Random(1), 100_000));
    StoredData stored = new StoredData(server);
    String size =
        "select (select sum(octet_length(body)) from changes) + (select sum(octet_length(body)) from log_parts) + (select sum(octet_length(response)) from requests)";
    long before = Long.parseLong(stored.ask(size).get(0));

    MoveCardResponse moved = server.client().cards().move(moveOf(board, card));

    assertThat(Long.parseLong(stored.ask(size).get(0)) - before).isLessThan(2000);
    assertThat(moved.getCard().getDescription()).isEqualTo(card.getDescription());
    assertThat(server.client().cards().move(moveOf(board, card))).isEqualTo(moved);
    assertThat(
            board.changesAfter(moved.getRevision() - 1).get(0).getEvents(0).getResource().getCard())
        .isEqualTo(moved.getCard());
  }

  @Test
  void storedLogAndResultsAreWhatWasSentLiveForFieldsOfAnyLength() {
    Random random = new Random(2);
    Boardwire client = server.client();
    TestBoard board = server.newBoard("Todo");
    client.boards().createField(board.id(), TableClient.field("One", FieldType.FIELD_TYPE_TEXT));
    client.boards().createField(board.id(), TableClient.field("Two", FieldType.FIELD_TYPE_TEXT));
    long start = board.revision();
    Recorder live = new Recorder();
    Subscription watch = client.feed().watchBoard(board.id(), start, live);
    try (watch) {
      for (int round = 0; round < 40; round++) {
        BatchCreateCardsRequest.Builder batch =
            BatchCreateCardsRequest.newBuilder().setRequestId("batch " + round);
        for (int count = random.nextInt(4); count >= 0; count--) {
          batch
              .addRequestsBuilder()
              .getCardBuilder()
              .setLaneId(board.laneId("Todo"))
              .setTitle("Card")
              .setDescription(noise(random, random.nextInt(2100)))
              .setClientJson('"' + noise(random, random.nextInt(2100)) + '"')
              .putAllValues(
                  FieldValues.ofAll(
                      Map.of(
                          "one",
                          noise(random, 1 + random.nextInt(900)),
                          "two",
                          noise(random, 1 + random.nextInt(900)))));
        }
        BatchCreateCardsResponse created = client.cards().batchCreate(batch.build());
        assertThat(client.cards().batchCreate(batch.build())).isEqualTo(created);
        client
            .cards()
            .update(
                created.getCards(0).toBuilder()
                    .setDescription(noise(random, random.nextInt(2100)))
                    .build(),
                "description");
      }

      Boardwire elsewhere =
          server.connect(options -> options.url(server.addNode().url()).token(server.adminToken()));
      assertThat(
              Recorder.replay(
                  elsewhere,
                  WatchRequest.newBuilder().setBoardId(board.id()).setAfterRevision(start).build()))
          .hasSize(80)
          .isEqualTo(live.awaitRevision(board.revision()));
    }
  }

  @Test
  void purgeDestroysItsCardsPartsAndNoOthers() {
    Boardwire client = server.client();
    TestBoard board = server.newBoard("Todo", "Done");
    Random random = new Random(3);
    Card doomed = addCard(board, noise(random, 1500));
    Card kept = addCard(board, noise(random, 1500));
    long before = board.revision();
    client
        .commit()
        .moveCard(doomed.getId(), board.laneId("Done"))
        .moveCard(kept.getId(), board.laneId("Done"))
        .apply();
    StoredData stored = new StoredData(server);
    assertThat(stored.tablesWith(doomed.getDescription()))
        .containsExactlyInAnyOrder("cards", "log_parts");

    client.cards().delete(doomed.getId());
    client.trash().purgeItem(doomed.getId());
    server.awaitBackgroundWork();

    assertThat(stored.tablesWith(doomed.getDescription())).isEmpty();
    assertThat(
            board.changesAfter(before - 1).stream()
                .flatMap(change -> change.getEventsList().stream())
                .map(event -> event.getResource().getCard().getDescription())
                .filter(text -> !text.isEmpty()))
        .containsExactly(kept.getDescription(), kept.getDescription());
  }

  @Test
  void partsExpireWithTheLastEntryThatHasThemAndResultsOutlastThat() {
    Boardwire client = server.client();
    TestBoard board = server.newBoard("Todo", "Done");
    Random random = new Random(4);
    Card old = addCard(board, noise(random, 5000));
    Card recent = addCard(board, noise(random, 5000));
    MoveCardResponse moved = client.cards().move(moveOf(board, old));
    server.clock().advance(Duration.ofHours(7));
    server.awaitBackgroundWork();
    MoveCardResponse later =
        client.cards().move(recent.getId(), board.laneId("Done"), Places.last());

    server.clock().advance(Duration.ofHours(7));
    server.awaitBackgroundWork();

    assertThat(new StoredData(server).count("log_parts")).isOne();
    assertThat(client.cards().move(moveOf(board, old))).isEqualTo(moved);
    assertThat(
            board.changesAfter(later.getRevision() - 1).get(0).getEvents(0).getResource().getCard())
        .isEqualTo(later.getCard());
  }
}
