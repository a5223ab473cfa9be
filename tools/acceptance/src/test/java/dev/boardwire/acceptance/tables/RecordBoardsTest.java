package dev.boardwire.acceptance.tables;

import static dev.boardwire.acceptance.Streams.assertCurrent;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IN_USE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Places;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.FoundRecord;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.LaneRule;
import dev.boardwire.v1.PackItem;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordLane;
import dev.boardwire.v1.RecordSource;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.UpdateTableRequest;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A board of deals, whose stage is one field, and of tasks, whose stage follows from two. */
class RecordBoardsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire client = server.client();
  private final TestBoard board = server.newBoard("No status", "Open", "Review", "Won");
  private final String dealsId =
      client
          .tables()
          .create(
              "Deals",
              field("Name", FIELD_TYPE_TEXT),
              field("Stage", FIELD_TYPE_SELECT, "Open", "Review", "Won"),
              field("Value", FIELD_TYPE_INTEGER))
          .getId();
  private final String tasksId =
      client
          .tables()
          .create(
              "Tasks",
              field("Name", FIELD_TYPE_TEXT),
              field("Done", FIELD_TYPE_BOOLEAN),
              field("Owner", FIELD_TYPE_TEXT))
          .getId();

  @BeforeEach
  void holdBoth() {
    client
        .recordBoards()
        .set(
            RecordBoard.newBuilder()
                .setId(board.id())
                .setProperty("stage")
                .addTables(RecordSource.newBuilder().setTableId(dealsId).addShownKeys("value"))
                .addTables(RecordSource.newBuilder().setTableId(tasksId))
                .addLanes(lane("No status").clearValue())
                .addLanes(
                    lane("Open")
                        .addRules(
                            rule(
                                Where.all(
                                    Where.flag("done").isNot(true),
                                    Where.text("owner").isNotEmpty()),
                                false)))
                .addLanes(lane("Review"))
                .addLanes(lane("Won").addRules(rule(Where.flag("done").is(true), true)))
                .build());
  }

  private RecordLane.Builder lane(String name) {
    return RecordLane.newBuilder().setLaneId(board.laneId(name)).setValue(name);
  }

  private LaneRule.Builder rule(Filter condition, boolean done) {
    return LaneRule.newBuilder()
        .setTableId(tasksId)
        .setCondition(condition)
        .putAssignments("done", FieldValues.of(done));
  }

  @CanIgnoreReturnValue
  private Card add(String tableId, Map<String, ?> values) {
    return client.recordBoards().addRecord(board.id(), client.records().create(tableId, values));
  }

  private void move(Card card, String lane) {
    client.cards().move(card.getId(), board.laneId(lane), Places.last());
  }

  private void edit(Card card, Map<String, ?> values) {
    client.records().update(card.getTableId(), card.getRecordId(), values);
  }

  private String valueOf(Card card, String key) {
    return FieldValues.toText(
        client.records().get(card.getTableId(), card.getRecordId()).getValuesMap().get(key));
  }

  private void limitOpenToOne() {
    client
        .lanes()
        .update(
            board.lane("Open").toBuilder().setWipLimit(1).setWipEnforced(true).build(),
            "wip_limit",
            "wip_enforced");
  }

  /** Deletes the board or its first lane, and returns the id to restore. */
  private String delete(String holder) {
    if (holder.equals("board")) {
      client.boards().delete(board.id());
      return board.id();
    }
    client.lanes().delete(board.laneId("No status"));
    return board.laneId("No status");
  }

  @Test
  void cardsCatchUpWhenLanesChangeTheirMeaningOrTheTableItsFields() {
    Card card = add(dealsId, Map.of("name", "Acme", "stage", "Open", "value", 7));
    RecordBoard.Builder swapped = client.recordBoards().get(board.id()).toBuilder();
    swapped.getLanesBuilder(1).setValue("Review");
    swapped.getLanesBuilder(2).setValue("Open");

    client.recordBoards().set(swapped.build());
    server.awaitBackgroundWork();
    assertThat(board.titlesIn("Review")).containsExactly("Acme");

    client
        .tables()
        .update(
            UpdateTableRequest.newBuilder()
                .setTable(client.tables().get(dealsId).toBuilder().setDisplayKey("value"))
                .setUpdateMask(FieldMask.newBuilder().addPaths("display_key"))
                .build());
    server.awaitBackgroundWork();
    assertThat(client.cards().get(card.getId()).getTitle()).isEqualTo("7");
  }

  @Test
  void cardAndRecordFollowEachOtherInOneRevision() {
    Card card = add(dealsId, Map.of("name", "Acme"));
    assertThat(board.titlesIn("No status")).containsExactly("Acme");
    long before = board.revision();

    try (LiveBoard live = client.boards().live(board.id())) {
      move(card, "Open");
      assertThat(valueOf(card, "stage")).isEqualTo("Open");
      edit(card, Map.of("stage", "Won", "name", "Acme Ltd", "value", 12));
      assertThat(board.titlesIn("Won")).containsExactly("Acme Ltd");
      assertThat(client.cards().get(card.getId()).getDescription()).isEqualTo("Value: 12");
      move(card, "No status");
      assertThat(valueOf(card, "stage")).isEmpty();

      assertThat(board.revision()).isEqualTo(before + 3);
      assertCurrent(live, board);
    }
  }

  @Test
  void ruleRecognisesALaneAndEntersIt() {
    Card card = add(tasksId, Map.of("name", "Call"));

    assertRefused(ERROR_REASON_VALUES_DO_NOT_FIT, () -> move(card, "Open"));
    assertThat(valueOf(card, "done")).isEmpty();
    edit(card, Map.of("owner", "Ana"));
    assertThat(board.titlesIn("Open")).containsExactly("Call");
    move(card, "Won");
    assertThat(valueOf(card, "done")).isEqualTo("true");
  }

  @Test
  void fullLaneRefusesTheEditOfARecord() {
    limitOpenToOne();
    List<Card> cards =
        IntStream.range(0, 6)
            .mapToObj(index -> add(dealsId, Map.of("name", "Deal " + index)))
            .toList();

    List<String> outcomes =
        Concurrently.outcomes(6, index -> edit(cards.get(index), Map.of("stage", "Open")));

    assertThat(outcomes).containsOnly("OK", "ERROR_REASON_LANE_FULL").containsOnlyOnce("OK");
    assertThat(
            Rows.column(
                client.grids().select(dealsId).where(Where.choice("stage").is("Open")), "name"))
        .isEqualTo(board.titlesIn("Open"));
  }

  @Test
  void editOfARecordCannotPassAGateAndAnApprovalSetsIt() {
    TestMember reviewer = server.newMember(board, SCOPE_ROLE_EDITOR);
    client
        .gates()
        .set(
            GateClient.approval(
                    board.laneId("Review"),
                    board.laneId("Won"),
                    board.laneId("Open"),
                    reviewer.id())
                .build());
    Card card = add(dealsId, Map.of("name", "Acme", "value", 5));

    assertRefused(ERROR_REASON_LANE_PROTECTED, () -> edit(card, Map.of("stage", "Won")));
    assertRefused(
        ERROR_REASON_LANE_PROTECTED, () -> add(dealsId, Map.of("name", "Other", "stage", "Won")));
    edit(card, Map.of("stage", "Review"));
    Session asked = reviewer.answer("approve");

    assertThat(asked.getMessage()).contains("Acme", "Value: 5");
    assertThat(board.titlesIn("Won")).containsExactly("Acme");
    assertThat(valueOf(card, "stage")).isEqualTo("Won");
  }

  @Test
  void approvalGoesThroughThoughTheRecordsOtherCardCannotFollow() {
    TestMember reviewer = server.newMember(board, SCOPE_ROLE_EDITOR);
    client
        .gates()
        .set(
            GateClient.approval(
                    board.laneId("Review"),
                    board.laneId("Won"),
                    board.laneId("Open"),
                    reviewer.id())
                .build());
    TestBoard other = server.newBoard("Rest", "Check", "Won");
    client
        .gates()
        .set(
            GateClient.approval(
                    other.laneId("Check"), other.laneId("Won"), other.laneId("Rest"), "me")
                .build());
    client
        .recordBoards()
        .set(
            RecordBoard.newBuilder()
                .setId(other.id())
                .setProperty("stage")
                .addTables(RecordSource.newBuilder().setTableId(dealsId))
                .addLanes(RecordLane.newBuilder().setLaneId(other.laneId("Rest")))
                .addLanes(RecordLane.newBuilder().setLaneId(other.laneId("Won")).setValue("Won"))
                .build());
    Card card = add(dealsId, Map.of("name", "Acme", "stage", "Review"));
    client.recordBoards().addRecord(other.id(), client.records().get(dealsId, card.getRecordId()));

    reviewer.answer("approve");

    assertThat(valueOf(card, "stage")).isEqualTo("Won");
    assertThat(other.titlesIn("Rest")).containsExactly("Acme");
  }

  @Test
  void laneSetsARelationThatTheMoverCannotSeeAndNeverMe() {
    String taskId = client.records().create(tasksId, Map.of("name", "Close")).getId();
    client
        .tables()
        .createField(dealsId, field("Task", FIELD_TYPE_RELATION).setRelatedTableId(tasksId));
    client.tables().createField(dealsId, field("Owner", FIELD_TYPE_PERSON));
    RecordBoard.Builder byTask =
        RecordBoard.newBuilder()
            .setId(board.id())
            .addTables(RecordSource.newBuilder().setTableId(dealsId))
            .addLanes(lane("No status").clearValue());
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () ->
            client
                .recordBoards()
                .set(
                    byTask
                        .clone()
                        .setProperty("owner")
                        .addLanes(lane("Won").setValue("me"))
                        .build()));
    client
        .recordBoards()
        .set(byTask.setProperty("task").addLanes(lane("Won").setValue("Close")).build());
    Card card = add(dealsId, Map.of("name", "Acme"));

    server
        .newMember(board, SCOPE_ROLE_EDITOR)
        .client()
        .cards()
        .move(card.getId(), board.laneId("Won"), Places.last());

    assertThat(valueOf(card, "task")).isEqualTo(taskId);
    client.records().update(tasksId, taskId, Map.of("name", "Renamed"));
    assertThat(
            client.tables().createField(dealsId, field("Note", FIELD_TYPE_TEXT)).getFieldsCount())
        .isEqualTo(6);
  }

  @Test
  void searchFindsOnlyReadableRecordsThatAreNotOnTheBoard() {
    Card card = add(dealsId, Map.of("name", "Acme East"));
    client.records().create(dealsId, Map.of("name", "Acme West"));
    TableRecord task = client.records().create(tasksId, Map.of("name", "Call Acme"));
    TestMember editor = server.newMember(board, SCOPE_ROLE_EDITOR);
    client.tables().setMember(dealsId, editor.id(), SCOPE_ROLE_VIEWER);

    assertThat(client.recordBoards().findRecords(board.id(), "acme"))
        .extracting(FoundRecord::getTitle)
        .containsExactly("Acme West", "Call Acme");
    assertThat(editor.client().recordBoards().findRecords(board.id(), "acme"))
        .extracting(FoundRecord::getTitle)
        .containsExactly("Acme West");
    assertRefused(
        ERROR_REASON_NOT_FOUND, () -> editor.client().recordBoards().addRecord(board.id(), task));
    assertRefused(
        ERROR_REASON_ALREADY_EXISTS,
        () ->
            client
                .recordBoards()
                .addRecord(board.id(), client.records().get(dealsId, card.getRecordId())));
  }

  @Test
  void boardKeepsWhatItNeedsAndADeletedRecordTakesItsCard() {
    Card card = add(dealsId, Map.of("name", "Acme"));

    assertRefused(ERROR_REASON_IN_USE, () -> client.tables().deleteField(dealsId, "stage"));
    assertRefused(ERROR_REASON_IN_USE, () -> client.tables().delete(tasksId));
    client.records().delete(dealsId, card.getRecordId());
    assertThat(board.titlesIn("No status")).isEmpty();

    Card other = add(dealsId, Map.of("name", "Bolt"));
    client.recordBoards().delete(board.id());
    move(other, "Won");
    assertThat(valueOf(other, "stage")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"board", "lane"})
  void cardsCatchUpWithEditsMadeWhileTheyWereInTheTrash(String holder) {
    // More than one step takes.
    List<Card> cards =
        IntStream.range(0, 60)
            .mapToObj(index -> add(dealsId, Map.of("name", "Deal " + index)))
            .toList();

    try (LiveBoard live = client.boards().live(board.id())) {
      String deletedId = delete(holder);
      cards.forEach(
          card -> edit(card, Map.of("name", card.getTitle() + " Ltd", "stage", "Won", "value", 7)));
      client.trash().restoreItem(deletedId);

      await()
          .untilAsserted(
              () ->
                  assertThat(board.titlesIn("Won"))
                      .isEqualTo(cards.stream().map(card -> card.getTitle() + " Ltd").toList()));
      assertThat(client.cards().get(cards.get(0).getId()).getDescription()).isEqualTo("Value: 7");
      assertCurrent(live, board);
    }
  }

  @Test
  void cardThatCatchesUpIntoAGateIsNotPutToItsRecordsEditor() {
    TestMember editor = server.newMember(WORKSPACE_ROLE_ADMIN);
    TestMember reviewer = server.newMember(board, SCOPE_ROLE_EDITOR);
    Gate.Builder gate =
        GateClient.approval(
            board.laneId("Review"), board.laneId("Won"), board.laneId("Open"), reviewer.id());
    gate.getTermsBuilder().addSubjectsBuilder().setMemberId(editor.id());
    gate.getTermsBuilder().getQuorumBuilder().setBarsAsker(true);
    client.gates().set(gate.build());
    Card card = add(dealsId, Map.of("name", "Acme"));
    String deletedId = delete("board");
    editor.client().records().update(dealsId, card.getRecordId(), Map.of("stage", "Review"));

    client.trash().restoreItem(deletedId);
    server.awaitBackgroundWork();

    String sessionId = client.cards().get(card.getId()).getReview().getSessionId();
    assertThat(client.sessions().get(sessionId).getSubjectIdsList()).containsExactly(reviewer.id());
  }

  @ParameterizedTest
  @ValueSource(strings = {"board", "lane"})
  void deletedRecordTakesItsCardOutOfWhatIsInTheTrash(String holder) {
    Label label = client.labels().create(board.id(), "Urgent", "");
    Card gone = add(dealsId, Map.of("name", "Acme"));
    Card kept = add(dealsId, Map.of("name", "Bolt", "stage", "Open"));
    for (Card card : List.of(gone, kept)) {
      client.cards().update(card.toBuilder().addLabelIds(label.getId()).build(), "label_ids");
    }

    try (LiveBoard live = client.boards().live(board.id())) {
      String deletedId = delete(holder);
      client.records().delete(dealsId, gone.getRecordId());
      if (holder.equals("lane")) {
        assertThat(client.labels().get(label.getId()).getUseCount()).isEqualTo(1);
        assertCurrent(live, board);
      }
      client.trash().restoreItem(deletedId);

      assertThat(board.titlesIn("No status")).isEmpty();
      assertThat(board.lane("No status").getCardCount()).isZero();
      assertThat(client.labels().get(label.getId()).getUseCount()).isEqualTo(1);
      assertCurrent(live, board);
    }
    client.trash().restoreItem(gone.getId());
    assertThat(client.cards().get(gone.getId()).getRecordId()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"board", "lane"})
  void restoredCardThatCannotMoveStaysAndHoldsUpNoOther(String holder) {
    limitOpenToOne();
    client
        .gates()
        .set(
            GateClient.approval(
                    board.laneId("Review"), board.laneId("Won"), board.laneId("Open"), "me")
                .build());
    add(dealsId, Map.of("name", "Filler", "stage", "Open"));
    List<String> stages = List.of("Open", "Review");
    List<Card> cards = stages.stream().map(stage -> add(dealsId, Map.of("name", "Old"))).toList();

    String deletedId = delete(holder);
    for (int index = 0; index < stages.size(); index++) {
      edit(cards.get(index), Map.of("name", "To " + stages.get(index), "stage", stages.get(index)));
    }
    assertRefused(ERROR_REASON_LANE_PROTECTED, () -> edit(cards.get(0), Map.of("stage", "Won")));
    client.trash().restoreItem(deletedId);

    await().untilAsserted(() -> assertThat(board.titlesIn("Review")).containsExactly("To Review"));
    assertThat(client.cards().get(cards.get(1).getId()).hasReview()).isTrue();
    assertThat(board.titlesIn("No status")).containsExactly("To Open");
    assertThat(valueOf(cards.get(0), "stage")).isEqualTo("Open");
  }

  @Test
  void restoredCardThatFitsNoLaneStays() {
    Card card = add(dealsId, Map.of("name", "Acme", "stage", "Open"));
    client.lanes().delete(board.laneId("No status"));
    client.lanes().delete(board.laneId("Won"));

    client.boards().delete(board.id());
    edit(card, Map.of("name", "Acme Ltd", "stage", "Won"));
    client.trash().restoreItem(board.id());

    await().untilAsserted(() -> assertThat(board.titlesIn("Open")).containsExactly("Acme Ltd"));
  }

  @Test
  void packIsAppliedWholeOrNotAtAllAndAddsOnlyWhatIsMissing() {
    String pack =
        "{\"tables\": [{\"name\": \"Packed\", \"fields\": [{\"label\": \"Name\"}%s]}], \"boards\": [{\"name\": \"Packed\", \"lanes\": [\"Todo\"%s]}]}";

    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> client.packs().apply(pack.formatted("", ", \"Todo\""))))
        .hasMessageContainingAll("In the board \"Packed\"", "\"Todo\" twice");
    assertThat(client.tables().list()).extracting(Table::getName).doesNotContain("Packed");
    assertThat(client.packs().apply(pack.formatted("", "")))
        .extracting(PackItem::getCreated)
        .containsExactly(true, true);
    assertThat(
            client
                .packs()
                .apply(
                    pack.formatted(", {\"label\": \"Size\", \"type\": \"integer\"}", ", \"Done\"")))
        .flatExtracting(PackItem::getAdditionsList)
        .containsExactly("field \"size\"", "lane \"Done\"");
  }

  @Test
  void restoredRecordBringsItsCardBack() {
    Card card = add(dealsId, Map.of("name", "Acme", "stage", "Open"));
    try (LiveBoard live = client.boards().live(board.id())) {
      client.records().delete(dealsId, card.getRecordId());
      client.history().undoInTable(dealsId);
      edit(card, Map.of("stage", "Won"));
      assertThat(board.titlesIn("Won")).containsExactly("Acme");
      client.history().undoInTable(dealsId);
      assertThat(board.titlesIn("Open")).containsExactly("Acme");
      assertCurrent(live, board);
    }
  }
}
