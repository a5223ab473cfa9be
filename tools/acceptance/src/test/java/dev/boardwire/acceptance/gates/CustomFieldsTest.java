package dev.boardwire.acceptance.gates;

import static dev.boardwire.acceptance.Streams.assertCurrent;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IN_USE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Maps;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Replies;
import dev.boardwire.v1.AnswerTarget;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.DeleteBoardFieldRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateRoute;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.ReplySchema;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The custom fields of cards, and a gate that writes its answer to them. */
class CustomFieldsTest extends GateFixture {
  @BeforeEach
  void addFields() {
    admin
        .boards()
        .createField(board.id(), field("Cost", FIELD_TYPE_INTEGER).setMaximum(FieldValues.of(100)));
    admin.boards().createField(board.id(), field("Code", FIELD_TYPE_TEXT).setUnique(true));
  }

  private Map<String, String> valuesOf(Card card) {
    return Maps.transformValues(fresh(card).getValuesMap(), FieldValues::toText);
  }

  private void retype(String key, FieldType type) {
    admin
        .boards()
        .updateField(
            UpdateBoardFieldRequest.newBuilder()
                .setBoardId(board.id())
                .setField(FieldDefinition.newBuilder().setKey(key).setType(type))
                .setUpdateMask(Masks.of("type"))
                .build());
  }

  @Test
  void valuesAreSetOneByOneAndHeldToTheRules() {
    Card card = board.addCard("Todo", "One");
    Card other = board.addCard("Todo", "Other");

    cards.setValues(card.getId(), Map.of("cost", "12"));
    cards.setValues(card.getId(), Map.of("code", "A"));

    assertThat(valuesOf(card)).isEqualTo(Map.of("cost", "12", "code", "A"));
    assertRefused(
        ERROR_REASON_ALREADY_EXISTS, () -> cards.setValues(other.getId(), Map.of("code", "A")));
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT, () -> cards.setValues(other.getId(), Map.of("cost", 101)));
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT, () -> cards.setValues(other.getId(), Map.of("size", 1)));
  }

  @Test
  void replicaFollowsAConversionAndADeletion() {
    Card card =
        cards.setValues(board.addCard("Todo", "One").getId(), Map.of("code", "seven", "cost", 1));
    try (LiveBoard live = admin.boards().live(board.id())) {
      assertThat(
              assertRefused(
                  ERROR_REASON_VALUES_DO_NOT_FIT, () -> retype("code", FIELD_TYPE_INTEGER)))
          .hasMessageContaining("card #1");
      cards.setValues(card.getId(), Map.of("code", "7"));
      retype("code", FIELD_TYPE_INTEGER);
      admin
          .boards()
          .deleteField(
              DeleteBoardFieldRequest.newBuilder().setBoardId(board.id()).setKey("cost").build());

      assertThat(fresh(card).getValuesMap()).isEqualTo(Map.of("code", FieldValues.of(7)));
      assertCurrent(live, board);
    }
  }

  @Test
  void gateWritesItsAnswerAndKeepsTheFieldThatItNeeds() {
    admin
        .boards()
        .createField(board.id(), field("Verdict", FIELD_TYPE_SELECT, "Approve", "Reject"));
    admin
        .gates()
        .set(gate().addAnswerTargets(AnswerTarget.newBuilder().setFieldKey("verdict")).build());
    Card card = submit("One");

    decide(card, "approve");

    assertThat(board.titlesIn("Approved")).containsExactly("One");
    assertThat(valuesOf(card)).isEqualTo(Map.of("verdict", "Approve"));
    assertRefused(
        ERROR_REASON_IN_USE,
        () ->
            admin
                .boards()
                .deleteField(
                    DeleteBoardFieldRequest.newBuilder()
                        .setBoardId(board.id())
                        .setKey("verdict")
                        .build()));
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () ->
            admin
                .gates()
                .set(
                    gate()
                        .addAnswerTargets(AnswerTarget.newBuilder().setFieldKey("size"))
                        .build()));
  }

  @Test
  void gateWritesThePropertiesOfAForm() {
    Gate.Builder gate =
        gate()
            .clearRoutes()
            .addRoutes(GateRoute.newBuilder().setAnswered(true).setLaneId(board.laneId("Approved")))
            .addAnswerTargets(AnswerTarget.newBuilder().setFieldKey("cost").setProperty("price"));
    gate.getTermsBuilder()
        .clearQuorum()
        .setReplyFormat(
            ReplyFormat.newBuilder()
                .setSchema(ReplySchema.newBuilder().setJson("{\"type\": \"object\"}")));
    admin.gates().set(gate.build());
    Card card = submit("One");

    reviewer.answer(Replies.json("{\"price\": 42}"));

    assertThat(valuesOf(card)).isEqualTo(Map.of("cost", "42"));
  }

  @Test
  void reviewerSeesTheValuesAndAChangeToOneAsksAgain() {
    Card card =
        move(cards.setValues(board.addCard("Todo", "One").getId(), Map.of("cost", 5)), "Review");

    cards.setValues(card.getId(), Map.of("cost", 99));

    assertThat(sessionOf(card).getMessage()).contains("Cost: 5");
    assertThat(sessionOf(card).getState()).isNotEqualTo(SESSION_STATE_OPEN);
    assertThat(sessionOf(fresh(card)).getMessage()).contains("Cost: 99");
  }

  @Test
  void valueThatChangesWhileAConversionWaitsForTheLockIsConvertedToo() throws Exception {
    Card card = cards.setValues(board.addCard("Todo", "One").getId(), Map.of("code", "7"));
    CompletableFuture<Void> converting;
    try (Connection other = server.database().connect();
        PreparedStatement lock =
            other.prepareStatement(
                "select from counters where workspace_id = ?::uuid for no key update");
        PreparedStatement edit =
            other.prepareStatement(
                "update cards set values = replace(values::text, '7', '8')::jsonb where id = ?::uuid")) {
      other.setAutoCommit(false);
      lock.setString(1, admin.workspaces().get().getId());
      lock.execute();
      converting = CompletableFuture.runAsync(() -> retype("code", FIELD_TYPE_INTEGER));
      await().until(new StoredData(server)::isBlocked);

      edit.setString(1, card.getId());
      assertThat(edit.executeUpdate()).isOne();
      other.commit();
    }
    converting.join();

    assertThat(fresh(card).getValuesMap()).isEqualTo(Map.of("code", FieldValues.of(8)));
  }
}
