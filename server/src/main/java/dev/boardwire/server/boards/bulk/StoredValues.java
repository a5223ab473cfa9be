package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.TRASHED_VALUES;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.database.Sql;
import java.util.Collection;
import java.util.List;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * Values of a custom field that are kept apart from their cards: deleted ones, and converted ones
 * on their way.
 */
public final class StoredValues {
  private StoredValues() {}

  /**
   * Keeps a value for each card that matches, under an item's id. The source includes the table of
   * cards.
   */
  public static void put(
      WriteContext context,
      String itemId,
      Field<?> value,
      org.jooq.Table<?> source,
      Condition cards) {
    context
        .sql()
        .insertInto(
            TRASHED_VALUES,
            TRASHED_VALUES.WORKSPACE_ID,
            TRASHED_VALUES.ITEM_ID,
            TRASHED_VALUES.CARD_ID,
            TRASHED_VALUES.VALUE)
        .select(
            DSL.select(
                    CARDS.WORKSPACE_ID,
                    DSL.val(itemId, TRASHED_VALUES.ITEM_ID),
                    CARDS.ID,
                    value.coerce(TRASHED_VALUES.VALUE))
                .from(source)
                .where(cards))
        .execute();
  }

  /** Returns an item's value for a row of cards, or null. It is found by its whole key. */
  public static Field<?> ofCard(String itemId) {
    return DSL.field(
        DSL.select(TRASHED_VALUES.VALUE)
            .from(TRASHED_VALUES)
            .where(
                TRASHED_VALUES.WORKSPACE_ID.eq(CARDS.WORKSPACE_ID),
                TRASHED_VALUES.ITEM_ID.eq(itemId),
                TRASHED_VALUES.CARD_ID.eq(CARDS.ID)));
  }

  public static Condition ofItems(ReadContext context, Collection<String> itemIds) {
    return TRASHED_VALUES
        .WORKSPACE_ID
        .eq(context.workspaceId())
        .and(Sql.isAnyOf(TRASHED_VALUES.ITEM_ID, itemIds));
  }

  static void remove(WriteContext context, String itemId, List<String> cardIds) {
    context
        .sql()
        .execute(
            """
        delete from trashed_values where ctid = any(array(
          select (select ctid from trashed_values where workspace_id = {0}::uuid and item_id = {1}::uuid and card_id = given.id)
          from unnest({2}) given(id)))""",
            DSL.val(context.workspaceId()), DSL.val(itemId), Sql.ids(cardIds));
  }
}
