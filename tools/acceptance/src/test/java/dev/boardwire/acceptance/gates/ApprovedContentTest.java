package dev.boardwire.acceptance.gates;

import static dev.boardwire.acceptance.Streams.assertCurrent;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_OVERRIDDEN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ReviewState.REVIEW_STATE_DECIDED;
import static dev.boardwire.v1.ReviewState.REVIEW_STATE_STUCK;
import static dev.boardwire.v1.SessionState.SESSION_STATE_CANCELLED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Places;
import dev.boardwire.client.Replies;
import dev.boardwire.v1.AnswerTarget;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.BatchUpdateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardApproval;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.CreateAttachmentRequest;
import dev.boardwire.v1.CreateCheckItemRequest;
import dev.boardwire.v1.CreateChecklistRequest;
import dev.boardwire.v1.DeleteBoardFieldRequest;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import dev.boardwire.v1.UpdateCardRequest;
import dev.boardwire.v1.UpdateCheckItemRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What is approved into a protected lane stays as it was approved, whoever tries to change it. */
class ApprovedContentTest extends GateFixture {
  @BeforeEach
  void addFields() {
    admin.boards().createField(board.id(), field("Amount", FIELD_TYPE_INTEGER));
    admin.boards().createField(board.id(), field("Receipt", FIELD_TYPE_TEXT));
  }

  private Card refund(int amount) {
    return cards.setValues(
        cards.create(board.laneId("Todo"), "Refund").getId(), Map.of("amount", amount));
  }

  private Card approve(Card card) {
    decide(move(card, "Review"), "approve");
    return fresh(card);
  }

  private long amountOf(Card card) {
    return fresh(card).getValuesOrThrow("amount").getInteger();
  }

  private UpdateCardRequest.Builder raise(Card card) {
    return UpdateCardRequest.newBuilder()
        .setCard(Card.newBuilder().setId(card.getId()).putValues("amount", FieldValues.of(9999)))
        .setUpdateMask(Masks.of("values.amount"));
  }

  private UpdateBoardFieldRequest.Builder replaceTen() {
    return UpdateBoardFieldRequest.newBuilder()
        .setBoardId(board.id())
        .setField(FieldDefinition.newBuilder().setKey("amount").setLabel("Amount"))
        .setUpdateMask(Masks.of("label"))
        .putReplacements("10", "9999");
  }

  private Checklist addChecklist(Card card) {
    return admin
        .checklists()
        .create(
            CreateChecklistRequest.newBuilder()
                .setChecklist(Checklist.newBuilder().setCardId(card.getId()).setName("Steps"))
                .build())
        .getChecklist();
  }

  private CheckItem addItem(Checklist checklist) {
    return admin
        .checklists()
        .createCheckItem(
            CreateCheckItemRequest.newBuilder()
                .setCheckItem(
                    CheckItem.newBuilder().setChecklistId(checklist.getId()).setText("Pay"))
                .build())
        .getCheckItem();
  }

  private void editItem(CheckItem.Builder item, String field) {
    admin
        .checklists()
        .updateCheckItem(
            UpdateCheckItemRequest.newBuilder()
                .setCheckItem(item)
                .setUpdateMask(Masks.of(field))
                .build());
  }

  private Attachment attach(Boardwire as, Card card) {
    return as.attachments()
        .create(
            CreateAttachmentRequest.newBuilder()
                .setAttachment(
                    Attachment.newBuilder()
                        .setCardId(card.getId())
                        .setUrl("https://example.com/invoice"))
                .build())
        .getAttachment();
  }

  private void askForAnAmount() {
    Gate.Builder gate =
        gate()
            .addAnswerTargets(
                AnswerTarget.newBuilder().setFieldKey("amount").setProperty("amount"));
    gate.getTermsBuilder()
        .getReplyFormatBuilder()
        .getSchemaBuilder()
        .setJson(
            """
            {"type": "object", "required": ["verdict"], "properties": {
              "verdict": {"enum": ["approve", "reject"]}, "amount": {"type": "integer"}}}""")
        .setDecisionProperty("verdict");
    admin.gates().set(gate.build());
  }

  @Test
  void noPathChangesWhatWasApproved() {
    Card draft = refund(10);
    Checklist checklist = addChecklist(draft);
    CheckItem item = addItem(checklist);
    Attachment invoice = attach(admin, draft);
    Attachment withdrawn = attach(admin, draft);
    admin.attachments().delete(withdrawn.getId());
    Card card = approve(draft);
    long before = board.revision();

    List<Runnable> ways =
        List.of(
            () -> cards.update(raise(card).build()),
            () ->
                cards.batchUpdate(
                    BatchUpdateCardsRequest.newBuilder().addRequests(raise(card)).build()),
            () -> cards.setValues(card.getId(), Map.of("amount", "")),
            () -> cards.setValues(card.getId(), Map.of("receipt", "Not free")),
            () -> cards.update(card.toBuilder().setTitle("Refund more").build(), "title"),
            () ->
                cards.update(
                    card.toBuilder().setDescription("To another account").build(), "description"),
            () -> addItem(checklist),
            () -> editItem(item.toBuilder().setText("Pay twice"), "text"),
            () -> admin.checklists().delete(checklist.getId()),
            () -> attach(admin, card),
            () -> admin.attachments().delete(invoice.getId()),
            () -> admin.trash().restoreItem(withdrawn.getId()),
            () -> admin.boards().updateField(replaceTen().build()),
            () ->
                admin
                    .boards()
                    .createField(
                        board.id(),
                        field("Currency", FIELD_TYPE_TEXT)
                            .setRequired(true)
                            .setDefaultValue(FieldValues.of("EUR"))),
            () ->
                admin
                    .boards()
                    .deleteField(
                        DeleteBoardFieldRequest.newBuilder()
                            .setBoardId(board.id())
                            .setKey("amount")
                            .build()));

    assertThat(ways)
        .allSatisfy(
            way ->
                assertThat(assertRefused(ERROR_REASON_LANE_PROTECTED, way::run))
                    .hasMessageContainingAll("\"Approved\"", "back first", "override"));
    assertThat(board.revision()).isEqualTo(before);
    assertThat(fresh(card)).isEqualTo(card);
  }

  @Test
  void neitherUndoNorRestoreBringsBackOtherContent() {
    Card card = refund(9999);
    admin
        .cards()
        .move(
            MoveCardRequest.newBuilder()
                .setCardId(card.getId())
                .setLaneId(board.laneId("Approved"))
                .setOverrideReason("By phone")
                .build());
    long whenHigh = board.revision();
    admin.cards().setValues(move(card, "Todo").getId(), Map.of("amount", 10));
    approve(card);

    assertRefused(
        ERROR_REASON_LANE_PROTECTED, () -> admin.history().restoreBoard(board.id(), whenHigh));
    attach(admin.overriding("The invoice came late"), card);
    admin
        .overriding("Wrong one")
        .attachments()
        .delete(admin.attachments().list(card.getId()).toList().get(0).getId());
    assertRefused(ERROR_REASON_LANE_PROTECTED, () -> admin.history().undo(board.id()));
    assertThat(amountOf(card)).isEqualTo(10);
  }

  @Test
  void whatWasNotApprovedStaysEditableAndTheApprovalCurrent() {
    admin.gates().set(gate().addFreeFieldKeys("receipt").build());
    Card draft = refund(10);
    CheckItem item = addItem(addChecklist(draft));
    Card card = approve(draft);

    cards.setValues(card.getId(), Map.of("receipt", "R-1"));
    cards.addLabels(card.getId(), admin.labels().create(board.id(), "Paid", "").getId());
    cards.addAssignees(card.getId(), worker.id());
    editItem(item.toBuilder().setDone(true), "done");
    admin.comments().create(card.getId(), "Paid today");
    worker.client().claims().next(board.laneId("Approved"), Duration.ZERO).orElseThrow().close();
    admin
        .boards()
        .updateField(
            replaceTen()
                .clearReplacements()
                .setField(field("Amount", FIELD_TYPE_DECIMAL).setKey("amount"))
                .setUpdateMask(Masks.of("type"))
                .build());
    admin
        .boards()
        .deleteField(
            DeleteBoardFieldRequest.newBuilder().setBoardId(board.id()).setKey("receipt").build());

    assertThat(board.lane("Approved").getFreeFieldKeysList()).containsExactly("receipt");
    assertThat(fresh(card).getApprovalsList())
        .extracting(CardApproval::getCurrent)
        .containsExactly(true);
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () -> admin.gates().set(gate().addFreeFieldKeys("typo").build()));
  }

  @Test
  void overrideIsAnAdminsIsLoggedAndOutdatesTheApproval() {
    Card card = approve(refund(10));
    long before = board.revision();

    try (LiveBoard live = admin.boards().live(board.id())) {
      assertRefused(
          ERROR_REASON_PERMISSION_DENIED,
          () -> cards.update(raise(card).setOverrideReason("Trust me").build()));
      Card raised = admin.cards().update(raise(card).setOverrideReason("A typo").build()).getCard();
      assertThat(raised.getApprovals(0).getCurrent()).isFalse();

      admin.history().undo(board.id());
      assertThat(fresh(card).getApprovals(0).getCurrent()).as("after the undo").isTrue();

      admin.boards().updateField(replaceTen().setOverrideReason("New units").build());
      assertThat(amountOf(card)).isEqualTo(9999);
      assertThat(fresh(card).getApprovals(0).getCurrent()).isFalse();
      assertCurrent(live, board);
    }
    assertThat(Streams.events(board.changesAfter(before)))
        .filteredOn(event -> event.getType() == EVENT_TYPE_OVERRIDDEN)
        .extracting(Event::getReason)
        .containsExactly("A typo", "New units");
  }

  @Test
  void cardKeepsItsApprovalsAndARejectionIsNone() {
    Card waiting = move(refund(10), "Review");
    decide(waiting, "approve");

    CardApproval approval = fresh(waiting).getApprovals(0);
    assertThat(approval.getGateId()).isEqualTo(board.laneId("Review"));
    assertThat(approval.getSessionId()).isEqualTo(waiting.getReview().getSessionId());
    assertThat(approval.getApproverIdsList()).containsExactly(reviewer.id());
    assertThat(approval.getTime().getSeconds())
        .isEqualTo(server.clock().instant().getEpochSecond());
    assertThat(move(waiting, "Other").getApprovalsList()).containsExactly(approval);
    assertThat(cards.setValues(waiting.getId(), Map.of("amount", 11)).getApprovals(0).getCurrent())
        .isFalse();
    assertThat(cards.setValues(waiting.getId(), Map.of("amount", 10)).getApprovals(0).getCurrent())
        .isTrue();

    decide(move(waiting, "Review"), "reject");
    cards.setValues(waiting.getId(), Map.of("amount", 11));
    assertThat(cards.setValues(waiting.getId(), Map.of("amount", 10)).getApprovalsList())
        .extracting(CardApproval::getCurrent)
        .containsExactly(false);
    assertThat(cards.duplicate(waiting.getId()).getCard().getApprovalsList()).isEmpty();
    assertThat(
            admin
                .cards()
                .move(waiting.getId(), server.newBoard("In").laneId("In"), Places.last())
                .getCard()
                .getApprovalsList())
        .isEmpty();
  }

  @Test
  void fieldThatTheGateWritesIsShownAndAnEditOfItAsksAfresh() {
    askForAnAmount();
    Card first = move(refund(10), "Review");
    assertThat(sessionOf(first).getMessage()).contains("Amount: 10");

    Card edited = cards.setValues(first.getId(), Map.of("amount", 9999));
    assertThat(sessionOf(first).getState()).isEqualTo(SESSION_STATE_CANCELLED);
    assertThat(sessionOf(edited).getMessage()).contains("Amount: 9999");

    reviewer.answer(Replies.json("{\"verdict\": \"reject\", \"amount\": 500}"));
    assertThat(sessionOf(move(first, "Review")).getMessage()).contains("Amount: 500");
  }

  @Test
  void answerThatWaitsForRoomIsNotAskedAgainAndIsWhatWasApproved() {
    askForAnAmount();
    Card filler = move(refund(1), "Review");
    reviewer.answer(Replies.json("{\"verdict\": \"approve\"}"));
    limit("Approved", 1);
    Card card = move(refund(10), "Review");

    reviewer.answer(Replies.json("{\"verdict\": \"approve\", \"amount\": 7}"));
    assertThat(fresh(card).getReview().getState()).isEqualTo(REVIEW_STATE_DECIDED);
    move(filler, "Other");

    assertThat(fresh(card).getLaneId()).isEqualTo(board.laneId("Approved"));
    assertThat(amountOf(card)).isEqualTo(7);
    assertThat(fresh(card).getApprovalsList())
        .extracting(CardApproval::getCurrent)
        .containsExactly(true);
  }

  @Test
  void secondGateWritesItsAnswerInTheLaneThatTheFirstProtects() {
    admin
        .gates()
        .set(
            GateClient.approval(
                    board.laneId("Other"),
                    board.laneId("Review"),
                    board.laneId("Todo"),
                    reviewer.id())
                .build());
    askForAnAmount();
    Card card = move(refund(10), "Other");
    reviewer.answer("approve");
    assertRefused(ERROR_REASON_LANE_PROTECTED, () -> cards.update(raise(card).build()));

    reviewer.answer(Replies.json("{\"verdict\": \"approve\", \"amount\": 7}"));

    assertThat(board.titlesIn("Approved")).containsExactly("Refund");
    assertThat(fresh(card).getApprovalsList())
        .extracting(CardApproval::getCurrent)
        .containsExactly(false, true);
  }

  @Test
  void nothingIsApprovedThatCannotBeShown() {
    String account = "x".repeat(600) + " to the account 42";
    Card shown = move(cards.setValues(refund(10).getId(), Map.of("receipt", account)), "Review");
    assertThat(sessionOf(shown).getMessage()).contains(account);

    for (String letter : List.of("x", "y", "z")) {
      String text = letter.repeat(500_000);
      shown = cards.update(shown.toBuilder().setDescription(text).build(), "description");
      assertThat(sessionOf(shown).getMessage().contains(text)).isTrue();
    }

    Card padded =
        cards.update(shown.toBuilder().setDescription("x".repeat(600_000)).build(), "description");
    assertThat(padded.getReview().getState()).isEqualTo(REVIEW_STATE_STUCK);
    assertThat(padded.getReview().getDetail()).contains("cannot all be shown");
  }
}
