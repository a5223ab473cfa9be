package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.EPICS;
import static dev.boardwire.server.platform.schema.Tables.LABELS;
import static dev.boardwire.server.platform.schema.Tables.LANES;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.Permission.PERMISSION_COMMENT;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_CARDS;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;
import static java.util.Objects.requireNonNull;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardFieldValues;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Priority;
import dev.boardwire.v1.ReviewState;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** The cards of one board, with its custom fields, or of all boards. */
final class CardSource {
  private CardSource() {}

  static RowSource ofAllBoards(ReadContext context, ZoneId zone) {
    RowSource source = open(context, zone, SourceCatalog.CARDS, "Cards", DSL.noCondition());
    source.isAffectedBy = event -> !event.getBoardId().isEmpty();
    return source;
  }

  static RowSource ofBoard(ReadContext context, Board board, ZoneId zone) {
    RowSource source =
        open(context, zone, board.getId(), board.getName(), CARDS.BOARD_ID.eq(board.getId()));
    source.boardId = board.getId();
    source.scopeIds.add(board.getId());
    requireNonNull(source.columns.get("board")).hidden();
    ComputedFields fields =
        new ComputedFields(
            board.getFieldsList(),
            field -> CardFieldValues.inSql(board, field),
            ComputedFields.on(LocalDate.ofInstant(context.now(), zone)));
    for (FieldDefinition field : board.getFieldsList()) {
      // The prefix keeps every key free for a later built-in column.
      LookupColumns.addField(context, source, "values.", field, fields);
    }
    return source;
  }

  /** Matches the cards that the caller may read, and that are not in the trash. */
  static Condition visible(ReadContext context) {
    return DSL.and(
        BoardStores.CARD.in(context),
        context.rights().allows(PERMISSION_READ_BOARD, CARDS.BOARD_ID),
        CARDS.DELETE_TIME.isNull(),
        CARDS.LANE_ID.in(
            DSL.select(LANES.ID)
                .from(LANES)
                .join(BOARDS)
                .on(BOARDS.WORKSPACE_ID.eq(LANES.WORKSPACE_ID), BOARDS.ID.eq(LANES.BOARD_ID))
                .where(
                    BoardStores.LANE.in(context),
                    LANES.DELETE_TIME.isNull(),
                    BOARDS.DELETE_TIME.isNull())));
  }

  private static RowSource open(
      ReadContext context, ZoneId zone, String id, String name, Condition among) {
    RowSource source =
        new RowSource(id, name, CARDS, CARDS.ID, "uuid", visible(context).and(among));
    source.displayKey = "title";
    source.add(
        SourceColumn.relation(
            "board", "Board", CARDS.BOARD_ID, LookupColumns.in(context, BOARDS.NAME, BOARDS)),
        SourceColumn.of("number", "Number", FIELD_TYPE_INTEGER, CARDS.NUMBER),
        SourceColumn.text("title", "Title", CARDS.TITLE)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        SourceColumn.relation(
            "lane", "Lane", CARDS.LANE_ID, LookupColumns.in(context, LANES.NAME, LANES)),
        SourceColumn.text("description", "Description", CARDS.DESCRIPTION).hidden(),
        SourceColumn.choice("priority", "Priority", CARDS.PRIORITY, Priority.getDescriptor()),
        LookupColumns.person(context, "assignees", "Assignees", CARDS.ASSIGNEE_IDS),
        SourceColumn.relation(
            "labels", "Labels", CARDS.LABEL_IDS, LookupColumns.in(context, LABELS.NAME, LABELS)),
        SourceColumn.relation(
                "epic", "Epic", CARDS.EPIC_ID, LookupColumns.in(context, EPICS.NAME, EPICS))
            .hidden(),
        SourceColumn.of(
                "start", "Start", FIELD_TYPE_DATE, dayOf(CARDS.START_DATE, CARDS.START_TIME, zone))
            .hidden(),
        SourceColumn.of("due", "Due", FIELD_TYPE_DATE, dayOf(CARDS.DUE_DATE, CARDS.DUE_TIME, zone)),
        SourceColumn.of("due_time", "Due at", FIELD_TYPE_DATETIME, CARDS.DUE_TIME).hidden(),
        SourceColumn.of("done", "Done", FIELD_TYPE_BOOLEAN, CARDS.DUE_COMPLETE).hidden(),
        SourceColumn.of("archived", "Archived", FIELD_TYPE_BOOLEAN, CARDS.ARCHIVED),
        SourceColumn.choice("review", "Review", CARDS.REVIEW_STATE, ReviewState.getDescriptor())
            .hidden(),
        SourceColumn.of("blocked", "Blocked", FIELD_TYPE_BOOLEAN, CARDS.BLOCKED).hidden(),
        cards(context, "blocked_by", "Blocked by", CARDS.BLOCKER_IDS),
        cards(context, "parent", "Parent", CARDS.PARENT_ID),
        cards(context, "related", "Related", CARDS.RELATED_IDS),
        SourceColumn.of("children", "Children", FIELD_TYPE_INTEGER, CARDS.CHILD_COUNT).hidden(),
        SourceColumn.of(
                "children_done", "Children done", FIELD_TYPE_INTEGER, CARDS.DONE_CHILD_COUNT)
            .hidden(),
        SourceColumn.of("attempts", "Failed attempts", FIELD_TYPE_INTEGER, CARDS.ATTEMPTS).hidden(),
        SourceColumn.text("last_error", "Last error", CARDS.LAST_ERROR)
            .hidden()
            .with(meta -> meta.setSearchable(false)),
        SourceColumn.of("exhausted", "Exhausted", FIELD_TYPE_BOOLEAN, CARDS.EXHAUSTED).hidden(),
        SourceColumn.of("comments", "Comments", FIELD_TYPE_INTEGER, CARDS.BADGES_COMMENTS).hidden(),
        SourceColumn.of("created", "Created", FIELD_TYPE_DATETIME, CARDS.CREATE_TIME).hidden(),
        LookupColumns.person(context, "creator", "Created by", CARDS.CREATOR_ID).hidden(),
        SourceColumn.of(
                "last_activity", "Last activity", FIELD_TYPE_DATETIME, CARDS.LAST_ACTIVITY_TIME)
            .hidden(),
        SourceColumn.text("id", "Id", CARDS.ID)
            .with(meta -> meta.setExportOnly(true).setSearchable(false)));
    source.boardColumn = Optional.of(CARDS.BOARD_ID);
    source.offer(context.rights().allows(PERMISSION_COMMENT, CARDS.BOARD_ID), "comment");
    source.offer(
        context.rights().allows(PERMISSION_EDIT_CARDS, CARDS.BOARD_ID), "edit", "move", "delete");
    source.subRows =
        () ->
            List.of(
                RowSource.subRows("comments", "Comments", SourceCatalog.COMMENTS, "card"),
                RowSource.subRows("sessions", "Sessions", SourceCatalog.SESSIONS, "card"));
    return source;
  }

  /** Returns a column of linked cards, which shows the titles of those that the caller may read. */
  private static SourceColumn cards(ReadContext context, String key, String label, Field<?> ids) {
    return SourceColumn.relation(
            key, label, ids, LookupColumns.onBoard(context, CARDS.TITLE, CARDS, CARDS.BOARD_ID))
        .hidden()
        .with(meta -> meta.setOptionsSource(SourceCatalog.CARDS).setSearchable(false));
  }

  private static Field<?> dayOf(Field<LocalDate> day, Field<Instant> time, ZoneId zone) {
    // As the name of a zone, PostgreSQL would read an offset the wrong way round.
    Field<?> place =
        zone instanceof ZoneOffset offset
            ? DSL.field("make_interval(secs => {0})", DSL.inline(offset.getTotalSeconds()))
            : DSL.inline(zone.getId());
    return DSL.field("coalesce({0}, ({1} at time zone {2})::date)", day, time, place);
  }
}
