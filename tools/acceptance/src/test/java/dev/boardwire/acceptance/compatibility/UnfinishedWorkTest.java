package dev.boardwire.acceptance.compatibility;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Maps;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.loopback.Http;
import dev.boardwire.server.app.Node;
import dev.boardwire.server.app.RestoreCommand;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestClock;
import dev.boardwire.testkit.TestDatabase;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardApproval;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.ResumeDeliveriesRequest;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.WatchRequest;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Questions, gates, claims and cursors that a release with schema 9 left unfinished go on after an
 * upgrade.
 */
class UnfinishedWorkTest {
  private static final Path DATA = Baseline.FOLDER.resolve("unfinished-work");

  @TempDir Path folder;
  @AutoClose private final TestDatabase database = new TestDatabase();

  private final Properties state = new Properties();
  private TestClock clock;
  private Settings settings;

  @BeforeEach
  void readState() throws IOException {
    state.load(new StringReader(Files.readString(DATA.resolve("state.properties"))));
    clock = new TestClock(Instant.parse(state.getProperty("time")));
    settings =
        Settings.read(
            List.of(
                "--data", folder.toString(), "--grpc-port", "0", "--database-url", database.url()),
            Map.of());
  }

  @Test
  void goesOnInTheMigratedDatabase() throws Exception {
    try (Connection connection = database.connect()) {
      connection.createStatement().execute(Baseline.unpack(DATA.resolve(Baseline.DATABASE)));
    }
    try (Node node = Node.start(settings, clock);
        Boardwire client = Boardwire.connect(node.grpcUrl(), state.getProperty("token"))) {
      finishWork(node, client);

      WatchRequest sinceThen =
          WatchRequest.newBuilder()
              .setBoardId(state.getProperty("board"))
              .setAfterRevision(Long.parseLong(state.getProperty("revision")))
              .build();
      assertThat(
              Recorder.replay(client, sinceThen).stream()
                  .flatMap(change -> change.getEventsList().stream())
                  .filter(event -> event.getType() == EventType.EVENT_TYPE_MOVED)
                  .map(event -> event.getResource().getCard().getTitle()))
          .containsExactly("Waiting", "Claimed");
    }
  }

  @Test
  void goesOnAfterARestore() throws Exception {
    RestoreCommand.run(
        DATA.resolve(Baseline.BACKUP), RestoreCommand.KeyOptions.DEFAULT, settings, clock);
    try (Node node = Node.start(settings, clock);
        Boardwire client = Boardwire.connect(node.grpcUrl(), state.getProperty("token"))) {
      client.installation().resumeDeliveries(ResumeDeliveriesRequest.getDefaultInstance());
      finishWork(node, client);
    }
  }

  private void finishWork(Node node, Boardwire client) {
    BoardContent board = client.boards().load(state.getProperty("board"));
    Map<String, Lane> lanes = Maps.uniqueIndex(board.lanes(), Lane::getName);
    Map<String, Card> cards = Maps.uniqueIndex(board.allCards(), Card::getTitle);
    Card waiting = cards.get("Waiting");

    assertThat(
            client
                .cards()
                .create(
                    CreateCardRequest.newBuilder()
                        .setRequestId("before-the-upgrade")
                        .setCard(
                            Card.newBuilder()
                                .setLaneId(waiting.getLaneId())
                                .setTitle("Waiting")
                                .setDescription(waiting.getDescription()))
                        .build())
                .getCard()
                .getId())
        .isEqualTo(waiting.getId());
    client.sessions().answer(waiting.getReview().getSessionId(), "approve");
    Card approved = client.cards().get(waiting.getId());
    assertThat(approved.getLaneId()).isEqualTo(lanes.get("Approved").getId());
    assertThat(approved.getApprovalsList()).singleElement().matches(CardApproval::getCurrent);
    assertRefused(
        ErrorReason.ERROR_REASON_LANE_PROTECTED,
        () -> client.cards().update(approved.toBuilder().setTitle("More").build(), "title"));

    Http.submit(node.httpUrl() + state.getProperty("link"), "reply", "0");
    assertThat(client.sessions().get(state.getProperty("question")).getDecision()).isEqualTo("yes");

    Card claimed = cards.get("Claimed");
    client
        .cards()
        .move(
            MoveCardRequest.newBuilder()
                .setCardId(claimed.getId())
                .setLaneId(lanes.get("Done").getId())
                .setClaimId(claimed.getClaim().getId())
                .build());
    assertThat(client.claims().next(claimed.getLaneId(), Duration.ZERO)).isEmpty();
    clock.advance(Duration.ofHours(2));
    assertThat(client.sessions().await(state.getProperty("expiring")).session().getDecision())
        .isEqualTo("no");
    await()
        .untilAsserted(
            () -> {
              clock.advance(Duration.ofSeconds(1));
              assertThat(
                      client
                          .claims()
                          .card(
                              ClaimCardRequest.newBuilder().setLaneId(claimed.getLaneId()).build())
                          .getCard()
                          .getTitle())
                  .isEqualTo("Lapsing");
            });

    client.trash().restoreItem(state.getProperty("label"));
    assertThat(client.cards().get(cards.get("Labelled").getId()).getLabelIdsList())
        .containsExactly(state.getProperty("label"));

    BlockingQueue<StoredMessage> messages = new LinkedBlockingQueue<>();
    client.messages().subscribe("billing", messages::add, "orders.paid");
    assertThat(Http.parse(Streams.take(messages).getJson()).path("data").intValue()).isEqualTo(2);
  }
}
