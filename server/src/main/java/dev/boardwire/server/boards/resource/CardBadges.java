package dev.boardwire.server.boards.resource;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;
import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;
import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;
import static dev.boardwire.server.platform.schema.Tables.COMMENTS;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Comment;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** Keeps the counts of a card's comments, attachments and check items. */
public final class CardBadges {
  private CardBadges() {}

  /**
   * Notes a change to something on a card. It takes a query only if a checklist comes or goes with
   * its items, so other writes can be batched.
   *
   * @param before null for a thing that is new
   */
  static void update(WriteContext context, String cardId, @Nullable Message before, Message after) {
    if (before instanceof Checklist old
        && old.hasDeleteTime() != CommonField.DELETE_TIME.isSet(after)) {
      recount(context, cardId);
      return;
    }
    Badges.Builder badges = context.get(BoardStores.CARD, cardId).getBadges().toBuilder();
    if (before != null && isCounted(context, before)) {
      add(badges, before, -1);
    }
    if (isCounted(context, after)) {
      add(badges, after, 1);
    }
    save(context, cardId, badges.build());
  }

  private static boolean isCounted(WriteContext context, Message resource) {
    return !CommonField.DELETE_TIME.isSet(resource)
        && !(resource instanceof CheckItem item
            && context.get(BoardStores.CHECKLIST, item.getChecklistId()).hasDeleteTime());
  }

  /** Counts a resource, if badges count its kind. A sign of -1 takes it away. */
  public static void add(Badges.Builder badges, Message resource, int sign) {
    if (resource instanceof CheckItem item) {
      badges
          .setCheckItems(badges.getCheckItems() + sign)
          .setCheckItemsDone(badges.getCheckItemsDone() + (item.getDone() ? sign : 0));
    } else if (resource instanceof Comment) {
      badges.setComments(badges.getComments() + sign);
    } else if (resource instanceof Attachment) {
      badges.setAttachments(badges.getAttachments() + sign);
    }
  }

  /** Counts a card's badges afresh, after many things have come or gone at once. */
  public static void recount(WriteContext context, String cardId) {
    String workspaceId = context.workspaceId();
    Table<?> items =
        CHECK_ITEMS
            .join(CHECKLISTS)
            .on(
                CHECKLISTS.WORKSPACE_ID.eq(CHECK_ITEMS.WORKSPACE_ID),
                CHECKLISTS.ID.eq(CHECK_ITEMS.CHECKLIST_ID));
    Condition liveItems =
        DSL.and(
            CHECKLISTS.WORKSPACE_ID.eq(workspaceId),
            CHECKLISTS.CARD_ID.eq(cardId),
            CHECKLISTS.DELETE_TIME.isNull(),
            CHECK_ITEMS.DELETE_TIME.isNull());
    Badges badges =
        context
            .sql()
            .select(
                count(items, liveItems),
                count(items, liveItems, CHECK_ITEMS.DONE.isTrue()),
                count(
                    COMMENTS,
                    COMMENTS.WORKSPACE_ID.eq(workspaceId),
                    COMMENTS.CARD_ID.eq(cardId),
                    COMMENTS.DELETE_TIME.isNull()),
                count(
                    ATTACHMENTS,
                    ATTACHMENTS.WORKSPACE_ID.eq(workspaceId),
                    ATTACHMENTS.CARD_ID.eq(cardId),
                    ATTACHMENTS.DELETE_TIME.isNull()))
            .fetchSingle(
                row ->
                    Badges.newBuilder()
                        .setCheckItems(row.value1())
                        .setCheckItemsDone(row.value2())
                        .setComments(row.value3())
                        .setAttachments(row.value4())
                        .build());
    save(context, cardId, badges);
  }

  private static void save(WriteContext context, String cardId, Badges badges) {
    Card card = context.get(BoardStores.CARD, cardId);
    context.updateComputed(
        BoardStores.CARD,
        card.getBoardId(),
        card.toBuilder().setBadges(badges).setLastActivityTime(context.time()).build());
  }

  private static Field<Integer> count(Table<?> table, Condition... conditions) {
    return DSL.field(DSL.selectCount().from(table).where(conditions));
  }
}
