package dev.boardwire.acceptance.gates;

import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.CardClient;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.Session;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What tests of gates start with: a board, someone who works on it, and someone who reviews. */
abstract class GateFixture {
  @RegisterExtension static final TestServer server = new TestServer();

  final Boardwire admin = server.client();
  final TestBoard board = server.newBoard("Todo", "Review", "Approved", "Other");
  final TestMember worker = server.newMember(board, SCOPE_ROLE_EDITOR);
  final TestMember reviewer = server.newMember(board, SCOPE_ROLE_EDITOR);
  final CardClient cards = worker.client().cards();

  Gate.Builder gate() {
    return GateClient.approval(
        board.laneId("Review"), board.laneId("Approved"), board.laneId("Todo"), reviewer.id());
  }

  @BeforeEach
  void setGate() {
    admin.gates().set(gate().build());
  }

  @CanIgnoreReturnValue
  Card submit(String title) {
    return move(cards.create(board.laneId("Todo"), title), "Review");
  }

  @CanIgnoreReturnValue
  Card move(Card card, String lane) {
    return cards.move(card.getId(), board.laneId(lane), Places.last()).getCard();
  }

  Card fresh(Card card) {
    return cards.get(card.getId());
  }

  /** Returns the session that was asking about a card when the card was read. */
  Session sessionOf(Card card) {
    return admin.sessions().get(card.getReview().getSessionId());
  }

  void decide(Card card, String choice) {
    reviewer.client().sessions().answer(card.getReview().getSessionId(), choice);
  }

  void limit(String lane, int most) {
    admin
        .lanes()
        .update(
            board.lane(lane).toBuilder().setWipLimit(most).setWipEnforced(true).build(),
            "wip_limit",
            "wip_enforced");
  }

  void awaitCount(String lane, int count) {
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> board.lane(lane).getCardCount(), found -> found == count);
  }
}
