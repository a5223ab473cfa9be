package dev.boardwire.acceptance.gates;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_REPLY;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IN_USE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STALE_VERSION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Answer;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Subjects;
import dev.boardwire.client.Subscription;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.AnswerTarget;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.DeleteBoardFieldRequest;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldEdit;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateRoute;
import dev.boardwire.v1.ListActivityRequest;
import dev.boardwire.v1.Reply;
import dev.boardwire.v1.ReviewNote;
import dev.boardwire.v1.ReviewState;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SubscribeRequest;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** What reviewers say and change, through the API. */
class NotesAndEditsTest extends GateFixture {
  private final TestMember second = server.newMember(WORKSPACE_ROLE_MEMBER);

  @BeforeEach
  void addFields() {
    admin
        .boards()
        .createField(
            board.id(), field("Amount", FIELD_TYPE_INTEGER).setMaximum(FieldValues.of(100)));
    admin.boards().createField(board.id(), field("Code", FIELD_TYPE_TEXT).setUnique(true));
  }

  private Gate.Builder editable(TestMember... others) {
    Gate.Builder gate = gate().addEditableFieldKeys("amount").addEditableFieldKeys("code");
    Stream.of(others).forEach(other -> gate.getTermsBuilder().addSubjects(Subjects.of(other.id())));
    gate.getTermsBuilder().getQuorumBuilder().setCount(others.length == 0 ? 1 : 2);
    return gate;
  }

  private Card submitFor(int amount) {
    Card card = cards.create(board.laneId("Todo"), "Refund");
    return move(
        cards.update(
            card.toBuilder().putValues("amount", FieldValues.of(amount)).build(), "values"),
        "Review");
  }

  @CanIgnoreReturnValue
  private static Session answer(
      TestMember member, Card card, String choice, String note, Map<String, ?> edits) {
    return member.client().sessions().answer(card.getReview().getSessionId(), choice, note, edits);
  }

  private long amountOf(Card card) {
    return fresh(card).getValuesOrThrow("amount").getInteger();
  }

  @Test
  void eachNoteReachesTheAnswerTheApprovalTheHistoryAndTheOutcomeMessage() {
    admin.gates().set(editable(second).setTopic("refunds.decided").build());
    Card card = submitFor(50);
    answer(reviewer, card, "approve", "First thoughts", Map.of("amount", 40));
    answer(reviewer, card, "approve", " Receipt seen ", Map.of("amount", 40));

    Answer answer =
        new Answer(answer(second, card, "approve", "Within budget", Map.of("amount", "40")));

    assertThat(answer.replies())
        .extracting(Reply::getSubjectId, Reply::getNote)
        .containsExactly(tuple(reviewer.id(), "Receipt seen"), tuple(second.id(), "Within budget"));
    assertThat(answer.note()).contains("Receipt seen\nWithin budget");
    assertThat(fresh(card).getApprovals(0).getNotesList())
        .extracting(ReviewNote::getSubjectId, ReviewNote::getText)
        .containsExactly(tuple(reviewer.id(), "Receipt seen"), tuple(second.id(), "Within budget"));
    assertThat(
            worker
                .client()
                .history()
                .listActivity(
                    ListActivityRequest.newBuilder()
                        .setBoardId(board.id())
                        .setCardId(card.getId())
                        .build())
                .stream()
                .flatMap(change -> change.getEventsList().stream()))
        .filteredOn(event -> event.getType() == EventType.EVENT_TYPE_NOTED)
        .singleElement()
        .matches(event -> event.getResource().getCard().getLastOutcome().getNotesCount() == 2);
    BlockingQueue<String> published = new LinkedBlockingQueue<>();
    try (Subscription ignored =
        admin
            .messages()
            .subscribe(
                SubscribeRequest.newBuilder()
                    .addTopics("refunds.decided")
                    .setFromOldest(true)
                    .build(),
                message -> published.add(message.getJson()))) {
      JsonNode data = Http.parse(Streams.take(published)).path("data");
      assertThat(data.path("replies").findValuesAsString("note"))
          .containsExactly("Receipt seen", "Within budget");
      assertThat(data.at("/edits/amount").asString()).isEqualTo("40");
    }
  }

  @Test
  void rejectionWritesNoEditAndLeavesItsNoteOnTheCard() {
    admin.gates().set(editable(second).build());
    Card card = submitFor(50);
    answer(reviewer, card, "approve", "", Map.of("amount", 40));

    answer(second, card, "reject", "No receipt", Map.of("amount", 9999));

    assertThat(amountOf(card)).isEqualTo(50);
    assertThat(fresh(card).getApprovalsList()).isEmpty();
    assertThat(fresh(card).getLastOutcome().getNotesList())
        .extracting(ReviewNote::getDecision, ReviewNote::getText)
        .containsExactly(tuple("reject", "No receipt"));
  }

  @Test
  void editThatBreaksARuleOfItsFieldIsRefusedAtTheFirstVote() {
    admin.gates().set(editable(second).build());
    cards.update(
        cards.create(board.laneId("Other"), "Taken").toBuilder()
            .putValues("code", FieldValues.of("A1"))
            .build(),
        "values");
    Card card = submitFor(50);

    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_REPLY,
                () -> answer(reviewer, card, "approve", "", Map.of("amount", 101))))
        .hasMessageContainingAll("edits.amount", "maximum");
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_REPLY,
                () -> answer(reviewer, card, "approve", "", Map.of("code", "A1"))))
        .hasMessageContaining("edits.code");
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () -> answer(reviewer, card, "approve", "", Map.of("title", "Other")));

    assertThat(sessionOf(card).getEditsList()).isEmpty();
    assertThat(fresh(card).getVersion()).isEqualTo(card.getVersion());
  }

  @Test
  void answerThatDoesNotFitItsFieldIsRefusedAndTheCardGoesOnWaiting() {
    Gate.Builder gate =
        Gate.newBuilder()
            .setId(board.laneId("Review"))
            .addAnswerTargets(AnswerTarget.newBuilder().setFieldKey("amount"))
            .addRoutes(GateRoute.newBuilder().setAnswered(true).setLaneId(board.laneId("Other")));
    gate.getTermsBuilder().addSubjects(Subjects.of(reviewer.id()));
    admin.gates().set(gate.build());
    Card card = submitFor(50);

    assertThat(assertRefused(ERROR_REASON_INVALID_REPLY, () -> decide(card, "a lot")))
        .hasMessageContaining("a lot");
    assertThat(fresh(card).getReview().getState()).isEqualTo(ReviewState.REVIEW_STATE_WAITING);
    decide(card, "70");

    assertThat(amountOf(card)).isEqualTo(70);
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> admin.gates().set(gate.addEditableFieldKeys("code").build())))
        .hasMessageContaining("only with an approval");
  }

  /**
   * The model: a card is approved when two people's latest votes are for one amount, with no other
   * amount proposed since.
   */
  @Test
  void whateverIsApprovedIsTheAmountThatEveryApproverGave() {
    List<TestMember> people = List.of(reviewer, second, server.newMember(WORKSPACE_ROLE_MEMBER));
    Gate.Builder gate = editable(people.get(1), people.get(2));
    gate.getTermsBuilder().getQuorumBuilder().clearVetoes();
    admin.gates().set(gate.build());
    Random random = new Random(19);
    for (int round = 0; round < 15; round++) {
      Card card = submitFor(50);
      Map<String, String> votes = new HashMap<>();
      int proposed = 50;
      boolean wasEdited = false;
      while (Collections.frequency(votes.values(), "approve") < 2
          && Collections.frequency(votes.values(), "reject") < 2) {
        TestMember voter = people.get(random.nextInt(3));
        String choice = random.nextInt(5) == 0 ? "reject" : "approve";
        int amount = List.of(0, 40, 50).get(random.nextInt(3));
        Runnable vote =
            () ->
                answer(voter, card, choice, "", amount == 0 ? Map.of() : Map.of("amount", amount));
        if (choice.equals("approve")
            && amount == 0
            && wasEdited
            && !"approve".equals(votes.get(voter.id()))) {
          assertRefused(ERROR_REASON_STALE_VERSION, vote::run);
          continue;
        }
        vote.run();
        if (choice.equals("approve") && amount != 0 && amount != proposed) {
          votes.clear();
          proposed = amount;
          wasEdited = true;
        }
        votes.put(voter.id(), choice);
        assertThat(
                sessionOf(card).getRepliesList().stream()
                    .collect(toMap(Reply::getSubjectId, Reply::getDecision)))
            .isEqualTo(votes);
      }
      boolean isApproved = Collections.frequency(votes.values(), "approve") == 2;
      assertThat(fresh(card).getLaneId()).isEqualTo(board.laneId(isApproved ? "Approved" : "Todo"));
      assertThat(amountOf(card)).isEqualTo(isApproved ? proposed : 50);
    }
  }

  @Test
  void onlyEditsThatWereWrittenStayOnASettledSession() {
    admin.gates().set(editable(second).build());
    Card rejected = submitFor(50);
    answer(reviewer, rejected, "approve", "", Map.of("amount", 40));
    assertThat(answer(second, rejected, "reject", "", Map.of()).getEditsList()).isEmpty();
    Card approved = submitFor(50);
    answer(reviewer, approved, "approve", "", Map.of("amount", 40));
    assertThat(answer(second, approved, "approve", "", Map.of("amount", 40)).getEditsList())
        .extracting(FieldEdit::getText)
        .containsExactly("40");
  }

  @Test
  void editableFieldCannotBeDeleted() {
    admin.gates().set(editable().build());
    assertThat(
            assertRefused(
                ERROR_REASON_IN_USE,
                () ->
                    admin
                        .boards()
                        .deleteField(
                            DeleteBoardFieldRequest.newBuilder()
                                .setBoardId(board.id())
                                .setKey("code")
                                .build())))
        .hasMessageContaining("lets reviewers edit");
  }

  @Test
  void gateInAProtectedLaneEditsOnlyWhatIsFreeThere() {
    Gate next =
        GateClient.approval(
                board.laneId("Approved"), board.laneId("Other"), board.laneId("Todo"), second.id())
            .addEditableFieldKeys("amount")
            .build();
    assertThat(assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> admin.gates().set(next)))
        .hasMessageContaining("in the protected lane \"Approved\"");
    admin.gates().set(gate().addFreeFieldKeys("amount").build());
    admin.gates().set(next);
    assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> admin.gates().set(gate().build()));
  }

  @Test
  void longEditIsNotTakenForAReturnToTheOldValue() {
    admin.gates().set(editable(second).build());
    Card card = cards.create(board.laneId("Todo"), "Refund");
    String start = "x".repeat(1200);
    Card asked =
        move(
            cards.update(
                card.toBuilder().putValues("code", FieldValues.of(start + "1")).build(), "values"),
            "Review");
    assertThat(
            answer(reviewer, asked, "approve", "", Map.of("code", start + "2"))
                .getEdits(0)
                .getIsReverted())
        .isFalse();
    assertThat(
            assertRefused(
                ERROR_REASON_STALE_VERSION, () -> answer(second, asked, "approve", "", Map.of())))
        .hasMessageContaining("Read all of it on the reply page");
  }
}
