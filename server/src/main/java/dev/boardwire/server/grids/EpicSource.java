package dev.boardwire.server.grids;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.EPICS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_CARDS;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.changes.Reading;
import java.util.List;
import java.util.Optional;
import org.jooq.impl.DSL;

/** The epics of all boards. */
final class EpicSource {
  private EpicSource() {}

  static Source open(Reading reading) {
    Source source =
        new Source(
            Sources.EPICS,
            "Epics",
            EPICS,
            EPICS.ID,
            "uuid",
            DSL.and(
                BoardStores.EPIC.in(reading),
                EPICS.DELETE_TIME.isNull(),
                reading.rights().allows(PERMISSION_READ_BOARD, EPICS.BOARD_ID),
                EPICS.BOARD_ID.in(
                    DSL.select(BOARDS.ID)
                        .from(BOARDS)
                        .where(BoardStores.BOARD.in(reading), BOARDS.DELETE_TIME.isNull()))));
    source.isAffectedBy = event -> !event.getBoardId().isEmpty();
    source.displayKey = "name";
    source.boardColumn = Optional.of(EPICS.BOARD_ID);
    source.add(
        Column.relation("board", "Board", EPICS.BOARD_ID, Lookups.in(reading, BOARDS.NAME, BOARDS)),
        Column.text("name", "Name", EPICS.NAME)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        Column.text("description", "Description", EPICS.DESCRIPTION).hidden(),
        Column.relation(
            "parent", "Parent", EPICS.PARENT_ID, Lookups.in(reading, EPICS.NAME, EPICS)),
        Column.of("closed", "Closed", FIELD_TYPE_BOOLEAN, EPICS.CLOSED),
        Column.of("cards", "Own cards", FIELD_TYPE_INTEGER, EPICS.COUNTS_CARDS).hidden(),
        Column.of("completed", "Own completed", FIELD_TYPE_INTEGER, EPICS.COUNTS_COMPLETED)
            .hidden(),
        Column.of("total_cards", "Cards", FIELD_TYPE_INTEGER, EPICS.COUNTS_TOTAL_CARDS),
        Column.of("total_completed", "Completed", FIELD_TYPE_INTEGER, EPICS.COUNTS_TOTAL_COMPLETED),
        Column.of("created", "Created", FIELD_TYPE_DATETIME, EPICS.CREATE_TIME).hidden(),
        Column.of("last_activity", "Last activity", FIELD_TYPE_DATETIME, EPICS.LAST_ACTIVITY_TIME));
    source.offer(
        reading.rights().allows(PERMISSION_EDIT_CARDS, EPICS.BOARD_ID), "edit", "move", "delete");
    source.subRows =
        () ->
            List.of(
                Source.subRows("cards", "Cards", Sources.CARDS, "epic"),
                Source.subRows("epics", "Epics", Sources.EPICS, "parent"));
    return source;
  }
}
