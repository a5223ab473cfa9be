package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.TRASHED_VALUES;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.database.TextRows;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * Values of a custom field that are kept apart from their cards: deleted ones, and converted ones
 * on their way.
 */
public final class StoredValues {
  private StoredValues() {}

  /** Keeps values under an item's id. */
  public static void put(WriteContext context, String itemId, Map<String, String> jsonByCardId) {
    context
        .sql()
        .execute(
            "insert into trashed_values (workspace_id, item_id, card_id, value) select {0}::uuid, {1}::uuid, unnest({2}), unnest({3}::jsonb[])",
            DSL.val(context.workspaceId()),
            DSL.val(itemId),
            Sql.ids(jsonByCardId.keySet()),
            DSL.val(TextRows.arrayOf(List.copyOf(jsonByCardId.values()))));
  }

  /** Keeps what some cards have for a key, under an item's id. */
  static void copy(WriteContext context, String itemId, String key, Condition cards) {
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
                    DSL.field(
                        "{0} -> {1}",
                        TRASHED_VALUES.VALUE.getDataType(), CARDS.VALUES, DSL.val(key)))
                .from(CARDS)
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
