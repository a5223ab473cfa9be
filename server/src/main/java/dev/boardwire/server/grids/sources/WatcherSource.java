package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.PRESENCES;
import static java.util.Objects.requireNonNull;

import dev.boardwire.server.engine.read.ReadContext;
import java.util.Optional;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * Who has a watch of which board open, on any node. A live page of it follows who comes and goes.
 */
final class WatcherSource {
  private WatcherSource() {}

  static RowSource open(ReadContext context) {
    var watchers =
        DSL.selectDistinct(PRESENCES.BOARD_ID, PRESENCES.MEMBER_ID)
            .from(PRESENCES)
            .where(
                PRESENCES.WORKSPACE_ID.eq(context.workspaceId()),
                PRESENCES.EXPIRE_TIME.gt(context.now()))
            .asTable("watchers");
    Field<String> boardId = requireNonNull(watchers.field(PRESENCES.BOARD_ID));
    Field<String> memberId = requireNonNull(watchers.field(PRESENCES.MEMBER_ID));
    RowSource source =
        new RowSource(
            "watchers",
            "Watchers",
            watchers,
            DSL.field("({0}::text || '/' || {1}::text)", boardId, memberId),
            "text",
            LookupColumns.isOnReadableBoard(context, boardId));
    source.isPolled = true;
    source.boardColumn = Optional.of(boardId);
    source.add(
        SourceColumn.relation(
            "board", "Board", boardId, LookupColumns.in(context, BOARDS.NAME, BOARDS)),
        LookupColumns.person(context, "member", "Member", memberId));
    source.defaultSortKey = "member";
    return source;
  }
}
