package dev.boardwire.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.MessageClient;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.PackItem;
import dev.boardwire.v1.StoredMessage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The refund story, with its workers in a process that is killed. */
class RefundsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final TestMember manager = server.newWorkspace();
  private final Boardwire admin = manager.client();
  private final List<PackItem> made = admin.packs().apply(readPack());
  private final String requestsId = made.get(0).getId();
  private final String payoutsId = made.get(1).getId();
  private final String boardId = made.get(2).getId();
  private final List<Process> processes = new ArrayList<>();

  private static String readPack() {
    try {
      return Files.readString(Path.of("../admin/src/main/resources/packs/refunds.json"));
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  private Lane lane(String name) {
    return admin.lanes().list(boardId).stream()
        .filter(lane -> lane.getName().equals(name))
        .findAny()
        .orElseThrow();
  }

  private List<String> titlesIn(String lane) {
    return admin.cards().list(lane(lane).getId()).stream().map(Card::getTitle).toList();
  }

  private void approve(Map<String, ?> edits) {
    admin.sessions().answer(manager.awaitQuestion().getSession().getId(), "approve", "", edits);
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

    ProcessBuilder worker =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.DISCARD);
    worker
        .environment()
        .putAll(Map.of("BOARDWIRE_URL", server.node().url(), "BOARDWIRE_TOKEN", manager.token()));
    processes.add(worker.start());
    return processes.get(processes.size() - 1);
  }

  private void submit(String order, int amount) {
    admin.records().create(requestsId, Map.of("order", order, "amount", amount));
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
              List<Card> cards = admin.boards().load(boardId).allCards();
              if (cards.stream().noneMatch(Card::hasClaim)) {
                server.clock().advance(Duration.ofSeconds(2));
              }
              assertThat(lane(lane).getCardCount())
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
            lane(point == StalledRefunds.Point.CLAIM_NOT_YET_READ ? claimedLane : nextLane)
                .getId());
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
    approve(Map.of("amount", 40));
    killAt(point, "Approved", "Paid");
    start(Refunds.class);
    // A second refund behind the first shows that the new workers have been through both lanes.
    submit("18", 5);
    awaitCards("Review", 1);
    approve(Map.of());
    awaitCards("Paid", 2);
    server.awaitBackgroundWork();

    assertThat(admin.records().list(payoutsId))
        .extracting(
            payout ->
                FieldValues.toText(payout.getValuesOrThrow("refund"))
                    + ": "
                    + FieldValues.toText(payout.getValuesOrThrow("amount")))
        .containsExactlyInAnyOrder("Refund 17: 40", "Refund 18: 5");
    assertThat(titlesIn("Follow up"))
        .filteredOn(title -> !title.startsWith("Reconcile"))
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
    Card goods = admin.cards().create(lane("Follow up").getId(), "Receive the goods");
    admin
        .links()
        .link(
            goods.getId(),
            LinkType.LINK_TYPE_BLOCKS,
            admin.cards().list(lane("Check").getId()).toList().get(0).getId());

    start(Refunds.class);

    awaitCards("Help", 1);
    assertThat(manager.awaitQuestion().getSession().getMessage())
        .contains("Refund 18", "The amount must be more than 0");
    assertThat(titlesIn("Check")).containsExactly("Refund 17");
    admin.cards().update(goods.toBuilder().setArchived(true).build(), "archived");
    awaitCards("Review", 1);
  }

  @Test
  void eachWeekBringsACardToReconcileThePayouts() {
    server.clock().advance(Duration.ofDays(7));
    server.awaitBackgroundWork();
    assertThat(titlesIn("Follow up"))
        .singleElement()
        .asString()
        .matches("Reconcile the payouts to [0-9-]{10}");
  }
}
