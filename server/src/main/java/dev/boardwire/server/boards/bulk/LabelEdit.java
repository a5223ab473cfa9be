package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.protobuf.Descriptors.FieldDescriptor;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.v1.Card;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Takes a deleted label off its cards, which remember it, or gives it back to them. */
record LabelEdit(WriteContext context, String boardId, String labelId, boolean isRestore)
    implements CardEdit {
  private static final FieldDescriptor LABEL_IDS =
      Card.getDescriptor().findFieldByNumber(Card.LABEL_IDS_FIELD_NUMBER);

  private Field<UUID[]> from() {
    return isRestore ? CARDS.TRASHED_LABEL_IDS : CARDS.LABEL_IDS;
  }

  @Override
  public Condition isNeeded() {
    Condition hasIt = DSL.val(UUID.fromString(labelId)).eq(DSL.any(from()));
    // A card that has filled up with other labels meanwhile does not get it back.
    return isRestore
        ? hasIt
            .and(DSL.cardinality(CARDS.LABEL_IDS).lt(Limits.itemsOf(LABEL_IDS)))
            .and(DSL.val(UUID.fromString(labelId)).ne(DSL.all(CARDS.LABEL_IDS)))
        : hasIt;
  }

  @Override
  public boolean mayNeed(Card card) {
    return card.getLabelIdsList().contains(labelId) != isRestore;
  }

  @Override
  public void apply(Condition cards, boolean isFirst) {
    UUID id = UUID.fromString(labelId);
    Field<UUID[]> to = isRestore ? CARDS.LABEL_IDS : CARDS.TRASHED_LABEL_IDS;
    var edited =
        context
            .sql()
            .update(CARDS)
            .set(from(), DSL.arrayRemove(from(), id))
            .set(to, DSL.arrayAppend(to, id))
            .where(cards)
            .returningResult(CARDS.ID, CARDS.LABEL_IDS, CARDS.LANE_ID, CARDS.DELETE_TIME)
            .fetch();
    CardCounts.run(
        context,
        counts -> {
          for (var row : edited) {
            Card.Builder card = Card.newBuilder().setId(row.value1());
            Arrays.stream(row.value2()).forEach(each -> card.addLabelIds(each.toString()));
            context.recordComputed(BoardStores.CARD, boardId, card.build(), List.of(LABEL_IDS));
            if (isRestore && row.value4() == null && CardCounts.isCounted(context, row.value3())) {
              counts.addToLabel(labelId, 1);
            }
          }
        });
  }
}
