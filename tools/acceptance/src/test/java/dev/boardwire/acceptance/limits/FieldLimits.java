package dev.boardwire.acceptance.limits;

import static dev.boardwire.acceptance.limits.Edges.KIBIBYTE;
import static dev.boardwire.acceptance.limits.Edges.addCards;
import static dev.boardwire.acceptance.limits.Edges.assertPast;
import static dev.boardwire.acceptance.limits.Edges.cards;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_URL;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Masks;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** How many fields and values tables and boards hold, and convert. */
abstract class FieldLimits extends WorkspaceFixture {
  FieldLimits(TestServer server) {
    super(server);
  }

  private void retype(FieldType type) {
    admin
        .boards()
        .updateField(
            UpdateBoardFieldRequest.newBuilder()
                .setBoardId(board.id())
                .setField(FieldDefinition.newBuilder().setKey("note").setType(type))
                .setUpdateMask(Masks.of("type"))
                .build());
  }

  private Card.Builder cardWithNote(String note) {
    return card().putValues("note", FieldValues.of(note));
  }

  @Test
  void customFieldIsConvertedOn10000Cards() {
    admin.boards().createField(board.id(), field("Note", FIELD_TYPE_TEXT));
    IntStream.range(0, 10).forEach(batch -> addCards(admin, cards(1000, cardWithNote("7"))));

    retype(FIELD_TYPE_INTEGER);

    addCards(admin, cards(1, cardWithNote("7")));
    assertPast(admin, "10,000 cards", () -> retype(FIELD_TYPE_TEXT));
  }

  @Test
  void customFieldIsConvertedWith16MebibytesOfValues() {
    admin.boards().createField(board.id(), field("Note", FIELD_TYPE_TEXT));
    String link = Marks.fill("https://example.com/~", 2 * KIBIBYTE, true);
    IntStream.range(0, 16).forEach(batch -> addCards(admin, cards(511, cardWithNote(link))));
    addCards(admin, cards(15, cardWithNote(link)));
    String lastId = addCards(admin, cards(1, cardWithNote(link))).get(0).getId();

    retype(FIELD_TYPE_URL);

    admin.cards().setValues(lastId, Map.of("note", link + "x"));
    assertPast(admin, "16 MiB", () -> retype(FIELD_TYPE_TEXT));
  }

  @Test
  void tableHasAbout1600FieldsInItsLife() {
    String tableId = admin.tables().create("Worn", field("Kept", FIELD_TYPE_TEXT)).getId();
    IntConsumer addAndDelete =
        index -> {
          admin.tables().createField(tableId, field("F" + index, FIELD_TYPE_INTEGER));
          admin.tables().deleteField(tableId, "f" + index);
        };

    IntStream.range(0, 1580).forEach(addAndDelete);

    assertThat(
            assertRefused(
                ERROR_REASON_LIMIT_EXCEEDED,
                () -> IntStream.range(1580, 1600).forEach(addAndDelete)))
        .hasMessageContaining("1,600");
    admin.records().create(tableId, Map.of("kept", "Still works"));
  }

  @Test
  void shortValuesOfARecordFitIn8Kilobytes() {
    String tableId =
        admin
            .tables()
            .create(
                "Wide",
                IntStream.range(0, 500)
                    .mapToObj(index -> field("F" + index, FIELD_TYPE_TEXT))
                    .toArray(FieldDefinition.Builder[]::new))
            .getId();
    // Each takes 20 bytes, with its length.
    IntConsumer ofValues =
        count ->
            admin
                .records()
                .create(
                    tableId,
                    IntStream.range(0, count)
                        .boxed()
                        .collect(toMap(index -> "f" + index, index -> "x".repeat(19))));

    ofValues.accept(395);

    assertPast(admin, "8 KB", () -> ofValues.accept(410));
  }
}
