package dev.boardwire.server.workflows.gates;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;
import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;
import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.storage.v1.ShownCard;
import dev.boardwire.storage.v1.ShownItem;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.SessionFile;
import java.util.List;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Reads the checklists and attachments of a card, to show and as hashes. */
final class CardContents {
  private static final List<Field<?>> ITEM_ORDER = List.of(CHECKLISTS.RANK, CHECK_ITEMS.RANK);
  private static final int FETCHED_ROWS = 100;

  /** What a row counts beside its text, so that many short ones reach a limit too. */
  private static final int ROW_CHARACTERS = 5;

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

  /** Adds the checklists, and tells whether they all fitted in so many characters. */
  static boolean addChecklists(ReadContext context, Card card, ShownCard.Builder shown, int limit) {
    String checklistId = "";
    long characters = 0;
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
        if (!item.value1().equals(checklistId)) {
          checklistId = item.value1();
          characters += item.value2().length();
          shown.addChecklistsBuilder().setName(item.value2());
        }
        shown
            .getChecklistsBuilder(shown.getChecklistsCount() - 1)
            .addItems(ShownItem.newBuilder().setDone(item.value3()).setText(item.value4()).build());
        characters += ROW_CHARACTERS + item.value4().length();
        if (characters > limit) {
          return false;
        }
      }
    }
    return true;
  }

  /** Adds the links and the files, and tells whether they all fitted in so many characters. */
  static boolean addAttachments(
      ReadContext context, Card card, ShownCard.Builder shown, List<SessionFile> files, int limit) {
    long characters = 0;
    try (var rows =
        context
            .sql()
            .select(
                ATTACHMENTS.NAME,
                WHEREABOUTS,
                ATTACHMENTS.SHA256,
                ATTACHMENTS.MEDIA_TYPE,
                ATTACHMENTS.SIZE_BYTES)
            .from(ATTACHMENTS)
            .where(attachmentsOf(context, card))
            .orderBy(ATTACHMENTS.ID)
            .fetchSize(FETCHED_ROWS)
            .fetchLazy()) {
      for (var row : rows) {
        if (row.value3().isEmpty()) {
          shown.addLinksBuilder().setName(row.value1()).setAddress(row.value2());
        } else {
          files.add(
              SessionFile.newBuilder()
                  .setName(row.value1())
                  .setSha256(row.value3())
                  .setMediaType(row.value4())
                  .setSizeBytes(row.value5())
                  .build());
        }
        characters += ROW_CHARACTERS + row.value1().length() + row.value2().length();
        if (characters > limit) {
          return false;
        }
      }
    }
    return true;
  }

  static String hashOfCheckItems(ReadContext context, Card card, boolean withTicks) {
    return context
        .sql()
        .select(
            Sql.hashOfRows(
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
        .select(Sql.hashOfRows(List.of(ATTACHMENTS.ID), ATTACHMENTS.NAME, WHEREABOUTS))
        .from(ATTACHMENTS)
        .where(attachmentsOf(context, card))
        .fetchSingle()
        .value1();
  }
}
