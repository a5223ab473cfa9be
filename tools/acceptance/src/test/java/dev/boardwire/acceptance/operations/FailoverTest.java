package dev.boardwire.acceptance.operations;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_HISTORY_EXPIRED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.PostgresProcess;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Replies;
import dev.boardwire.client.Subscription;
import dev.boardwire.loopback.Http;
import dev.boardwire.server.app.Node;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Finding;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.Severity;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.SubscribeRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A node on a primary with a real streaming standby. */
class FailoverTest {
  private static final Duration TIMEOUT = Duration.ofMinutes(1);

  @TempDir Path folder;
  @AutoClose private PostgresProcess primary;
  @AutoClose private PostgresProcess standby;
  private Node node;
  private Boardwire admin;
  private TestBoard board;

  @BeforeEach
  void start() throws IOException {
    primary = PostgresProcess.create();
    primary.start();
    standby = primary.newStandby();
    standby.start();
    String url = PostgresProcess.urlOf(primary.hostAndPort() + "," + standby.hostAndPort());
    node =
        Node.start(
            Settings.read(
                List.of("--data", folder.toString(), "--grpc-port", "0", "--database-url", url),
                Map.of()),
            Clock.systemUTC());
    admin = Boardwire.connect(node.grpcUrl(), Files.readString(folder.resolve("admin-token")));
    board = TestBoard.create(admin, "Work", "Todo");
    board.addCard("Todo", "Kept");
  }

  @AfterEach
  void stop() {
    admin.close();
    node.close();
  }

  private void awaitStandby() throws SQLException {
    String end = primary.ask("select pg_current_wal_lsn()");
    await()
        .atMost(TIMEOUT)
        .until(() -> standby.ask("select pg_last_wal_replay_lsn() >= '" + end + "'").equals("t"));
  }

  private void awaitHealth(int status, String text) {
    await()
        .atMost(TIMEOUT)
        .untilAsserted(
            () ->
                assertThat(Http.get(node.httpUrl() + "/health"))
                    .extracting(Http.Reply::status, Http.Reply::body)
                    .containsExactly(status, text));
  }

  private static void assertFails(Subscription subscription, ErrorReason reason) {
    assertThat(subscription.ended()).failsWithin(TIMEOUT);
    assertRefused(reason, subscription::awaitEnd);
  }

  @Test
  void lostCommitsAreNoticedBeforeTheFirstWrite() throws Exception {
    String memberId = admin.members().createServiceAccount("Leaver").getId();
    admin.boards().setMember(board.id(), memberId, ScopeRole.SCOPE_ROLE_EDITOR);
    String token = admin.tokens().create(memberId, "Test").getSecret();
    long keptMessage = admin.messages().publish("news", "1").getPosition();
    Session question = admin.sessions().ask("me", "Still there?").open();
    long fork = board.revision();
    awaitStandby();
    standby.crash();

    try (Boardwire leaver = Boardwire.connect(node.grpcUrl(), token);
        LiveBoard live = admin.boards().live(board.id());
        LiveBoard leaversCopy = leaver.boards().live(board.id())) {
      BlockingQueue<StoredMessage> heard = new LinkedBlockingQueue<>();
      Subscription messages = admin.messages().subscribe(heard::add, "news");
      IntStream.range(0, 6).forEach(index -> board.addCard("Todo", "Lost " + index));
      long lost = board.revision();
      long lostMessage = admin.messages().publish("news", "2").getPosition();
      Streams.take(heard);
      live.awaitRevision(lost);
      leaversCopy.awaitRevision(lost);
      var answer = admin.sessions().awaitAsync(question);

      primary.crash();
      standby.start();
      standby.promote();

      assertThat(admin.boards().removeMember(board.id(), memberId).getRevision())
          .isGreaterThan(lost);
      IntStream.range(0, 8).forEach(index -> board.addCard("Todo", "New " + index));
      Streams.assertCurrent(live, board);
      assertThat(live.content().allCards()).extracting(Card::getTitle).contains("Kept").hasSize(9);
      assertThat(leaversCopy.ended()).failsWithin(TIMEOUT);
      assertThat(leaversCopy.content().allCards())
          .extracting(Card::getTitle)
          .doesNotContain("New 7");
      assertThat(Streams.createdTitles(board.changesAfter(fork)))
          .hasSize(8)
          .allMatch(title -> title.startsWith("New"));
      assertRefused(ERROR_REASON_HISTORY_EXPIRED, () -> board.changesAfter(lost));
      assertRefused(ERROR_REASON_HISTORY_EXPIRED, () -> admin.history().load(board.id(), lost));

      assertThat(admin.messages().publish("news", "3").getPosition()).isGreaterThan(lostMessage);
      assertFails(messages, ERROR_REASON_HISTORY_EXPIRED);
      admin
          .messages()
          .subscribe(
              SubscribeRequest.newBuilder().addTopics("news").setAfterPosition(keptMessage).build(),
              heard::add);
      assertThat(Streams.take(heard).getJson()).contains("3");

      admin.sessions().answer(question.getId(), Replies.text("Yes"));
      assertThat(answer).succeedsWithin(TIMEOUT);
      assertThat(admin.installation().inspect())
          .filteredOn(finding -> finding.getCheck().equals("failover"))
          .extracting(Finding::getSeverity)
          .containsExactly(Severity.SEVERITY_WARNING);
    }
  }

  @Test
  void standbyIsNotWrittenToAndALosslessFailoverDisturbsNobody() throws Exception {
    Recorder recorder = new Recorder();
    admin.feed().watchBoard(board.id(), board.revision(), recorder);
    BlockingQueue<StoredMessage> heard = new LinkedBlockingQueue<>();
    admin.messages().subscribe(heard::add, "news");
    board.addCard("Todo", "Before");
    awaitStandby();

    primary.crash();
    awaitHealth(503, "the database is read-only\n");
    standby.promote();

    board.addCard("Todo", "After");
    admin.messages().publish("news", "1");
    assertThat(Streams.createdTitles(recorder.awaitRevision(board.revision())))
        .containsExactly("Before", "After");
    assertThat(Streams.take(heard).getTopic()).isEqualTo("news");
    board.addCard("Todo", "Live again");
    assertThat(Streams.createdTitles(recorder.awaitRevision(board.revision()))).hasSize(3);
    awaitHealth(200, "ok\n");
  }
}
