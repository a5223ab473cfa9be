package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.EPICS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_CARDS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import java.util.List;
import java.util.Optional;
import org.jooq.impl.DSL;

/** The epics of all boards. */
final class EpicSource {
  private EpicSource() {}

  static RowSource open(ReadContext context) {
    RowSource source =
        new RowSource(
            SourceCatalog.EPICS,
            "Epics",
            EPICS,
            EPICS.ID,
            "uuid",
            DSL.and(
                BoardStores.EPIC.in(context),
                EPICS.DELETE_TIME.isNull(),
                LookupColumns.isOnReadableBoard(context, EPICS.BOARD_ID)));
    source.isAffectedBy = event -> !event.getBoardId().isEmpty();
    source.displayKey = "name";
    source.boardColumn = Optional.of(EPICS.BOARD_ID);
    source.add(
        SourceColumn.relation(
            "board", "Board", EPICS.BOARD_ID, LookupColumns.in(context, BOARDS.NAME, BOARDS)),
        SourceColumn.text("name", "Name", EPICS.NAME)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        SourceColumn.text("description", "Description", EPICS.DESCRIPTION).hidden(),
        SourceColumn.relation(
            "parent", "Parent", EPICS.PARENT_ID, LookupColumns.in(context, EPICS.NAME, EPICS)),
        SourceColumn.of("closed", "Closed", FIELD_TYPE_BOOLEAN, EPICS.CLOSED),
        SourceColumn.of("cards", "Own cards", FIELD_TYPE_INTEGER, EPICS.COUNTS_CARDS).hidden(),
        SourceColumn.of("completed", "Own completed", FIELD_TYPE_INTEGER, EPICS.COUNTS_COMPLETED)
            .hidden(),
        SourceColumn.of("total_cards", "Cards", FIELD_TYPE_INTEGER, EPICS.COUNTS_TOTAL_CARDS),
        SourceColumn.of(
            "total_completed", "Completed", FIELD_TYPE_INTEGER, EPICS.COUNTS_TOTAL_COMPLETED),
        SourceColumn.of("created", "Created", FIELD_TYPE_DATETIME, EPICS.CREATE_TIME).hidden(),
        SourceColumn.of(
            "last_activity", "Last activity", FIELD_TYPE_DATETIME, EPICS.LAST_ACTIVITY_TIME));
    source.offer(
        context.rights().allows(PERMISSION_EDIT_CARDS, EPICS.BOARD_ID), "edit", "move", "delete");
    source.subRows =
        () ->
            List.of(
                RowSource.subRows("cards", "Cards", SourceCatalog.CARDS, "epic"),
                RowSource.subRows("epics", "Epics", SourceCatalog.EPICS, "parent"));
    return source;
  }
}
