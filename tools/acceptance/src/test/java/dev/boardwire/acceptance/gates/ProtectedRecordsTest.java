package dev.boardwire.acceptance.gates;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ReviewState.REVIEW_STATE_STUCK;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.SessionState.SESSION_STATE_CANCELLED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Places;
import dev.boardwire.client.RecordClient;
import dev.boardwire.client.Replies;
import dev.boardwire.client.TableClient;
import dev.boardwire.client.TransferClient;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.AddRecordRequest;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardApproval;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.FilterOperator;
import dev.boardwire.v1.ImportRecordsRequest;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordSource;
import dev.boardwire.v1.TableRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A protected lane of a record board holds for every record of its table. */
class ProtectedRecordsTest extends GateFixture {
  private final String tableId =
      admin
          .tables()
          .create(
              "Refunds",
              field("Name", FIELD_TYPE_TEXT),
              field("Status", FIELD_TYPE_SELECT, "Todo", "Review", "Approved", "Other"),
              field("Amount", FIELD_TYPE_INTEGER),
              field("Receipt", FIELD_TYPE_TEXT))
          .getId();
  private final RecordClient records = worker.client().records();

  @BeforeEach
  void holdTheTable() {
    admin.tables().setMember(tableId, worker.id(), SCOPE_ROLE_EDITOR);
    admin
        .recordBoards()
        .set(holding(board, "status", "Todo", "Review", "Approved", "Other").build());
  }

  private RecordBoard.Builder holding(TestBoard holder, String property, String... lanes) {
    RecordBoard.Builder held =
        RecordBoard.newBuilder()
            .setId(holder.id())
            .setProperty(property)
            .addTables(RecordSource.newBuilder().setTableId(tableId).addShownKeys("status"));
    Stream.of(lanes)
        .forEach(lane -> held.addLanesBuilder().setLaneId(holder.laneId(lane)).setValue(lane));
    return held;
  }

  private TableRecord refund() {
    return records.create(tableId, Map.of("name", "Refund", "status", "Todo", "amount", 10));
  }

  private Card approved() {
    Card card = move(admin.recordBoards().addRecord(board.id(), refund()), "Review");
    decide(card, "approve");
    return fresh(card);
  }

  /** Returns approved cards in the order of their numbers. */
  private List<Card> approved(int count) {
    Map<String, ?> values = Map.of("name", "Refund", "status", "Review", "amount", 10);
    return records
        .batchWrite(tableId, Collections.nCopies(count, RecordClient.write(values)))
        .getRecordsList()
        .stream()
        .map(
            record ->
                worker
                    .client()
                    .recordBoards()
                    .addRecordAsync(
                        AddRecordRequest.newBuilder()
                            .setBoardId(board.id())
                            .setTableId(tableId)
                            .setRecordId(record.getId())
                            .build())
                    .thenCompose(
                        added ->
                            reviewer
                                .client()
                                .sessions()
                                .answerAsync(
                                    AnswerSessionRequest.newBuilder()
                                        .setSessionId(added.getCard().getReview().getSessionId())
                                        .setReply(Replies.text("approve"))
                                        .build())
                                .thenApply(answered -> added.getCard())))
        .toList()
        .stream()
        .map(CompletableFuture::join)
        .sorted(Comparator.comparing(Card::getNumber))
        .toList();
  }

  private void edit(String recordId, Map<String, ?> values) {
    records.update(tableId, recordId, values);
  }

  private void replace(Boardwire as, String key, String old, String now) {
    as.tables()
        .updateField(
            tableId, FieldDefinition.newBuilder().setKey(key), Map.of(old, now), "description");
  }

  @Test
  void onlyTheGateSetsTheValueWhetherOrNotTheRecordHasACard(@TempDir Path folder)
      throws IOException {
    TableRecord neverAdded = refund();
    Card deleted = admin.recordBoards().addRecord(board.id(), refund());
    cards.delete(deleted.getId());
    Path rows =
        Files.writeString(folder.resolve("rows.csv"), "Name,Status\nFine,Todo\nSneaked,Approved\n");
    ImportRecordsRequest load = ImportRecordsRequest.newBuilder().setTableId(tableId).build();

    List<Runnable> ways =
        List.of(
            () -> edit(neverAdded.getId(), Map.of("status", "Approved")),
            () -> edit(deleted.getRecordId(), Map.of("status", "Approved")),
            () -> records.create(tableId, Map.of("name", "New", "status", "Approved")),
            () ->
                records.batchWrite(
                    tableId, List.of(RecordClient.write(Map.of("status", "Approved")))),
            () -> admin.transfer().importRecords(rows, load, new TransferClient.Progress() {}),
            () -> replace(admin, "status", "Todo", "Approved"));

    assertThat(ways)
        .allSatisfy(
            way ->
                assertRefused(
                    ERROR_REASON_LANE_PROTECTED,
                    () -> {
                      server.awaitBackgroundWork();
                      way.run();
                    }));
    assertThat(Rows.column(admin.grids().select(tableId), "status"))
        .containsExactly("Todo", "Todo");

    server.awaitBackgroundWork();
    admin
        .overriding("Approved last year")
        .transfer()
        .importRecords(rows, load, new TransferClient.Progress() {});
    assertThat(Rows.column(admin.grids().select(tableId), "status")).contains("Approved");
  }

  @Test
  void approvedRecordKeepsItsValuesEvenThoseNotShownAndEvenWithoutItsCard() {
    Card card = approved();
    String id = card.getRecordId();

    assertRefused(ERROR_REASON_LANE_PROTECTED, () -> edit(id, Map.of("amount", 9999)));
    assertRefused(ERROR_REASON_LANE_PROTECTED, () -> replace(admin, "amount", "10", "9999"));
    server.awaitBackgroundWork();
    assertRefused(ERROR_REASON_LANE_PROTECTED, () -> admin.tables().deleteField(tableId, "amount"));
    assertThat(fresh(card).getApprovals(0).getCurrent()).isTrue();
    cards.delete(card.getId());
    assertRefused(ERROR_REASON_LANE_PROTECTED, () -> edit(id, Map.of("amount", 9999)));

    edit(id, Map.of("status", "Todo", "amount", 9999));
    assertThat(records.get(tableId, id).getValuesOrThrow("amount").getInteger()).isEqualTo(9999);
  }

  @Test
  void freeFieldAndAMoveOnwardLeaveTheApprovalCurrentAndAnOverrideDoesNot() {
    admin.gates().set(gate().addFreeFieldKeys("receipt").build());
    Card paid = approved();
    Card changed = approved();

    edit(paid.getRecordId(), Map.of("receipt", "R-1"));
    admin
        .tables()
        .updateField(
            tableId, field("Amount", FIELD_TYPE_DECIMAL).setKey("amount"), Map.of(), "type");
    edit(paid.getRecordId(), Map.of("status", "Other"));
    admin
        .overriding("A typo")
        .records()
        .update(tableId, changed.getRecordId(), Map.of("amount", 11));

    assertThat(fresh(paid).getApprovals(0).getCurrent()).isTrue();
    assertThat(fresh(changed).getApprovals(0).getCurrent()).isFalse();
    replace(admin, "amount", "10", "20");
    assertThat(fresh(paid).getApprovals(0).getCurrent()).isFalse();
  }

  @Test
  void manyApprovalsAreOutdatedInStepsAndALaterOneStaysCurrent() {
    List<Card> many = approved(503);
    Card untouched = many.get(500);
    Card approvedAgain = many.get(501);
    Card last = many.get(502);
    move(untouched, "Todo");
    edit(untouched.getRecordId(), Map.of("amount", 11));
    decide(move(untouched, "Review"), "approve");

    new StoredData(server)
        .withoutBulkEditSteps(
            board.id(),
            () -> {
              replace(admin.overriding("A new rate"), "amount", "10", "20");
              assertThat(fresh(last).getApprovals(0).getCurrent()).isTrue();
              assertThat(move(approvedAgain, "Todo").getApprovalsList())
                  .noneMatch(CardApproval::getCurrent);
              decide(move(approvedAgain, "Review"), "approve");
            });

    assertThat(board.content().allCards())
        .filteredOn(card -> card.getApprovalsList().stream().anyMatch(CardApproval::getCurrent))
        .extracting(Card::getId)
        .containsExactlyInAnyOrder(untouched.getId(), approvedAgain.getId());
  }

  @Test
  void editOfAWaitingRecordAsksAfreshEvenIfTheFieldIsNotShown() {
    Card card = move(admin.recordBoards().addRecord(board.id(), refund()), "Review");

    edit(card.getRecordId(), Map.of("amount", 9999));

    assertThat(sessionOf(card).getState()).isEqualTo(SESSION_STATE_CANCELLED);
    assertThat(sessionOf(fresh(card)).getState()).isEqualTo(SESSION_STATE_OPEN);
  }

  @Test
  void anotherBoardsGateThatDoesNotProtectTheValueCannotGiveIt() {
    TestBoard side = server.newBoard("Todo", "Review", "Approved");
    admin.recordBoards().set(holding(side, "status", "Todo", "Review", "Approved").build());
    admin
        .gates()
        .set(
            GateClient.approval(
                    side.laneId("Review"),
                    side.laneId("Approved"),
                    side.laneId("Todo"),
                    reviewer.id())
                .clearProtectedLaneIds()
                .build());
    Card card = admin.recordBoards().addRecord(side.id(), refund());
    admin.cards().move(card.getId(), side.laneId("Review"), Places.last());

    reviewer.answer("approve");

    assertThat(admin.cards().get(card.getId()).getReview().getState())
        .isEqualTo(REVIEW_STATE_STUCK);
    assertThat(Rows.column(admin.grids().select(tableId), "status")).containsExactly("Review");
  }

  @Test
  void refusalDoesNotNameABoardThatTheWriterCannotSee() {
    TestMember outsider = server.newMember(WORKSPACE_ROLE_MEMBER);
    admin.tables().setMember(tableId, outsider.id(), SCOPE_ROLE_EDITOR);

    assertThat(
            assertRefused(
                ERROR_REASON_LANE_PROTECTED,
                () -> outsider.client().records().create(tableId, Map.of("status", "Approved"))))
        .hasMessageContaining("a board that you cannot see")
        .hasMessageNotContaining("Review");
  }

  @Test
  void neitherTheTrashNorAnUndoGoesAroundTheGate() {
    TableRecord unseen =
        records.create(
            tableId, Map.of("name", "Refund", "status", "Todo", "amount", 10, "receipt", "Forged"));
    admin.tables().deleteField(tableId, "receipt");
    edit(unseen.getId(), Map.of("amount", 11));
    Card card = move(admin.recordBoards().addRecord(board.id(), unseen), "Review");
    decide(card, "approve");
    assertRefused(
        ERROR_REASON_LANE_PROTECTED,
        () ->
            admin.trash().restoreItem(admin.trash().listInTable(tableId).toList().get(0).getId()));
    assertRefused(
        ERROR_REASON_LANE_PROTECTED, () -> worker.client().history().undoInTable(tableId));
    admin.records().delete(tableId, unseen.getId());
    assertRefused(
        ERROR_REASON_LANE_PROTECTED, () -> worker.client().trash().restoreItem(unseen.getId()));
  }

  private void setFormula(Boardwire as, String key, String formula) {
    as.tables()
        .updateField(
            tableId, FieldDefinition.newBuilder().setKey(key).setFormula(formula), "formula");
  }

  @Test
  void formulaOfAnApprovedRecordChangesOnlyWithAnOverride() {
    Card card = approved();
    admin.tables().createField(tableId, TableClient.formula("Payout", "amount * 2"));
    setFormula(admin, "payout", "amount > 100 ? 0 : amount * 2");
    assertRefused(ERROR_REASON_LANE_PROTECTED, () -> setFormula(admin, "payout", "amount * 2000"));
    assertThat(fresh(card).getApprovals(0).getCurrent()).isTrue();
    setFormula(admin.overriding("A new rate"), "payout", "amount * 3");
    assertThat(fresh(card).getApprovals(0).getCurrent()).isFalse();
  }

  @Test
  void formulaCannotMakeARecordFitAProtectedLane() {
    admin.tables().createField(tableId, TableClient.formula("Paid", "status == 'Approved'"));
    RecordBoard.Builder held = holding(board, "status", "Todo", "Review", "Approved");
    held.getLanesBuilder(2)
        .addRulesBuilder()
        .setTableId(tableId)
        .putAssignments("status", FieldValue.newBuilder().setText("Approved").build())
        .getConditionBuilder()
        .setField("paid")
        .setOperator(FilterOperator.FILTER_OPERATOR_EQ)
        .addValues("true");
    admin.recordBoards().set(held.build());
    refund();
    assertRefused(
        ERROR_REASON_LANE_PROTECTED,
        () -> setFormula(admin, "paid", "status == 'Approved' || amount > 5"));
  }
}
