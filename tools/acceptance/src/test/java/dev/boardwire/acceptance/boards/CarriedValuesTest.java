package dev.boardwire.acceptance.boards;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.RestoreBoardRequest;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** No move, copy, undo or restore loses a custom value, or puts a default in its place. */
class CarriedValuesTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire admin = server.client();
  private final TestBoard home = server.newBoard("Todo");
  private final TestBoard away = server.newBoard("In");

  private Card payment() {
    admin
        .boards()
        .createField(
            home.id(),
            field("Amount", FIELD_TYPE_INTEGER)
                .setRequired(true)
                .setDefaultValue(FieldValues.of(0)));
    admin
        .boards()
        .createField(
            home.id(),
            field("Currency", FIELD_TYPE_SELECT, "EUR", "JPY")
                .setDefaultValue(FieldValues.of("EUR")));
    return admin
        .cards()
        .setValues(home.addCard("Todo", "Pay").getId(), Map.of("amount", 50000, "currency", "JPY"));
  }

  private Map<String, String> valuesOf(Card card) {
    return Maps.transformValues(
        admin.cards().get(card.getId()).getValuesMap(), FieldValues::toText);
  }

  private MoveCardRequest.Builder moveAway(Card card) {
    return MoveCardRequest.newBuilder().setCardId(card.getId()).setLaneId(away.laneId("In"));
  }

  @Test
  void moveCreatesTheMissingFieldsAndBringsTheValuesBack() {
    Card card = payment();
    Card bystander = away.addCard("In", "Other");

    admin.cards().move(moveAway(card).build());
    assertThat(valuesOf(card)).isEqualTo(Map.of("amount", "50000", "currency", "JPY"));
    assertThat(valuesOf(bystander)).isEmpty();

    admin.history().undo(away.id());
    assertThat(valuesOf(card)).isEqualTo(Map.of("amount", "50000", "currency", "JPY"));
    admin.cards().move(moveAway(card).build());
    admin.cards().move(card.getId(), home.laneId("Todo"), Places.last());
    assertThat(valuesOf(card)).isEqualTo(Map.of("amount", "50000", "currency", "JPY"));
  }

  @Test
  void moveThatCannotCarryAValueIsRefusedByNameUnlessToldToDropIt() {
    Card card = payment();
    admin
        .boards()
        .createField(
            away.id(),
            field("Currency", FIELD_TYPE_SELECT, "EUR").setDefaultValue(FieldValues.of("EUR")));
    TestMember editor = server.newMember(home, SCOPE_ROLE_EDITOR);
    admin.boards().setMember(away.id(), editor.id(), SCOPE_ROLE_EDITOR);

    assertThat(
            assertRefused(
                ERROR_REASON_VALUES_DO_NOT_FIT,
                () -> editor.client().cards().move(moveAway(card).build())))
        .hasMessageContainingAll(
            "\"Amount\"", "EDIT_BOARD", "\"Currency\"", "\"JPY\" is not one of", "drop_values");
    assertThat(home.titlesIn("Todo")).containsExactly("Pay");

    admin.cards().move(moveAway(card).setDropValues(true).build());
    assertThat(valuesOf(card)).isEqualTo(Map.of("amount", "50000"));
  }

  @Test
  void fieldOfTheSameLabelTakesTheValueAndAnIdNeverBecomesText() {
    admin.boards().createField(home.id(), field("Cost", FIELD_TYPE_INTEGER));
    admin.boards().createField(home.id(), field("Owner", FIELD_TYPE_PERSON));
    admin.boards().createField(away.id(), field("Cost", FIELD_TYPE_DECIMAL).setKey("price"));
    admin.boards().createField(away.id(), field("Owner", FIELD_TYPE_TEXT));
    Card card =
        admin
            .cards()
            .setValues(home.addCard("Todo", "Pay").getId(), Map.of("cost", 3, "owner", "me"));

    assertThat(
            assertRefused(
                ERROR_REASON_VALUES_DO_NOT_FIT, () -> admin.cards().move(moveAway(card).build())))
        .hasMessageContaining("\"Owner\"");
    admin.cards().move(moveAway(card).setDropValues(true).build());

    assertThat(valuesOf(card)).isEqualTo(Map.of("price", "3"));
  }

  @Test
  void copyKeepsARelationThatItsMakerCannotSeeAndAnEmptyField() {
    Card card = payment();
    String tableId = admin.tables().create("Orders", field("Name", FIELD_TYPE_TEXT)).getId();
    String orderId = admin.records().create(tableId, Map.of("name", "One")).getId();
    admin
        .boards()
        .createField(home.id(), field("Order", FIELD_TYPE_RELATION).setRelatedTableId(tableId));
    admin.cards().setValues(card.getId(), Map.of("order", orderId, "currency", ""));

    Card copy =
        server
            .newMember(home, SCOPE_ROLE_EDITOR)
            .client()
            .cards()
            .duplicate(card.getId())
            .getCard();

    assertThat(valuesOf(copy)).isEqualTo(Map.of("amount", "50000", "order", orderId));
  }

  @Test
  void undoAndRestoreRefuseAValueThatNoLongerFits() {
    Card card = payment();
    long inYen = home.revision();
    admin.cards().setValues(card.getId(), Map.of("currency", "EUR"));
    admin
        .boards()
        .updateField(
            UpdateBoardFieldRequest.newBuilder()
                .setBoardId(home.id())
                .setField(field("Currency", FIELD_TYPE_SELECT, "EUR").setKey("currency"))
                .setUpdateMask(Masks.of("options"))
                .build());

    assertThat(assertRefused(ERROR_REASON_VALUES_DO_NOT_FIT, () -> admin.history().undo(home.id())))
        .hasMessageContaining("\"Currency\"");
    assertRefused(
        ERROR_REASON_VALUES_DO_NOT_FIT, () -> admin.history().restoreBoard(home.id(), inYen));

    assertThat(
            admin
                .history()
                .restoreBoard(
                    RestoreBoardRequest.newBuilder()
                        .setBoardId(home.id())
                        .setRevision(inYen)
                        .setDropValues(true)
                        .build())
                .getWarningsList())
        .singleElement()
        .asString()
        .contains("\"Currency\"");
    assertThat(valuesOf(card)).isEqualTo(Map.of("amount", "50000"));
  }
}
