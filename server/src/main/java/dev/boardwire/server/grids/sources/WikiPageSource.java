package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.WIKI_PAGES;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_CARDS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FilterKind;
import java.util.Optional;
import org.jooq.impl.DSL;

/** The wiki pages of all boards, without their content. */
final class WikiPageSource {
  private WikiPageSource() {}

  static RowSource open(ReadContext context) {
    RowSource source =
        new RowSource(
            "wiki_pages",
            "Wiki pages",
            WIKI_PAGES,
            WIKI_PAGES.ID,
            "uuid",
            DSL.and(
                BoardStores.WIKI_PAGE.in(context),
                WIKI_PAGES.DELETE_TIME.isNull(),
                LookupColumns.isOnReadableBoard(context, WIKI_PAGES.BOARD_ID)));
    source.isAffectedBy =
        event ->
            event.getResource().hasWikiPage()
                || event.getResource().hasBoard()
                || event.getType() == EventType.EVENT_TYPE_RELOAD;
    source.displayKey = "name";
    source.boardColumn = Optional.of(WIKI_PAGES.BOARD_ID);
    source.add(
        SourceColumn.relation(
            "board", "Board", WIKI_PAGES.BOARD_ID, LookupColumns.in(context, BOARDS.NAME, BOARDS)),
        SourceColumn.text("name", "Name", WIKI_PAGES.NAME)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        SourceColumn.text("slug", "Slug", WIKI_PAGES.SLUG).hidden(),
        SourceColumn.text("summary", "Summary", WIKI_PAGES.SUMMARY),
        SourceColumn.text("category", "Category", WIKI_PAGES.CATEGORY)
            .with(meta -> meta.setFilterKind(FilterKind.FILTER_KIND_DROPDOWN)),
        SourceColumn.text("tags", "Tags", DSL.field("array_to_string({0}, ', ')", WIKI_PAGES.TAGS)),
        LookupColumns.person(context, "creator", "Created by", WIKI_PAGES.CREATOR_ID).hidden(),
        SourceColumn.of("created", "Created", FIELD_TYPE_DATETIME, WIKI_PAGES.CREATE_TIME).hidden(),
        SourceColumn.of("updated", "Updated", FIELD_TYPE_DATETIME, WIKI_PAGES.UPDATE_TIME));
    source.offer(
        context.rights().allows(PERMISSION_EDIT_CARDS, WIKI_PAGES.BOARD_ID), "edit", "delete");
    return source;
  }
}
