package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.common.base.Strings;
import com.google.protobuf.Descriptors.FieldDescriptor;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.Card;
import java.util.List;
import java.util.UUID;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Takes the cards out of a deleted epic, which they remember, or puts back those that are in no
 * other.
 */
record EpicEdit(WriteContext context, String boardId, String epicId, boolean isRestore)
    implements CardEdit {
  private static final FieldDescriptor EPIC_ID =
      Card.getDescriptor().findFieldByNumber(Card.EPIC_ID_FIELD_NUMBER);

  @Override
  public Condition isNeeded() {
    return isRestore
        ? DSL.val(UUID.fromString(epicId)).eq(DSL.any(CARDS.TRASHED_EPIC_IDS))
        : CARDS.EPIC_ID.eq(epicId);
  }

  @Override
  public boolean mayNeed(Card card) {
    return card.getEpicId().equals(epicId) != isRestore;
  }

  @Override
  public void apply(Condition cards, boolean isFirst) {
    UUID id = UUID.fromString(epicId);
    var edited =
        context
            .sql()
            .update(CARDS)
            .set(
                CARDS.EPIC_ID,
                isRestore
                    ? DSL.coalesce(CARDS.EPIC_ID, DSL.val(epicId, CARDS.EPIC_ID))
                    : DSL.castNull(CARDS.EPIC_ID))
            .set(
                CARDS.TRASHED_EPIC_IDS,
                isRestore
                    ? DSL.arrayRemove(CARDS.TRASHED_EPIC_IDS, id)
                    : DSL.arrayAppend(CARDS.TRASHED_EPIC_IDS, id))
            .where(cards)
            .returningResult(CARDS.ID, CARDS.EPIC_ID, CARDS.LANE_ID, CARDS.DELETE_TIME)
            .fetch();
    CardCounts.run(
        context,
        counts -> {
          for (var row : edited) {
            context.recordComputed(
                BoardStores.CARD,
                boardId,
                Card.newBuilder()
                    .setId(row.value1())
                    .setEpicId(Strings.nullToEmpty(row.value2()))
                    .build(),
                List.of(EPIC_ID));
            if (epicId.equals(row.value2())
                && row.value4() == null
                && CardCounts.isCounted(context, row.value3())) {
              counts.addToEpic(epicId, row.value3(), 1);
            }
          }
        });
  }
}
