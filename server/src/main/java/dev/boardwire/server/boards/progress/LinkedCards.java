package dev.boardwire.server.boards.progress;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.LANES;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.schema.tables.Cards;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import java.util.Collection;
import java.util.UUID;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** Finds linked cards, and says where each stands, in Java and in SQL. */
public final class LinkedCards {

  /** How far a card has come, as its parent and the cards that it blocks see it. */
  public enum CardProgress {
    /** It is in the trash, by itself or with its lane or board. */
    TRASHED,
    OPEN,
    /** It is in a done lane, or archived. */
    FINISHED
  }

  /** The cards that a query joins, under another name than those which it is about. */
  public static final Cards OTHER = CARDS.as("other");

  /** Those cards with their lanes and boards. */
  public static final Table<?> OTHER_IN_PLACE = withPlaces(OTHER);

  /**
   * The blockers of the card that a query is about, as the other cards, with their lanes and
   * boards.
   */
  public static final Table<?> BLOCKERS_IN_PLACE =
      withPlaces(listedIn(CARDS.BLOCKER_IDS, CARDS.WORKSPACE_ID, OTHER));

  public static final Condition OTHER_IS_LIVE =
      DSL.and(OTHER.DELETE_TIME.isNull(), LANES.DELETE_TIME.isNull(), BOARDS.DELETE_TIME.isNull());
  public static final Condition OTHER_IS_FINISHED =
      OTHER.ARCHIVED.isTrue().or(LANES.CATEGORY.eq((short) LaneCategory.LANE_CATEGORY_DONE_VALUE));

  private LinkedCards() {}

  public static CardProgress progressOf(ReadContext context, Card card) {
    Lane lane = context.get(BoardStores.LANE, card.getLaneId());
    if (card.hasDeleteTime()
        || lane.hasDeleteTime()
        || context.get(BoardStores.BOARD, lane.getBoardId()).hasDeleteTime()) {
      return CardProgress.TRASHED;
    }
    return isFinished(card, lane) ? CardProgress.FINISHED : CardProgress.OPEN;
  }

  /**
   * Tells whether nothing is left to do of a card: it is finished, in the trash, or marked as done.
   */
  public static boolean isDone(ReadContext context, Card card) {
    return card.getDueComplete() || progressOf(context, card) != CardProgress.OPEN;
  }

  /** Tells whether a card is archived or in a done lane, and so no longer blocks. */
  public static boolean isFinished(Card card, Lane lane) {
    return card.getArchived() || lane.getCategory() == LaneCategory.LANE_CATEGORY_DONE;
  }

  /**
   * Matches the rows that list any of these cards in a column. The second part is that of the
   * column's index.
   */
  public static Condition listsAny(Field<UUID[]> column, Collection<String> ids) {
    return DSL.condition("{0} && {1} and {0} <> '{}'", column, Sql.ids(ids));
  }

  /**
   * Matches a workspace in a way that no index serves, so that the planner takes the index of the
   * links even without statistics.
   */
  public static Condition isInWorkspace(ReadContext context, Cards cards) {
    return cards.WORKSPACE_ID.cast(String.class).eq(context.workspaceId());
  }

  /** Returns the cards whose ids are in an array, under the name of the given table. */
  private static Table<?> listedIn(Field<UUID[]> ids, Field<?> workspaceId, Cards name) {
    return DSL.table("unnest({0}) listed (card_id)", ids)
        .crossJoin(lookUp(CARDS, name, workspaceId, DSL.field("listed.card_id")));
  }

  /** Returns the workspace's cards whose ids are in an array. */
  public static Table<?> listedIn(ReadContext context, Field<UUID[]> ids) {
    return listedIn(ids, DSL.val(UUID.fromString(context.workspaceId())), CARDS);
  }

  private static Table<?> withPlaces(Table<?> others) {
    return others
        .crossJoin(lookUp(LANES, LANES, OTHER.WORKSPACE_ID, OTHER.LANE_ID))
        .crossJoin(lookUp(BOARDS, BOARDS, OTHER.WORKSPACE_ID, OTHER.BOARD_ID));
  }

  private static Table<?> lookUp(Table<?> table, Table<?> name, Field<?> workspaceId, Field<?> id) {
    return DSL.table(
        Sql.byKey("{0}", "ctid, *", "{1}", "{2}") + " {3}",
        table,
        workspaceId,
        id,
        name.getUnqualifiedName());
  }
}
