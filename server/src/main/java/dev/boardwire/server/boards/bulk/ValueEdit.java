package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.TRASHED_VALUES;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.storage.v1.BulkEdit;
import dev.boardwire.v1.Card;
import java.util.List;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * Moves one custom field's values from the cards to {@code trashed_values}, or from there to the
 * cards. A JSON null there empties the field.
 */
record ValueEdit(WriteContext context, String boardId, BulkEdit edit, boolean isRemoval)
    implements CardEdit {
  private static final FieldDescriptor VALUES =
      Card.getDescriptor().findFieldByNumber(Card.VALUES_FIELD_NUMBER);

  @Override
  public Condition isNeeded() {
    return isRemoval
        ? DSL.condition("jsonb_exists({0}, {1})", CARDS.VALUES, DSL.val(edit.getSubject()))
        : StoredValues.ofCard(edit.getItemId()).isNotNull();
  }

  @Override
  public boolean mayNeed(Card card) {
    return !isRemoval || card.containsValues(edit.getSubject());
  }

  @Override
  public void apply(Condition cards, boolean isFirst) {
    Field<String> key = DSL.val(edit.getSubject());
    if (isRemoval) {
      StoredValues.copy(context, edit.getItemId(), edit.getSubject(), cards);
    }
    var edited =
        context
            .sql()
            .update(CARDS)
            .set(
                CARDS.VALUES,
                isRemoval
                    ? DSL.field("{0} - {1}", CARDS.VALUES.getDataType(), CARDS.VALUES, key)
                    : DSL.field(
                        "jsonb_strip_nulls({0} || jsonb_build_object({1}, {2}))",
                        CARDS.VALUES.getDataType(),
                        CARDS.VALUES,
                        key,
                        StoredValues.ofCard(edit.getItemId())))
            .where(cards)
            .returningResult(
                CARDS.ID, CARDS.VALUES.cast(String.class), DSL.cardinality(CARDS.APPROVALS))
            .fetch();
    List<String> ids = edited.map(row -> row.value1());
    if (!isRemoval && !ids.isEmpty()) {
      StoredValues.remove(context, edit.getItemId(), ids);
    }
    if (isFirst) {
      context.recordBulk(BoardStores.CARD, boardId, ids);
    } else {
      edited.forEach(
          row ->
              context.recordComputed(
                  BoardStores.CARD,
                  boardId,
                  withValues(row.value1(), row.value2()),
                  List.of(VALUES)));
    }
    if (!edit.getKeepsApprovals()) {
      ApprovalEdit.outdate(
          context,
          edit.getSubject(),
          edited.stream().filter(row -> row.value3() > 0).map(row -> row.value1()).toList());
    }
  }

  private static Card withValues(String id, String json) {
    Card.Builder card = Card.newBuilder().setId(id);
    try {
      JsonFormat.parser().merge("{\"values\":" + json + "}", card);
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException("A card's values are damaged", exception);
    }
    return card.build();
  }

  /** A card that is on another board by now gets nothing back. */
  @Override
  public void finish() {
    if (!isRemoval) {
      context
          .sql()
          .deleteFrom(TRASHED_VALUES)
          .where(StoredValues.ofItems(context, List.of(edit.getItemId())))
          .execute();
    }
  }
}
