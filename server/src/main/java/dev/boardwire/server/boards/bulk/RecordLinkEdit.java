package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.protobuf.Descriptors.FieldDescriptor;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Card;
import java.util.List;
import org.jooq.Condition;

/** Makes the cards of records plain ones, but for those of some tables. */
record RecordLinkEdit(WriteContext context, String boardId, List<String> keptTableIds)
    implements CardEdit {
  private static final List<FieldDescriptor> LINK =
      List.of(
          Card.getDescriptor().findFieldByNumber(Card.TABLE_ID_FIELD_NUMBER),
          Card.getDescriptor().findFieldByNumber(Card.RECORD_ID_FIELD_NUMBER));

  @Override
  public Condition isNeeded() {
    return CARDS.RECORD_ID.isNotNull().and(Sql.isAnyOf(CARDS.TABLE_ID, keptTableIds).not());
  }

  @Override
  public boolean mayNeed(Card card) {
    return !card.getRecordId().isEmpty() && !keptTableIds.contains(card.getTableId());
  }

  @Override
  public void apply(Condition cards, boolean isFirst) {
    List<String> ids =
        context
            .sql()
            .update(CARDS)
            .setNull(CARDS.TABLE_ID)
            .setNull(CARDS.RECORD_ID)
            .where(cards)
            .returningResult(CARDS.ID)
            .fetch(CARDS.ID);
    if (isFirst) {
      context.recordBulk(BoardStores.CARD, boardId, ids);
    } else {
      ids.forEach(
          id ->
              context.recordComputed(
                  BoardStores.CARD, boardId, Card.newBuilder().setId(id).build(), LINK));
    }
  }
}
