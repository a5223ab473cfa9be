package dev.boardwire.examples;

import static dev.boardwire.client.TableClient.field;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.MessageClient;
import dev.boardwire.client.Replies;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.AnswerTarget;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.TableRecord;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The refund story, with its workers in a process that is killed. */
class RefundsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire admin = server.client();
  private final TestBoard board =
      server.newBoard("Check", "Review", "Approved", "Paid", "Follow up", "Help");
  private final TestMember manager = server.newMember(board, ScopeRole.SCOPE_ROLE_EDITOR);
  private final String requestsId =
      admin
          .tables()
          .create(
              "Requests",
              field("Order", FieldType.FIELD_TYPE_TEXT),
              field("Amount", FieldType.FIELD_TYPE_DECIMAL))
          .getId();
  private final String payoutsId =
      admin
          .tables()
          .create(
              "Payouts",
              field("Refund", FieldType.FIELD_TYPE_TEXT),
              field("Amount", FieldType.FIELD_TYPE_DECIMAL))
          .getId();
  private final List<Process> processes = new ArrayList<>();

  @BeforeEach
  void setUpBoard() {
    admin.boards().createField(board.id(), field("Amount", FieldType.FIELD_TYPE_DECIMAL));
    Gate.Builder review =
        GateClient.approval(
                board.laneId("Review"),
                board.laneId("Approved"),
                board.laneId("Follow up"),
                manager.id())
            .addAnswerTargets(
                AnswerTarget.newBuilder().setProperty("amount").setFieldKey("amount"));
    review
        .getTermsBuilder()
        .getReplyFormatBuilder()
        .getSchemaBuilder()
        .setDecisionProperty("decision")
        .setJson(
            """
        {"type": "object", "required": ["decision"],
         "properties": {"decision": {"enum": ["approve", "reject"]}, "amount": {"type": "number"}}}""");
    admin.gates().set(review.build());
    admin
        .gates()
        .set(
            GateClient.approval(
                    board.laneId("Help"),
                    board.laneId("Check"),
                    board.laneId("Follow up"),
                    manager.id())
                .clearProtectedLaneIds()
                .build());
    admin
        .lanes()
        .update(
            board.lane("Check").toBuilder()
                .setMaxAttempts(2)
                .setFailedLaneId(board.laneId("Help"))
                .build(),
            "max_attempts",
            "failed_lane_id");
  }

  @AfterEach
  void killWorkers() {
    processes.forEach(process -> process.destroyForcibly().onExit().join());
  }

  private Process start(Class<?> main, String... first) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                System.getProperty("java.home") + "/bin/java",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path"),
                main.getName()));
    command.addAll(List.of(first));
    Stream.of("Check", "Review", "Approved", "Paid", "Follow up")
        .map(board::laneId)
        .forEach(command::add);
    command.add(payoutsId);
    ProcessBuilder worker =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.DISCARD);
    worker
        .environment()
        .putAll(
            Map.of("BOARDWIRE_URL", server.node().url(), "BOARDWIRE_TOKEN", server.adminToken()));
    processes.add(worker.start());
    return processes.get(processes.size() - 1);
  }

  private void submit(String order, int amount) {
    TableRecord request =
        admin.records().create(requestsId, Map.of("order", order, "amount", amount));
    Refunds.submit(admin, board.laneId("Check"), request);
    Refunds.submit(admin, board.laneId("Check"), request);
  }

  /**
   * Lets leases and pauses run out until a lane has so many cards, but never under a worker that
   * holds a card.
   */
  private void awaitCards(String lane, int count) {
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () -> {
              List<Card> cards = board.content().allCards();
              if (cards.stream().noneMatch(Card::hasClaim)) {
                server.clock().advance(Duration.ofSeconds(2));
              }
              assertThat(board.lane(lane).getCardCount())
                  .as("%s, among %s", lane, cards)
                  .isEqualTo(count);
            });
  }

  private void killAt(StalledRefunds.Point point, String claimedLane, String nextLane)
      throws IOException {
    Process worker =
        start(
            StalledRefunds.class,
            point.name(),
            board.laneId(
                point == StalledRefunds.Point.CLAIM_NOT_YET_READ ? claimedLane : nextLane));
    assertThat(worker.inputReader(UTF_8).lines().anyMatch("Stalled"::equals))
        .as("reached " + point)
        .isTrue();
    assertThat(worker.destroyForcibly().onExit().join().exitValue())
        .as("the status after SIGKILL")
        .isEqualTo(137);
    server.clock().advance(Duration.ofMinutes(2));
    server.awaitBackgroundWork();
  }

  @ParameterizedTest
  @EnumSource(StalledRefunds.Point.class)
  void refundIsPaidOnceWithTheApprovedAmountWhereverItsWorkersAreKilled(StalledRefunds.Point point)
      throws IOException {
    MessageFilter paid = MessageFilter.newBuilder().addTopics("refunds.paid").build();
    int earlier = admin.messages().list(paid).toList().size();
    submit("17", 100);

    killAt(point, "Check", "Review");
    start(Refunds.class);
    awaitCards("Review", 1);
    killWorkers();
    manager.answer(Replies.json("{\"decision\": \"approve\", \"amount\": 40}"));
    killAt(point, "Approved", "Paid");
    start(Refunds.class);
    // A second refund behind the first shows that the new workers have been through both lanes.
    submit("18", 5);
    awaitCards("Review", 1);
    manager.answer(Replies.json("{\"decision\": \"approve\"}"));
    awaitCards("Paid", 2);
    server.awaitBackgroundWork();

    assertThat(admin.records().list(payoutsId))
        .extracting(
            payout ->
                FieldValues.toText(payout.getValuesOrThrow("refund"))
                    + ": "
                    + FieldValues.toText(payout.getValuesOrThrow("amount")))
        .containsExactlyInAnyOrder("Refund 17: 40", "Refund 18: 5");
    assertThat(board.titlesIn("Follow up"))
        .containsExactlyInAnyOrder(
            "Write to the customer: Refund 17", "Write to the customer: Refund 18");
    assertThat(admin.messages().list(paid).stream().skip(earlier))
        .extracting(StoredMessage::getJson)
        .containsExactlyInAnyOrder(
            MessageClient.messageOf("refunds.paid", "{\"amount\": 40}"),
            MessageClient.messageOf("refunds.paid", "{\"amount\": 5}"));
  }

  @Test
  void refundWaitsForItsBlockerAndOneThatKeepsFailingGoesToAPerson() throws IOException {
    submit("17", 100);
    submit("18", -5);
    Card goods = board.addCard("Follow up", "Receive the goods");
    admin
        .links()
        .link(
            goods.getId(),
            LinkType.LINK_TYPE_BLOCKS,
            admin.cards().list(board.laneId("Check")).toList().get(0).getId());

    start(Refunds.class);

    awaitCards("Help", 1);
    assertThat(manager.awaitQuestion().getSession().getMessage())
        .contains("Refund 18", "The amount must be more than 0");
    assertThat(board.titlesIn("Check")).containsExactly("Refund 17");
    admin.cards().update(goods.toBuilder().setArchived(true).build(), "archived");
    awaitCards("Review", 1);
  }
}
