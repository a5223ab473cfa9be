package dev.boardwire.acceptance.work;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_CARD_NOT_READY;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_FULL;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_STATE;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.util.Durations;
import dev.boardwire.client.ClaimedCard;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Subjects;
import dev.boardwire.client.Where;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardsRequest;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateRoute;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Obstacle;
import dev.boardwire.v1.ObstacleKind;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordSource;
import dev.boardwire.v1.Terms;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Failed attempts, pauses, failed lanes and working lanes. */
class AttemptsTest extends WorkFixture {
  private final String failed = board.laneId("Failed");

  private Optional<ClaimedCard> next() {
    return wire.claims().next(queue, Duration.ZERO);
  }

  private ClaimedCard nextInto(String workingLaneId) {
    return wire.claims()
        .next(
            ClaimCardRequest.newBuilder().setLaneId(queue).setWorkingLaneId(workingLaneId).build(),
            Duration.ZERO)
        .orElseThrow();
  }

  private List<ObstacleKind> obstaclesTo(Card card) {
    return wire.claims().obstacles(card.getId()).stream().map(Obstacle::getKind).toList();
  }

  @Test
  void failingCardWaitsOutGrowingPausesWhileOthersGoOnAndIsExhaustedAfterFive() {
    Card bad = add("Bad");
    add("Good");

    next().orElseThrow().fail("No such account");

    assertThat(fresh(bad))
        .returns(1, Card::getAttempts)
        .returns("No such account", Card::getLastError)
        .returns(bad.getVersion(), Card::getVersion);
    assertThat(next().orElseThrow().finish(done).getResults(0).getMoveCard().getCard().getTitle())
        .isEqualTo("Good");
    for (int seconds : List.of(1, 4, 16, 64)) {
      server.clock().advance(Duration.ofSeconds(seconds).minusMillis(1));
      assertThat(next()).isEmpty();
      assertThat(obstaclesTo(bad)).containsExactly(ObstacleKind.OBSTACLE_KIND_PAUSED);
      server.clock().advance(Duration.ofMillis(1));
      next().orElseThrow().close();
    }
    server.clock().advance(Duration.ofDays(2));
    assertThat(next()).isEmpty();
    assertThat(fresh(bad))
        .returns(5, Card::getAttempts)
        .returns(true, Card::getExhausted)
        .returns(queue, Card::getLaneId);
    assertThat(obstaclesTo(bad)).containsExactly(ObstacleKind.OBSTACLE_KIND_EXHAUSTED);
    wire.claims().retry(bad.getId());
    assertThat(next().orElseThrow().card())
        .returns(0, Card::getAttempts)
        .returns("", Card::getLastError);
    assertLeavesNothing(
        ERROR_REASON_WRONG_STATE, "is claimed", () -> wire.claims().retry(bad.getId()));
  }

  @Test
  void lapseIsAnAttemptAndAReleaseIsNot() {
    Card card = add("Job");
    next().orElseThrow().release();
    assertThat(next().orElseThrow().card().getAttempts()).isZero();

    server.clock().advance(Duration.ofSeconds(60));

    assertThat(obstaclesTo(card)).containsExactly(ObstacleKind.OBSTACLE_KIND_PAUSED);
    server.clock().advance(Duration.ofSeconds(1));
    assertThat(next().orElseThrow().card())
        .returns(1, Card::getAttempts)
        .extracting(Card::getLastError)
        .asString()
        .contains("lapsed");
    server.clock().advance(Duration.ofSeconds(60));
    server.awaitBackgroundWork();
    assertThat(fresh(card)).returns(2, Card::getAttempts).returns(false, Card::hasClaim);
  }

  @Test
  void failedLaneThatIsAGateAsksAPersonWhoSeesTheErrorAndSendsTheCardBackAfresh() {
    admin
        .gates()
        .set(
            Gate.newBuilder()
                .setId(failed)
                .setQuestion("Try again?")
                .setTerms(Terms.newBuilder().addSubjects(Subjects.of(editor.id())))
                .addRoutes(GateRoute.newBuilder().setAnswered(true).setLaneId(queue))
                .build());
    editLane(
        queue,
        lane -> lane.setMaxAttempts(2).setRetryPause(Durations.ZERO).setFailedLaneId(failed),
        "max_attempts",
        "retry_pause",
        "failed_lane_id");
    Card card = add("Job");
    next().orElseThrow().fail("First");

    next().orElseThrow().fail("The bank said no");

    assertThat(fresh(card))
        .returns(failed, Card::getLaneId)
        .returns(2, Card::getAttempts)
        .returns(false, Card::getExhausted);
    assertThat(editor.answer("yes").getMessage())
        .contains("Failed attempts: 2. Last error: The bank said no");
    assertThat(next().orElseThrow().card().getAttempts()).isZero();
  }

  @Test
  void failureOfAnApprovedCardKeepsItsApproval() {
    admin.gates().set(GateClient.approval(doing, done, queue, editor.id()).build());
    Card card = board.addCard("Doing", "Refund");
    editor.answer("approve");

    wire.claims().take(card.getId()).fail("Timeout");

    assertThat(fresh(card))
        .returns(done, Card::getLaneId)
        .returns(true, found -> found.getApprovals(0).getCurrent());
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "could not go back",
        () ->
            wire.claims()
                .card(
                    ClaimCardRequest.newBuilder()
                        .setLaneId(done)
                        .setWorkingLaneId(failed)
                        .build()));
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "protected",
        () -> editLane(queue, lane -> lane.setFailedLaneId(done), "failed_lane_id"));
  }

  @Test
  void cardThatCannotGoToItsFailedLaneStaysMarkedWithTheCause() {
    editLane(
        queue,
        lane -> lane.setMaxAttempts(1).setFailedLaneId(failed),
        "max_attempts",
        "failed_lane_id");
    board.addCard("Failed", "Earlier");
    limit(failed, 1);
    Card card = add("Job");

    next().orElseThrow().fail("Broken");

    assertThat(fresh(card))
        .returns(queue, Card::getLaneId)
        .returns(true, Card::getExhausted)
        .extracting(Card::getLastError)
        .asString()
        .contains("Broken", "could not go to its failed lane", "its limit is 1");
    assertThat(board.lane("Queue").getCardCount()).isEqualTo(1);
    move(card, doing);
    assertThat(fresh(card).getExhausted()).isFalse();
  }

  @Test
  void claimMovesTheCardToAWorkingLaneAndAFailureAReleaseOrALapseMovesItBack() {
    editLane(queue, lane -> lane.setRetryPause(Durations.ZERO), "retry_pause");
    Card card = add("Job");
    add("Behind");

    ClaimedCard held = nextInto(doing);
    held.progress("3 of 10");
    held.advanceTo(failed);

    assertThat(fresh(card))
        .returns(failed, Card::getLaneId)
        .returns("3 of 10", found -> found.getClaim().getProgress());
    held.fail("Broken");
    nextInto(doing).release();
    assertThat(nextInto(doing).card())
        .returns(doing, Card::getLaneId)
        .returns(1, Card::getAttempts);
    server.clock().advance(Duration.ofMinutes(1));
    server.awaitBackgroundWork();
    assertThat(board.titlesIn("Queue")).containsExactly("Job", "Behind");
    assertThat(fresh(card).getAttempts()).isEqualTo(2);
  }

  @Test
  void cardGoesBackToAQueueThatHasFilledUpAlsoWhenItsFailedLaneIsFull() {
    editLane(
        queue,
        lane -> lane.setMaxAttempts(1).setFailedLaneId(failed),
        "max_attempts",
        "failed_lane_id");
    board.addCard("Failed", "Earlier");
    limit(failed, 1);
    limit(queue, 1);
    Card card = add("Job");
    ClaimedCard held = nextInto(doing);
    add("Next");

    held.release();
    nextInto(doing).fail("Broken");

    assertThat(board.titlesIn("Queue")).containsExactly("Job", "Next");
    assertThat(fresh(card).getExhausted()).isTrue();
    assertRefused(ERROR_REASON_LANE_FULL, () -> add("Too many"));
    wire.claims().retry(card.getId());
    assertThat(nextInto(doing).card().getTitle()).isEqualTo("Job");
  }

  @Test
  void recordThatDoesNotFitTheWorkingLaneIsMarkedAndHoldsUpNoOther() {
    String tableId = newPayouts();
    RecordBoard.Builder records =
        RecordBoard.newBuilder()
            .setId(board.id())
            .addTables(RecordSource.newBuilder().setTableId(tableId));
    records
        .addLanesBuilder()
        .setLaneId(queue)
        .addRulesBuilder()
        .setTableId(tableId)
        .setCondition(Where.number("amount").above(0));
    records
        .addLanesBuilder()
        .setLaneId(doing)
        .addRulesBuilder()
        .setTableId(tableId)
        .setCondition(Where.number("amount").above(10));
    admin.recordBoards().set(records.build());
    Card small =
        admin
            .recordBoards()
            .addRecord(
                board.id(), admin.records().create(tableId, Map.of("order", "1", "amount", 5)));
    Card large =
        admin
            .recordBoards()
            .addRecord(
                board.id(), admin.records().create(tableId, Map.of("order", "2", "amount", 50)));

    assertThat(
            wire.claims()
                .next(
                    ClaimCardRequest.newBuilder().setLaneId(queue).setWorkingLaneId(doing).build(),
                    Duration.ofSeconds(10))
                .orElseThrow()
                .card()
                .getId())
        .isEqualTo(large.getId());

    assertThat(fresh(small))
        .returns(true, Card::getExhausted)
        .returns(false, Card::hasClaim)
        .extracting(Card::getLastError)
        .asString()
        .startsWith("It could not go to the working lane");
  }

  @Test
  void severalAreClaimedInLaneOrderAsFarAsTheWorkingLaneHasRoom() {
    Stream.of("A", "B", "C", "D").forEach(this::add);
    limit(doing, 3);
    ClaimCardsRequest.Builder two =
        ClaimCardsRequest.newBuilder().setLaneId(queue).setWorkingLaneId(doing).setMaxCards(2);

    assertThat(wire.claims().cards(two.build()).getCardsList())
        .extracting(Card::getTitle)
        .containsExactly("A", "B");
    List<Card> rest = wire.claims().cards(two.build()).getCardsList();
    var waiting = wire.claims().cardsAsync(two.setWait(Durations.fromSeconds(20)).build());
    move(rest.get(0), done);

    assertThat(rest).extracting(Card::getTitle).containsExactly("C");
    assertThat(waiting.join().getCardsList()).extracting(Card::getTitle).containsExactly("D");
  }

  @Test
  void cardIsNotOfferedBeforeItsStartAndAWaitingWorkerGetsItThen() {
    Instant soon = server.clock().instant().plusSeconds(30);
    Card timed = add("Timed");
    Card dated = add("Dated");
    edit(
        timed,
        "start",
        card -> card.getStartBuilder().getTimeBuilder().setSeconds(soon.getEpochSecond()));
    edit(
        dated,
        "start",
        card ->
            card.getStartBuilder()
                .setDate(LocalDate.ofInstant(soon, ZoneOffset.UTC).plusDays(2).toString()));

    assertLeavesNothing(
        ERROR_REASON_CARD_NOT_READY,
        "Its start has not come",
        () -> wire.claims().take(dated.getId()));
    for (Card card : List.of(timed, dated)) {
      assertThat(next()).isEmpty();
      var waiting =
          wire.claims()
              .cardAsync(
                  ClaimCardRequest.newBuilder()
                      .setLaneId(queue)
                      .setWait(Durations.fromSeconds(20))
                      .build());
      server
          .clock()
          .set(
              Instant.ofEpochSecond(
                  wire.claims().obstacles(card.getId()).get(0).getEndTime().getSeconds()));
      assertThat(waiting.join().getCard().getId()).isEqualTo(card.getId());
      move(card, done);
    }
  }

  @Test
  void copiesAndTemplatesKeepALanesSettingsWithTheirOwnFailedLane() {
    editLane(
        queue,
        lane -> lane.setMaxAttempts(3).setFailedLaneId(failed),
        "max_attempts",
        "failed_lane_id");
    String templateId = admin.templates().save(board.id(), newId()).getId();

    for (String boardId :
        List.of(
            admin.transfer().copyBoard(board.id()).getBoardId(),
            admin.templates().use(templateId, "One").getId(),
            admin.templates().use(templateId, "Two").getId())) {
      List<Lane> lanes = admin.lanes().list(boardId).toList();
      assertThat(lanes.get(0))
          .returns(3, Lane::getMaxAttempts)
          .returns(lanes.get(3).getId(), Lane::getFailedLaneId);
    }
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "another lane",
        () -> editLane(queue, lane -> lane.setFailedLaneId(queue), "failed_lane_id"));
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "retry_pause",
        () ->
            editLane(
                queue, lane -> lane.setRetryPause(Durations.fromSeconds(86_401)), "retry_pause"));
  }
}
