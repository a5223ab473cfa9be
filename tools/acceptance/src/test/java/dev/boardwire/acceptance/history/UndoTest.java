package dev.boardwire.acceptance.history;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_CHANGED_SINCE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_ARCHIVED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOTHING_TO_UNDO;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.HistoryClient;
import dev.boardwire.client.Places;
import dev.boardwire.client.Subjects;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateRoute;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ListActivityRequest;
import dev.boardwire.v1.MatchImportedMemberRequest;
import dev.boardwire.v1.Terms;
import dev.boardwire.v1.UndoRequest;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class UndoTest extends BoardFixture {
  private final TestMember ana = server.newMember(board, SCOPE_ROLE_EDITOR);
  private final HistoryClient anas = ana.client().history();

  private String title() {
    return admin.cards().get(card.getId()).getTitle();
  }

  @Test
  void laterChangeByAnotherIsNamedUntilItIsItselfUndone() {
    edit(ana.client(), card, "title", each -> each.setTitle("Ana's"));
    long later = move(card, "Doing");

    assertThat(assertRefused(ERROR_REASON_CHANGED_SINCE, () -> anas.undo(board.id())))
        .hasMessageContainingAll(
            "revision " + later, admin.auth().whoAmI().getMember().getName(), "card \"Ana's\"");
    admin.history().undo(board.id());
    anas.undo(board.id());

    assertThat(title()).isEqualTo("Book the venue");
  }

  @Test
  void onlyTheCallersOwnChangeIsTakenBack() {
    edit(ana.client(), card, "title", each -> each.setTitle("Ana's"));
    board.addCard("Todo", "The admin's");

    anas.undo(board.id());

    assertThat(board.titlesIn("Todo")).containsExactly("Book the venue", "The admin's");
    assertRefused(ERROR_REASON_NOTHING_TO_UNDO, () -> anas.undo(board.id()));
  }

  @Test
  void whatOthersHaveAddedToANewThingKeepsItFromBeingUndone() {
    Card hers = ana.client().cards().create(board.laneId("Todo"), "Hers");
    admin.comments().create(hers.getId(), "Mine");
    assertRefused(ERROR_REASON_CHANGED_SINCE, () -> anas.undo(board.id()));

    Label label = ana.client().labels().create(board.id(), "Hers", "");
    edit(admin, card, "label_ids", each -> each.addLabelIds(label.getId()));
    assertRefused(ERROR_REASON_CHANGED_SINCE, () -> anas.undo(board.id()));
  }

  @Test
  void newChangeEndsRedoAndARepeatedRequestUndoesOnce() {
    Stream.of("One", "Two")
        .forEach(title -> edit(ana.client(), card, "title", each -> each.setTitle(title)));
    UndoRequest request =
        UndoRequest.newBuilder().setBoardId(board.id()).setRequestId("once").build();

    assertThat(anas.undo(request)).isEqualTo(anas.undo(request));
    assertThat(title()).isEqualTo("One");
    ana.client().comments().create(card.getId(), "New");
    assertRefused(ERROR_REASON_NOTHING_TO_UNDO, () -> anas.redo(board.id()));
  }

  @Test
  void undosAtOnceEachTakeBackAnotherChange() {
    Stream.of("One", "Two", "Three")
        .forEach(title -> edit(ana.client(), card, "title", each -> each.setTitle(title)));

    assertThat(Concurrently.run(3, index -> anas.undo(board.id()).getUndoneRevision()))
        .doesNotHaveDuplicates();
    assertThat(title()).isEqualTo("Book the venue");
  }

  @Test
  void ofTenUndosAtOnceOneGetsTheLastPlaceInALane() {
    board.addCard("Doing", "There");
    List<TestMember> movers =
        Stream.generate(() -> server.newMember(board, SCOPE_ROLE_EDITOR)).limit(10).toList();
    movers.forEach(
        mover ->
            mover
                .client()
                .cards()
                .move(board.addCard("Doing", "Card").getId(), board.laneId("Done"), Places.last()));
    admin
        .lanes()
        .update(
            board.lane("Doing").toBuilder().setWipLimit(2).setWipEnforced(true).build(),
            "wip_limit",
            "wip_enforced");

    assertThat(
            Concurrently.outcomes(
                10, index -> movers.get(index).client().history().undo(board.id())))
        .containsOnlyOnce("OK")
        .containsOnly("OK", "ERROR_REASON_LANE_FULL");
    assertThat(board.titlesIn("Doing")).hasSize(2);
  }

  @Test
  void neitherUndoNorRestoreGetsPastAGate() {
    TestMember reviewer = server.newMember(WORKSPACE_ROLE_MEMBER);
    admin
        .gates()
        .set(
            Gate.newBuilder()
                .setId(board.laneId("Doing"))
                .setTerms(Terms.newBuilder().addSubjects(Subjects.of(reviewer.id())))
                .addRoutes(GateRoute.newBuilder().setAnswered(true).setLaneId(board.laneId("Done")))
                .addProtectedLaneIds(board.laneId("Done"))
                .build());
    move(card, "Doing");
    reviewer.answer("Fine");
    long approved = board.revision();
    ana.client().cards().move(card.getId(), board.laneId("Todo"), Places.last());

    assertRefused(ERROR_REASON_LANE_PROTECTED, () -> anas.undo(board.id()));
    assertRefused(
        ERROR_REASON_LANE_PROTECTED, () -> admin.history().restoreBoard(board.id(), approved));
    assertThat(board.titlesIn("Done")).isEmpty();
  }

  @Test
  void undoNeedsTheRightsThatTheCallerHasNow() {
    edit(ana.client(), card, "title", each -> each.setTitle("Ana's"));
    ana.client().comments().create(card.getId(), "Hers");
    admin.boards().setMember(board.id(), ana.id(), SCOPE_ROLE_VIEWER);

    anas.undo(board.id());

    assertThat(admin.comments().list(card.getId())).isEmpty();
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> anas.undo(board.id()));
  }

  @Test
  void activityIsNewestFirstAndOfACardHasWhatIsOnIt() {
    board.addCard("Todo", "Other");
    admin.comments().create(card.getId(), "Note");
    move(card, "Done");
    Function<String, List<String>> of =
        cardId ->
            admin
                .history()
                .listActivity(
                    ListActivityRequest.newBuilder()
                        .setBoardId(board.id())
                        .setCardId(cardId)
                        .setPageSize(1)
                        .build())
                .stream()
                .map(
                    change ->
                        change.getEvents(0).getType().name().substring(11)
                            + " "
                            + change.getEvents(0).getResource().getKindCase())
                .toList();

    assertThat(of.apply(card.getId()))
        .containsExactly("MOVED CARD", "CREATED COMMENT", "CREATED CARD");
    assertThat(of.apply(""))
        .startsWith("MOVED CARD", "CREATED COMMENT", "CREATED CARD", "CREATED MEMBERSHIP")
        .endsWith("CREATED BOARD");
  }

  @Test
  void gateMatchedNameAndArchivedLaneEachStandInTheWay() {
    HistoryClient own = admin.history();
    Lane lane = admin.lanes().create(board.id(), "Review");
    admin.gates().set(Gate.newBuilder().setId(lane.getId()).setAsksAssignees(true).build());
    assertThat(assertRefused(ERROR_REASON_CHANGED_SINCE, () -> own.undo(board.id())))
        .hasMessageContaining("gate");

    edit(admin, card, "assignee_names", each -> each.addAssigneeNames("Dana"));
    edit(ana.client(), card, "assignee_ids", each -> each.addAssigneeIds(ana.id()));
    long matched =
        admin
            .transfer()
            .matchImportedMember(
                MatchImportedMemberRequest.newBuilder()
                    .setBoardId(board.id())
                    .setName("Dana")
                    .setMemberId(admin.auth().whoAmI().getMember().getId())
                    .build())
            .getRevision();
    assertThat(assertRefused(ERROR_REASON_CHANGED_SINCE, () -> anas.undo(board.id())))
        .hasMessageContaining("in revision " + matched);

    ana.client().cards().move(card.getId(), board.laneId("Done"), Places.last());
    admin.lanes().update(board.lane("Todo").toBuilder().setArchived(true).build(), "archived");
    assertRefused(ERROR_REASON_LANE_ARCHIVED, () -> anas.undo(board.id()));
  }

  @Test
  void restoringLeavesACardWhoseOldLaneHasBeenPurged() {
    long then = board.revision();
    move(card, "Done");
    admin.lanes().delete(board.laneId("Todo"));
    admin.trash().purgeItem(board.laneId("Todo"));
    await()
        .until(
            () ->
                new StoredData(server)
                    .ask("select id from lanes where id = ?::uuid", board.laneId("Todo"))
                    .isEmpty());

    assertThat(admin.history().restoreBoard(board.id(), then).getWarningsList())
        .singleElement()
        .asString()
        .contains("purged");
    assertThat(board.titlesIn("Done")).containsExactly("Book the venue");
  }
}
