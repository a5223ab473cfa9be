package dev.boardwire.server.transfer.boards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;
import static dev.boardwire.server.platform.schema.Tables.COMMENTS;
import static java.util.Objects.requireNonNull;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.resource.ActivityTracker;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.write.WriteContext;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** Replaces the name of an imported person with the member that it stands for. */
public final class ImportedNameMatcher {
  private final BoardResources resources;

  public ImportedNameMatcher(BoardResources resources) {
    this.resources = resources;
  }

  /** Returns how many cards, check items and comments had the name. */
  public int match(WriteContext context, String givenBoardId, String name, String memberId) {
    String boardId = resources.boards().authorize(context, givenBoardId).boardId();
    CardResource.checkAssignee(context, "member_id", memberId);
    UUID member = UUID.fromString(memberId);
    Function<BoardResource<?>, Condition> onBoard =
        kind -> kind.store.in(context).and(kind.under(context, resources.boards(), boardId, false));
    DSLContext sql = context.sql();
    List<String> cardIds =
        sql.update(CARDS)
            .set(nextVersion(context, CARDS))
            .set(CARDS.ASSIGNEE_NAMES, DSL.arrayRemove(CARDS.ASSIGNEE_NAMES, name))
            .set(
                CARDS.ASSIGNEE_IDS,
                DSL.arrayAppend(DSL.arrayRemove(CARDS.ASSIGNEE_IDS, member), member))
            .where(
                onBoard.apply(resources.cards()), DSL.val(name).eq(DSL.any(CARDS.ASSIGNEE_NAMES)))
            .returningResult(CARDS.ID)
            .fetch(CARDS.ID);
    List<String> itemIds =
        sql.update(CHECK_ITEMS)
            .set(nextVersion(context, CHECK_ITEMS))
            .set(CHECK_ITEMS.ASSIGNEE_NAME, "")
            .set(CHECK_ITEMS.ASSIGNEE_ID, memberId)
            .where(
                onBoard.apply(resources.of(BoardStores.CHECK_ITEM)),
                CHECK_ITEMS.ASSIGNEE_NAME.eq(name))
            .returningResult(CHECK_ITEMS.ID)
            .fetch(CHECK_ITEMS.ID);
    context.recordBulk(BoardStores.CARD, boardId, cardIds);
    context.recordBulk(BoardStores.CHECK_ITEM, boardId, itemIds);
    int matched = cardIds.size() + itemIds.size();
    // The name stays beside the member, as a sign that the comment was not written here.
    matched +=
        sql.update(COMMENTS)
            .set(nextVersion(context, COMMENTS))
            .set(COMMENTS.AUTHOR_ID, memberId)
            .where(
                onBoard.apply(resources.comments()),
                COMMENTS.AUTHOR_NAME.eq(name),
                COMMENTS.AUTHOR_ID.isNull())
            .execute();
    if (matched > 0) {
      context.record(Events.reload(boardId));
      ActivityTracker.onBoard(context, boardId);
    }
    return matched;
  }

  /**
   * Gives an edited resource its next version, so that a save that was prepared before this is
   * refused.
   */
  private static Map<Field<?>, Object> nextVersion(WriteContext context, Table<?> table) {
    Function<String, Field<?>> column = name -> requireNonNull(table.field(name));
    return Map.of(
        column.apply("version"),
        column.apply("version").plus(1),
        column.apply("update_time"),
        context.now(),
        column.apply("updater_id"),
        context.caller().memberId());
  }
}
