package dev.boardwire.acceptance.gates;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_FULL;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_SESSION_SETTLED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STALE_VERSION;
import static dev.boardwire.v1.EventType.EVENT_TYPE_OVERRIDDEN;
import static dev.boardwire.v1.SessionState.SESSION_STATE_CANCELLED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.CardClient;
import dev.boardwire.client.Places;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.BatchMoveCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.MoveCardRequest;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ProtectionTest extends GateFixture {
  private MoveCardRequest.Builder moveTo(Card card, String lane) {
    return MoveCardRequest.newBuilder().setCardId(card.getId()).setLaneId(board.laneId(lane));
  }

  @Test
  void nothingButTheGatePutsACardThereNotEvenForAnAdmin() {
    Card approved = submit("Approved");
    decide(approved, "approve");
    Card deleted = submit("Deleted");
    decide(deleted, "approve");
    cards.delete(deleted.getId());
    Card waiting = submit("Waiting");
    Card plain = board.addCard("Todo", "Plain");
    Card foreign = server.newBoard("Inbox").addCard("Inbox", "Foreign");
    BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
    Stream.of("Todo", "Approved")
        .forEach(
            lane ->
                batch
                    .addRequestsBuilder()
                    .getCardBuilder()
                    .setLaneId(board.laneId(lane))
                    .setTitle("New"));
    CardClient asAdmin = admin.cards();
    long before = board.revision();

    List<Runnable> ways =
        List.of(
            () -> board.addCard("Approved", "New"),
            () -> asAdmin.batchCreate(batch.build()),
            () -> asAdmin.move(moveTo(plain, "Approved").build()),
            () -> asAdmin.move(moveTo(waiting, "Approved").build()),
            () -> asAdmin.move(moveTo(foreign, "Approved").build()),
            () ->
                asAdmin.move(
                    MoveCardRequest.newBuilder()
                        .setCardId(plain.getId())
                        .setPlacement(Places.after(approved.getId()))
                        .build()),
            () ->
                asAdmin.batchMove(
                    BatchMoveCardsRequest.newBuilder()
                        .addRequests(moveTo(plain, "Review"))
                        .addRequests(moveTo(plain, "Approved"))
                        .build()),
            () -> admin.trash().restoreItem(deleted.getId()));
    ways.forEach(way -> assertRefused(ERROR_REASON_LANE_PROTECTED, way::run));

    assertThat(board.revision()).isEqualTo(before);
    assertThat(move(approved, "Approved").getLaneId())
        .as("a move within the lane")
        .isEqualTo(board.laneId("Approved"));
  }

  @Test
  void overrideIsForAnAdminWithAReasonAndIsLogged() {
    Card card = submit("Hotfix");
    MoveCardRequest override =
        moveTo(card, "Approved").setOverrideReason("The site is down").build();
    long before = board.revision();

    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> cards.move(override));
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () -> worker.client().gates().delete(board.laneId("Review")));
    assertThatThrownBy(
            () -> admin.cards().move(override.toBuilder().setOverrideReason(" ").build()))
        .isInstanceOf(BoardwireException.class);
    admin.cards().move(override);

    assertThat(board.titlesIn("Approved")).containsExactly("Hotfix");
    assertThat(sessionOf(card).getState()).isEqualTo(SESSION_STATE_CANCELLED);
    assertThat(Streams.events(board.changesAfter(before)))
        .filteredOn(event -> event.getType() == EVENT_TYPE_OVERRIDDEN)
        .extracting(Event::getReason)
        .containsExactly("The site is down");
  }

  @Test
  void gatesThatShareATargetProtectItTogether() {
    Gate.Builder second = gate().setId(board.laneId("Other"));

    assertThatThrownBy(() -> admin.gates().set(second.clone().clearProtectedLaneIds().build()))
        .hasMessageContaining("must agree with the gate of \"Review\"");
    admin.gates().set(second.build());
    admin.gates().set(second.clearProtectedLaneIds().build());

    assertThat(admin.gates().get(board.laneId("Review")).getProtectedLaneIdsList()).isEmpty();
    assertThat(board.lane("Approved").getProtected()).isFalse();
  }

  @Test
  void afterRandomWorkOnlyWhatWasApprovedAsShownHasEntered() {
    limit("Approved", 2);
    List<Card> all =
        IntStream.range(0, 6).mapToObj(index -> submit("Card " + index + ".")).toList();
    long start = board.revision();
    Set<String> approvedTitles = ConcurrentHashMap.newKeySet();

    Concurrently.run(
        4,
        thread -> {
          Random random = new Random(thread);
          for (int step = 0; step < 100; step++) {
            Card card = fresh(all.get(random.nextInt(all.size())));
            try {
              switch (random.nextInt(5)) {
                case 0 ->
                    cards.update(
                        card.toBuilder().setTitle("Card " + thread + "-" + step + ".").build(),
                        "title");
                case 1 -> move(card, "Approved");
                case 2 -> move(card, "Review");
                default -> {
                  if (card.hasReview()) {
                    decide(card, "approve");
                    approvedTitles.add(card.getTitle());
                  }
                }
              }
            } catch (BoardwireException refused) {
              assertThat(refused.reason())
                  .isIn(
                      ERROR_REASON_LANE_PROTECTED,
                      ERROR_REASON_LANE_FULL,
                      ERROR_REASON_STALE_VERSION,
                      ERROR_REASON_SESSION_SETTLED);
            }
          }
          return thread;
        });

    List<Event> events = Streams.events(board.changesAfter(start));
    assertThat(events)
        .filteredOn(
            event ->
                event.getChangedFieldsList().contains("lane_id")
                    && event.getResource().getCard().getLaneId().equals(board.laneId("Approved")))
        .hasSizeGreaterThan(5)
        .allMatch(event -> approvedTitles.contains(event.getResource().getCard().getTitle()));
    assertThat(events)
        .filteredOn(event -> event.getResource().getLane().getId().equals(board.laneId("Approved")))
        .isNotEmpty()
        .allMatch(event -> event.getResource().getLane().getCardCount() <= 2);
  }
}
