package dev.boardwire.server.workflows.gates;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;
import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;
import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Card;
import java.util.List;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Reads the checklists and attachments of a card, as lines to show and as hashes. */
final class CardContents {
  private static final List<Field<?>> ITEM_ORDER = List.of(CHECKLISTS.RANK, CHECK_ITEMS.RANK);
  private static final int FETCHED_ROWS = 100;

  // Only one of them is set.
  private static final Field<String> WHEREABOUTS =
      DSL.concat(ATTACHMENTS.URL, ATTACHMENTS.PATH, ATTACHMENTS.SHA256);

  private static final org.jooq.Table<?> ITEMS =
      CHECKLISTS
          .join(CHECK_ITEMS)
          .on(
              CHECK_ITEMS.WORKSPACE_ID.eq(CHECKLISTS.WORKSPACE_ID),
              CHECK_ITEMS.CHECKLIST_ID.eq(CHECKLISTS.ID));

  private CardContents() {}

  private static Condition itemsOf(ReadContext context, Card card) {
    return DSL.and(
        CHECKLISTS.WORKSPACE_ID.eq(context.workspaceId()),
        CHECKLISTS.CARD_ID.eq(card.getId()),
        CHECKLISTS.DELETE_TIME.isNull(),
        CHECK_ITEMS.DELETE_TIME.isNull());
  }

  private static Condition attachmentsOf(ReadContext context, Card card) {
    return DSL.and(
        ATTACHMENTS.WORKSPACE_ID.eq(context.workspaceId()),
        ATTACHMENTS.CARD_ID.eq(card.getId()),
        ATTACHMENTS.DELETE_TIME.isNull());
  }

  /** Appends a line for each item, and stops once the text is longer than the limit. */
  static void appendCheckItems(ReadContext context, Card card, StringBuilder text, int limit) {
    String checklistId = "";
    try (var items =
        context
            .sql()
            .select(CHECKLISTS.ID, CHECKLISTS.NAME, CHECK_ITEMS.DONE, CHECK_ITEMS.TEXT)
            .from(ITEMS)
            .where(itemsOf(context, card))
            .orderBy(ITEM_ORDER)
            .fetchSize(FETCHED_ROWS)
            .fetchLazy()) {
      for (var item : items) {
        text.append(item.value1().equals(checklistId) ? "" : "\n\n" + Texts.line(item.value2()))
            .append(item.value3() ? "\n[x] " : "\n[ ] ")
            .append(Texts.line(item.value4()));
        checklistId = item.value1();
        if (text.length() > limit) {
          return;
        }
      }
    }
  }

  /** Appends a line for each attachment, and stops once the text is longer than the limit. */
  static void appendAttachments(ReadContext context, Card card, StringBuilder text, int limit) {
    text.append("\n\nAttached");
    try (var links =
        context
            .sql()
            .select(ATTACHMENTS.NAME, WHEREABOUTS)
            .from(ATTACHMENTS)
            .where(attachmentsOf(context, card))
            .orderBy(ATTACHMENTS.ID)
            .fetchSize(FETCHED_ROWS)
            .fetchLazy()) {
      for (var link : links) {
        text.append('\n')
            .append(link.value1().equals(link.value2()) ? "" : Texts.line(link.value1()) + ": ")
            .append(Texts.line(link.value2()));
        if (text.length() > limit) {
          return;
        }
      }
    }
  }

  static String hashOfCheckItems(ReadContext context, Card card, boolean withTicks) {
    return context
        .sql()
        .select(
            hashOf(
                ITEM_ORDER,
                CHECKLISTS.NAME,
                CHECK_ITEMS.TEXT,
                withTicks ? CHECK_ITEMS.DONE : DSL.inline(false)))
        .from(ITEMS)
        .where(itemsOf(context, card))
        .fetchSingle()
        .value1();
  }

  static String hashOfAttachments(ReadContext context, Card card) {
    return context
        .sql()
        .select(hashOf(List.of(ATTACHMENTS.ID), ATTACHMENTS.NAME, WHEREABOUTS))
        .from(ATTACHMENTS)
        .where(attachmentsOf(context, card))
        .fetchSingle()
        .value1();
  }

  /**
   * Returns one hash of all the rows, worked out in the database so that they need not be fetched.
   */
  private static Field<String> hashOf(List<Field<?>> order, Field<?>... values) {
    return DSL.field(
        "encode(sha256(coalesce(string_agg(sha256(convert_to(row({0})::text, 'UTF8')), '' order by {1}), '')), 'hex')",
        String.class, DSL.list(values), DSL.list(order));
  }
}
