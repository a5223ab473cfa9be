package dev.boardwire.acceptance.gates;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_SESSION_SETTLED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_MOVED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_SETTLED;
import static dev.boardwire.v1.ReviewState.REVIEW_STATE_DECIDED;
import static dev.boardwire.v1.ReviewState.REVIEW_STATE_STUCK;
import static dev.boardwire.v1.ReviewState.REVIEW_STATE_WAITING;
import static dev.boardwire.v1.SessionState.SESSION_STATE_CANCELLED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.ChecklistClient;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateRoute;
import dev.boardwire.v1.WatchRequest;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class GatesTest extends GateFixture {
  private Gate.Builder expiringTo(String lane) {
    Gate.Builder gate = gate();
    gate.getTermsBuilder().getExpiresAfterBuilder().setSeconds(60);
    gate.addRoutesBuilder().setExpired(true).setLaneId(board.laneId(lane));
    return gate;
  }

  @Test
  void answerAndMoveAreOneRevisionThatALiveBoardFollows() {
    try (LiveBoard live = admin.boards().live(board.id())) {
      Card card = submit("Deploy 4.2");
      assertThat(card.getReview().getState()).isEqualTo(REVIEW_STATE_WAITING);
      assertThat(reviewer.awaitQuestion().getSession().getMessage())
          .isEqualTo("Approve this card?\n\n#1 Deploy 4.2");
      Streams.assertCurrent(live, board);
      long before = board.revision();

      reviewer.answer("approve");

      List<Change> changes =
          Recorder.replay(admin, WatchRequest.newBuilder().setAfterRevision(before).build());
      assertThat(changes).hasSize(1);
      assertThat(changes.get(0).getActorId()).isEqualTo(reviewer.id());
      assertThat(Streams.events(changes))
          .extracting(Event::getType)
          .contains(EVENT_TYPE_SETTLED, EVENT_TYPE_MOVED);
      assertThat(board.titlesIn("Approved")).containsExactly("Deploy 4.2");
      assertThat(fresh(card).hasReview()).isFalse();
      Streams.assertCurrent(live, board);
    }
  }

  @Test
  void eachOutcomeHasItsLaneAndOneWithNoRouteStays() {
    decide(submit("Rejected"), "reject");
    Card unrouted = submit("Unrouted");
    server.clock().advance(Duration.ofDays(7));
    admin.sessions().await(unrouted.getReview().getSessionId());

    assertThat(board.titlesIn("Todo")).containsExactly("Rejected");
    assertThat(fresh(unrouted).getReview().getDetail()).contains("no route", "expired");

    admin.gates().set(expiringTo("Other").build());
    server.clock().advance(Duration.ofMinutes(1));
    awaitCount("Other", 1);
  }

  @Test
  void largeCardsThatExpireTogetherAllMove() {
    admin.gates().set(expiringTo("Other").clearProtectedLaneIds().build());
    for (int index = 0; index < 5; index++) {
      cards.update(
          submit("Large").toBuilder().setDescription("x".repeat(1_000_000)).build(), "description");
    }

    server.clock().advance(Duration.ofMinutes(1));

    awaitCount("Other", 5);
  }

  @Test
  void assigneesAreAskedButNotWhoeverBroughtOrEditedTheCard() {
    Gate.Builder gate = gate().setAsksAssignees(true);
    gate.getTermsBuilder().clearSubjects().getQuorumBuilder().setBarsAsker(true);
    admin.gates().set(gate.build());
    Card card = submit("Mine");
    assertThat(card.getReview().getDetail()).contains("nobody to ask");

    card =
        cards.update(
            card.toBuilder().addAssigneeIds(worker.id()).addAssigneeIds(reviewer.id()).build(),
            "assignee_ids");
    assertThat(sessionOf(card).getSubjectIdsList()).containsExactly(reviewer.id());

    card = reviewer.client().cards().update(card.toBuilder().setTitle("Ours").build(), "title");
    assertThat(card.getReview().getState()).isEqualTo(REVIEW_STATE_STUCK);
  }

  @Test
  void approvedCardsWaitForRoomAndMoveAsItComes() {
    limit("Approved", 1);
    List<Card> submitted = Stream.of("a", "b", "c", "d").map(this::submit).toList();
    submitted.forEach(card -> decide(card, "approve"));
    assertThat(board.titlesIn("Approved")).containsExactly("a");
    assertThat(fresh(submitted.get(1)).getReview().getState()).isEqualTo(REVIEW_STATE_DECIDED);

    move(submitted.get(0), "Other");
    assertThat(board.titlesIn("Approved")).containsExactly("b");
    cards.update(fresh(submitted.get(2)).toBuilder().setTitle("c, changed").build(), "title");
    limit("Approved", 5);

    assertThat(board.titlesIn("Approved")).containsExactly("b", "d");
    assertThat(fresh(submitted.get(2)).getReview().getState()).isEqualTo(REVIEW_STATE_WAITING);
  }

  @Test
  void editOfAnythingThatWasShownAsksAgainAndVoidsTheOldQuestion() {
    Card card = submit("Pay 10");
    ChecklistClient checklists = worker.client().checklists();
    String checklistId = checklists.create(card.getId(), "Checks").getId();
    String itemId = checklists.createCheckItem(checklistId, "Invoice seen").getId();
    Map<String, Runnable> edits = new LinkedHashMap<>();
    edits.put(
        "Pay 10,000",
        () -> cards.update(fresh(card).toBuilder().setTitle("Pay 10,000").build(), "title"));
    edits.put(
        "To Eve",
        () ->
            cards.update(fresh(card).toBuilder().setDescription("To Eve").build(), "description"));
    edits.put("[x] Invoice seen", () -> checklists.setDone(itemId, true));
    edits.put(
        "https://example.com/new",
        () -> worker.client().attachments().link(card.getId(), "https://example.com/new"));
    edits.put("To Eve\n\nAttached", () -> checklists.delete(checklistId));

    edits.forEach(
        (shown, edit) -> {
          Card before = fresh(card);
          edit.run();
          assertRefused(ERROR_REASON_SESSION_SETTLED, () -> decide(before, "approve"));
          assertThat(sessionOf(fresh(card)).getMessage()).contains(shown);
        });

    Card last = fresh(card);
    worker.client().comments().create(card.getId(), "A comment is not content");
    move(card, "Review");
    decide(last, "approve");
    assertThat(board.titlesIn("Approved")).containsExactly("Pay 10,000");
  }

  @Test
  void cardThatLeavesInAnyWayCancelsItsSession() {
    TestBoard elsewhere = server.newBoard("Inbox");
    List<Consumer<Card>> ways =
        List.of(
            card -> move(card, "Todo"),
            card -> cards.delete(card.getId()),
            card -> cards.update(card.toBuilder().setArchived(true).build(), "archived"),
            card -> admin.cards().move(card.getId(), elsewhere.laneId("Inbox"), Places.last()),
            card -> admin.gates().delete(board.laneId("Review")),
            card -> admin.lanes().delete(board.laneId("Review")));

    for (Consumer<Card> way : ways) {
      setGate();
      Card card = submit("Leaving");
      assertRefused(
          ERROR_REASON_PERMISSION_DENIED,
          () -> worker.client().sessions().cancel(card.getReview().getSessionId(), ""));
      way.accept(card);
      assertThat(sessionOf(card).getState()).isEqualTo(SESSION_STATE_CANCELLED);
    }
    assertThat(reviewer.client().inbox().listItems()).isEmpty();
  }

  @Test
  void laneFullOfCardsIsAskedAboutInStepsAndPassesThroughTwoGates() {
    admin.gates().delete(board.laneId("Review"));
    IntStream.range(0, 50).forEach(index -> board.addCard("Review", "Card " + index));
    admin
        .gates()
        .set(
            GateClient.approval(
                    board.laneId("Approved"),
                    board.laneId("Other"),
                    board.laneId("Todo"),
                    worker.id())
                .build());
    limit("Approved", 1);

    setGate();
    await().until(() -> reviewer.client().inbox().listItems().toList().size() == 50);
    cards.list(board.laneId("Review")).toList().forEach(card -> decide(card, "approve"));
    limit("Approved", 100);

    awaitCount("Approved", 50);
    assertThat(worker.client().inbox().listItems()).hasSize(50);
    worker.answer("approve");
    assertThat(board.titlesIn("Other")).containsExactly("Card 0");
  }

  @Test
  void cardWhoseTargetIsPurgedIsNotLeftWaitingForIt() {
    Card card = submit("Orphan");
    admin.lanes().delete(board.laneId("Approved"));
    decide(card, "approve");

    admin.trash().purgeItem(board.laneId("Approved"));

    assertThat(admin.gates().get(board.laneId("Review")).getRoutesList())
        .extracting(GateRoute::getDecision)
        .containsExactly("reject");
    assertThat(fresh(card).getReview().getState()).isEqualTo(REVIEW_STATE_WAITING);
  }

  @Test
  void purgeOfACardErasesWhatItsSessionsShowed() {
    Card card = submit("The secret merger");
    decide(card, "reject");
    move(card, "Review");

    cards.delete(card.getId());
    admin.trash().purgeItem(card.getId());

    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () -> assertThat(new StoredData(server).tablesWith("secret merger")).isEmpty());
    assertThat(sessionOf(card).getDecision()).isEqualTo("reject");
  }

  @Test
  void gateThatCouldNotWorkIsRefusedByItsField() {
    Gate.Builder misspelt = gate();
    misspelt.getRoutesBuilder(0).setDecision("aprove");
    Gate.Builder abroad = gate();
    abroad.getRoutesBuilder(1).setLaneId(server.newBoard("Inbox").laneId("Inbox"));
    Gate.Builder tooFew = gate();
    tooFew.getTermsBuilder().getQuorumBuilder().setCount(2);

    Map.of(
            "gate.routes[0].decision",
            misspelt,
            "gate.routes[1].lane_id",
            abroad,
            "gate.terms.subjects",
            tooFew,
            "gate.protected_lane_ids",
            gate().addProtectedLaneIds(board.laneId("Other")))
        .forEach(
            (field, gate) ->
                assertThat(
                        assertRefused(
                            ERROR_REASON_INVALID_ARGUMENT, () -> admin.gates().set(gate.build())))
                    .hasMessageContaining(field));
  }
}
