package dev.boardwire.acceptance.work;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_APPROVAL_NOT_CURRENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_CLAIM_LAPSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IRREVERSIBLE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_FULL;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_REQUEST_ID_REUSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STALE_VERSION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.util.Durations;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Commit;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.MessageClient;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.CommitResponse;
import dev.boardwire.v1.CreateBoardRequest;
import dev.boardwire.v1.CreateLaneRequest;
import dev.boardwire.v1.CreateTokenRequest;
import dev.boardwire.v1.DeleteLaneRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.Mutation;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.PublishRequest;
import dev.boardwire.v1.RemoveBoardMemberRequest;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.WayIn;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Commits: many writes in one revision, or none. */
class CommitTest extends WorkFixture {
  @Test
  void stepsAcrossBoardsRecordsQuestionsAndMessagesApplyInOneRevisionAndOnceUnderARequestId() {
    String tableId = newPayouts();
    String topic = newTopic();
    String cardId = newId();
    long before = board.revision();
    Commit commit =
        wire.commit()
            .requestId("pay-17")
            .createCard(queue, "Refund")
            .withId(cardId)
            .createComment(cardId, "Paid")
            .moveCard(cardId, done)
            .createRecord(tableId, Map.of("order", "17"))
            .openSession(wire.sessions().ask(editor.id(), "Happy?").aboutCard(cardId))
            .publish(topic, "1")
            .publish(topic, "2");

    CommitResponse response = commit.apply();

    assertThat(commit.apply()).isEqualTo(response);
    assertThat(response.getRevision())
        .isEqualTo(before + 1)
        .isEqualTo(response.getResults(2).getMoveCard().getRevision());
    assertThat(response.getResultsList())
        .extracting(result -> result.getResponseCase().name())
        .containsExactly(
            "CREATE_CARD",
            "CREATE_COMMENT",
            "MOVE_CARD",
            "CREATE_RECORD",
            "OPEN_SESSION",
            "PUBLISH",
            "PUBLISH");
    assertThat(board.changesAfter(before)).hasSize(1);
    assertThat(admin.cards().get(cardId))
        .returns(done, Card::getLaneId)
        .returns(1, card -> card.getBadges().getComments());
    assertThat(admin.records().list(tableId)).hasSize(1);
    assertThat(editor.awaitQuestion().getSessionId())
        .isEqualTo(response.getResults(4).getOpenSession().getSession().getId());
    assertThat(messagesOn(topic))
        .extracting(StoredMessage::getJson, StoredMessage::getPublisherId, StoredMessage::getWayIn)
        .containsExactly(
            tuple(MessageClient.messageOf(topic, "1"), editor.id(), WayIn.WAY_IN_COMMIT),
            tuple(MessageClient.messageOf(topic, "2"), editor.id(), WayIn.WAY_IN_COMMIT));
    admin
        .boards()
        .removeMember(
            RemoveBoardMemberRequest.newBuilder()
                .setBoardId(board.id())
                .setMemberId(editor.id())
                .build());
    assertRefused(ERROR_REASON_NOT_FOUND, commit::apply);
  }

  @Test
  void refusalNamesItsStepAndLeavesNothingNotEvenAChosenId() {
    String tableId = newPayouts();
    String topic = newTopic();
    String cardId = newId();
    Supplier<Commit> start =
        () ->
            wire.commit()
                .createCard(queue, "Refund")
                .withId(cardId)
                .createRecord(tableId, Map.of())
                .publish(topic, "1");

    assertLeavesNothing(
        ERROR_REASON_NOT_FOUND,
        "mutations[3].delete_card: There is no card",
        () -> start.get().deleteCard(newId()).apply());
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "mutations[3].create_card.card.title",
        () -> start.get().createCard(queue, " ").apply());
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "mutations[3].publish.message",
        () -> start.get().publish(topic, "{").apply());
    assertLeavesNothing(
        ERROR_REASON_PERMISSION_DENIED,
        "mutations[3].publish.topic",
        () -> start.get().publish("secret", "1").apply());
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "mutations[3].claim_card.wait",
        () ->
            start
                .get()
                .claimCard(
                    ClaimCardRequest.newBuilder()
                        .setLaneId(queue)
                        .setWait(Durations.fromSeconds(1))
                        .build())
                .apply());
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "mutations[3].unless_exists",
        () -> start.get().createCard(queue, "No id").unlessExists().apply());
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "mutations[3]",
        () ->
            wire.commits()
                .apply(
                    start.get().toRequest().toBuilder()
                        .addMutations(Mutation.getDefaultInstance())
                        .build()));

    assertThat(messagesOn(topic)).isEmpty();
    assertThat(admin.records().list(tableId)).isEmpty();
    assertThat(start.get().apply().getResults(0).getCreateCard().getCard().getNumber())
        .isEqualTo(1);
  }

  @Test
  void thousandStepsApplyAndMoreOrLargerAreRefused() {
    Commit many = wire.commit();
    IntStream.range(0, 1000).forEach(index -> many.createCard(queue, "Job").withId(newId()));
    many.apply();
    Card large = add("Large");
    edit(large, "description", card -> card.setDescription("x".repeat(200_000)));
    Commit heavy = wire.commit();
    IntStream.range(0, 20)
        .forEach(index -> heavy.moveCard(large.getId(), index % 2 == 0 ? doing : queue));

    assertLeavesNothing(
        ERROR_REASON_LIMIT_EXCEEDED, "1000", () -> many.createCard(queue, "One more").apply());
    assertLeavesNothing(ERROR_REASON_LIMIT_EXCEEDED, "3 MiB", heavy::apply);
    assertThat(board.lane("Queue").getCardCount()).isEqualTo(1001);
  }

  @Test
  void eachStepNeedsThePermissionOfItsOwnRpc() {
    Card hidden = newBoard().addCard("Queue", "Hidden");
    Boardwire narrow =
        server.connect(
            admin
                .tokens()
                .create(
                    CreateTokenRequest.newBuilder()
                        .setToken(
                            Token.newBuilder()
                                .setName("Adds")
                                .addPermissions(Permission.PERMISSION_ADD_CARDS)
                                .addPermissions(Permission.PERMISSION_READ_BOARD))
                        .build())
                .getSecret());
    String id = newId();

    assertLeavesNothing(
        ERROR_REASON_PERMISSION_DENIED,
        "mutations[1].delete_lane: This needs the permission MANAGE_LANES",
        () ->
            wire.commit()
                .createCard(queue, "Mine")
                .deleteLane(DeleteLaneRequest.newBuilder().setLaneId(doing).build())
                .apply());
    assertLeavesNothing(
        ERROR_REASON_NOT_FOUND,
        "mutations[1]",
        () ->
            wire.commit().createCard(queue, "Mine").createComment(hidden.getId(), "Hello").apply());
    assertLeavesNothing(
        ERROR_REASON_NOT_FOUND,
        "preconditions[0]: There is no resource",
        () -> wire.commit().ifUnchanged(hidden).createCard(queue, "Mine").apply());
    assertLeavesNothing(
        ERROR_REASON_PERMISSION_DENIED,
        "EDIT_CARDS",
        () -> narrow.commit().createCard(queue, "Mine").withId(id).moveCard(id, done).apply());
    assertLeavesNothing(
        ERROR_REASON_PERMISSION_DENIED,
        "PUBLISH",
        () -> narrow.commit().createCard(queue, "Mine").publish("any", "1").apply());
  }

  @Test
  void boardCanBeMadeAndFilledInOneCommit() {
    String boardId = newId();
    String laneId = newId();

    wire.commit()
        .createBoard(
            CreateBoardRequest.newBuilder().setBoard(Board.newBuilder().setName("New")).build())
        .withId(boardId)
        .createLane(
            CreateLaneRequest.newBuilder()
                .setLane(Lane.newBuilder().setBoardId(boardId).setName("Now"))
                .build())
        .withId(laneId)
        .createCard(laneId, "First")
        .apply();

    assertThat(wire.boards().load(boardId).cards(laneId))
        .extracting(Card::getTitle)
        .containsExactly("First");
  }

  @Test
  void wipLimitsAndUniqueFieldsAreJudgedOnTheOutcome() {
    Card waiting = add("Waiting");
    Card inside = board.addCard("Doing", "Inside");
    limit(doing, 1);
    String tableId = newPayouts();
    String one = admin.records().create(tableId, Map.of("order", "1")).getId();
    String two = admin.records().create(tableId, Map.of("order", "2")).getId();

    wire.commit()
        .moveCard(waiting.getId(), doing)
        .moveCard(inside.getId(), done)
        .updateRecord(tableId, one, Map.of("order", "2"))
        .updateRecord(tableId, two, Map.of("order", "1"))
        .apply();

    assertThat(board.titlesIn("Doing")).containsExactly("Waiting");
    assertLeavesNothing(
        ERROR_REASON_LANE_FULL,
        "mutations[1]",
        () ->
            wire.commit()
                .createCard(queue, "Fine")
                .createCard(doing, "Too many")
                .createCard(queue, "Fine")
                .apply());
    assertLeavesNothing(
        ERROR_REASON_ALREADY_EXISTS,
        "mutations[1].create_record.values.order",
        () ->
            wire.commit()
                .createRecord(tableId, Map.of("order", "3"))
                .createRecord(tableId, Map.of("order", "3"))
                .apply());
  }

  @Test
  void gateHoldsOverEveryStepAndAnOverrideCoversOnlyItsOwn() {
    admin.gates().set(GateClient.approval(doing, done, queue, editor.id()).build());
    Card card = add("Refund");
    Card other = add("Other");

    assertLeavesNothing(
        ERROR_REASON_LANE_PROTECTED,
        "mutations[1]",
        () -> wire.commit().moveCard(card.getId(), doing).moveCard(card.getId(), done).apply());
    assertLeavesNothing(
        ERROR_REASON_LANE_PROTECTED,
        "mutations[1]",
        () ->
            admin
                .commit()
                .moveCard(
                    MoveCardRequest.newBuilder()
                        .setCardId(card.getId())
                        .setLaneId(done)
                        .setOverrideReason("Urgent")
                        .build())
                .moveCard(other.getId(), done)
                .apply());

    admin.overriding("Urgent").commit().moveCard(card.getId(), done).apply();
    assertThat(
            wire.commit()
                .moveCard(other.getId(), doing)
                .apply()
                .getResults(0)
                .getMoveCard()
                .getCard()
                .hasReview())
        .isTrue();
  }

  @Test
  void preconditionsHoldAVersionAClaimAndAnApproval() {
    admin.gates().set(GateClient.approval(doing, done, queue, editor.id()).build());
    Card card = add("Refund 10");
    TableRecord record = admin.records().create(newPayouts(), Map.of());
    move(card, doing);
    editor.answer("approve");
    Card held = wire.claims().take(card.getId()).card();
    UnaryOperator<Commit> work = commit -> commit.createCard(queue, "Follow up");

    work.apply(
            wire.commit()
                .ifUnchanged(held)
                .ifUnchanged(record)
                .ifAtVersion(queue, board.lane("Queue").getVersion())
                .ifClaimHeld(held)
                .ifApproved(held))
        .apply();

    assertLeavesNothing(
        ERROR_REASON_CLAIM_LAPSED,
        "preconditions[0]",
        () -> work.apply(admin.commit().ifClaimHeld(held)).apply());
    admin
        .overriding("Typo")
        .cards()
        .update(held.toBuilder().setTitle("Refund 9999").build(), "title");
    admin.records().update(record.getTableId(), record.getId(), Map.of("amount", 1));
    assertLeavesNothing(
        ERROR_REASON_APPROVAL_NOT_CURRENT,
        "preconditions[1]",
        () -> work.apply(wire.commit().ifClaimHeld(held).ifApproved(held)).apply());
    assertLeavesNothing(
        ERROR_REASON_STALE_VERSION,
        "preconditions[0]",
        () -> work.apply(wire.commit().ifUnchanged(held)).apply());
    assertLeavesNothing(
        ERROR_REASON_STALE_VERSION,
        "preconditions[0]",
        () -> work.apply(wire.commit().ifUnchanged(record)).apply());
  }

  @Test
  void validationAnswersAsTheCommitWouldAndStoresNothing() {
    String tableId = newPayouts();
    String topic = newTopic();
    Commit commit =
        wire.commit()
            .requestId("tried")
            .createCard(queue, "Refund")
            .withId(newId())
            .createRecord(tableId, Map.of("order", "1"))
            .publish(topic, "1");
    long before = board.revision();

    CommitResponse tried = commit.validate();

    assertThat(tried.getRevision()).isZero();
    assertThat(tried.getResults(0).getCreateCard().getCard().getTitle()).isEqualTo("Refund");
    assertThat(messagesOn(topic)).isEmpty();
    assertThat(admin.records().list(tableId)).isEmpty();
    assertThat(commit.apply().getRevision()).isEqualTo(before + 1);
    assertLeavesNothing(
        ERROR_REASON_ALREADY_EXISTS, "mutations[0]", () -> commit.requestId("again").validate());
  }

  @Test
  void undoTakesBackAWholeCommitOrRefuses() {
    Card card = add("Refund");
    String id = newId();
    wire.commit()
        .createCard(queue, "New")
        .withId(id)
        .moveCard(id, doing)
        .createComment(id, "Hello")
        .moveCard(card.getId(), done)
        .linkCards(id, LinkType.LINK_TYPE_BLOCKS, card.getId())
        .apply();

    wire.history().undo(board.id());

    assertThat(board.content().allCards())
        .extracting(Card::getTitle, Card::getLaneId, Card::getBlockerIdsCount)
        .containsExactly(tuple("Refund", queue, 0));
    wire.history().redo(board.id());
    assertThat(board.titlesIn("Doing")).containsExactly("New");
    assertThat(fresh(card).getBlocked()).isTrue();
    wire.commit().createRecord(newPayouts(), Map.of()).moveCard(card.getId(), queue).apply();
    assertLeavesNothing(
        ERROR_REASON_IRREVERSIBLE, "none of it", () -> wire.history().undo(board.id()));
  }

  @Test
  void messageWithItsOwnIdIsPublishedOnceAndAnotherUnderThatIdIsRefused() {
    String topic = newTopic();
    PublishRequest message =
        PublishRequest.newBuilder()
            .setJson("{\"topic\": \"%s\", \"id\": \"m1\", \"data\": 1}".formatted(topic))
            .build();

    assertThat(wire.commit().publish(message).publish(message).apply().getResultsList())
        .extracting(result -> result.getPublish().getDuplicate())
        .containsExactly(false, true);

    assertThat(messagesOn(topic)).hasSize(1);
    assertThat(wire.commit().publish(message).apply().getResults(0).getPublish().getDuplicate())
        .isTrue();
    assertLeavesNothing(
        ERROR_REASON_REQUEST_ID_REUSED,
        "mutations[0].publish.id",
        () ->
            wire.commit()
                .publish(message.toBuilder().setJson(message.getJson().replace("1}", "2}")).build())
                .apply());
  }

  @Test
  void messageIsPublishedOnceThoughItsTaskFailsAfterAppendingIt() {
    String topic = newTopic();
    StoredData data = new StoredData(server);
    data.ask(
        "create function crash() returns trigger language plpgsql as 'begin raise admin_shutdown; end'");
    data.ask("create trigger crash before delete on outbox_messages execute function crash()");
    try {
      wire.commit().publish(topic, "1").apply();
      await()
          .until(
              () ->
                  admin
                          .messages()
                          .list(MessageFilter.newBuilder().addTopics(topic).build())
                          .toList()
                          .size()
                      == 1);
    } finally {
      data.ask("drop function crash cascade");
    }

    wire.commit().publish(topic, "2").apply();

    assertThat(messagesOn(topic))
        .extracting(StoredMessage::getJson)
        .containsExactly(MessageClient.messageOf(topic, "1"), MessageClient.messageOf(topic, "2"));
    assertThat(data.count("outbox_messages")).isZero();
  }
}
