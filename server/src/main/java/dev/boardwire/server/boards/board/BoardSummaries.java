package dev.boardwire.server.boards.board;

import static dev.boardwire.server.platform.schema.Tables.BOARD_TALLIES;
import static dev.boardwire.server.platform.schema.Tables.BOARD_VIEWS;
import static dev.boardwire.server.platform.schema.Tables.LANES;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardSummary;
import java.util.List;
import java.util.Map;
import org.jooq.Condition;
import org.jooq.Query;
import org.jooq.impl.DSL;

/** The figures in a list of boards, and when each person last looked at each. */
final class BoardSummaries {
  private BoardSummaries() {}

  static List<Board> fill(ReadContext context, List<Board> boards) {
    Condition openLanes =
        DSL.and(
            LANES.WORKSPACE_ID.eq(BOARD_TALLIES.WORKSPACE_ID),
            LANES.BOARD_ID.eq(BOARD_TALLIES.ID),
            LANES.DELETE_TIME.isNull(),
            LANES.ARCHIVED.isFalse());
    Map<String, BoardSummary> summaries =
        context
            .sql()
            .select(
                BOARD_TALLIES.ID,
                DSL.field(DSL.selectCount().from(LANES).where(openLanes)),
                DSL.field(
                    DSL.select(DSL.coalesce(DSL.sum(LANES.CARD_COUNT).cast(Integer.class), 0))
                        .from(LANES)
                        .where(openLanes)),
                BOARD_TALLIES.LAST_ACTIVITY_TIME,
                BOARD_VIEWS.TIME)
            .from(BOARD_TALLIES)
            .leftJoin(BOARD_VIEWS)
            .on(
                BOARD_VIEWS.WORKSPACE_ID.eq(BOARD_TALLIES.WORKSPACE_ID),
                BOARD_VIEWS.BOARD_ID.eq(BOARD_TALLIES.ID),
                BOARD_VIEWS.MEMBER_ID.eq(context.caller().memberId()))
            .where(
                BoardStores.TALLY.in(context),
                Sql.isAnyOf(BOARD_TALLIES.ID, Lists.transform(boards, Board::getId)))
            .fetchMap(
                row -> row.value1(),
                row -> {
                  BoardSummary.Builder summary =
                      BoardSummary.newBuilder()
                          .setLaneCount(row.value2())
                          .setCardCount(row.value3())
                          .setLastActivityTime(Times.toTimestamp(row.value4()));
                  if (row.value5() != null) {
                    summary.setLastViewTime(Times.toTimestamp(row.value5()));
                  }
                  return summary.build();
                });
    return boards.stream()
        .map(
            board ->
                board.toBuilder().setSummary(requireNonNull(summaries.get(board.getId()))).build())
        .toList();
  }

  static Query markViewed(ReadContext context, String boardId) {
    return DSL.insertInto(BOARD_VIEWS)
        .set(BOARD_VIEWS.WORKSPACE_ID, context.workspaceId())
        .set(BOARD_VIEWS.BOARD_ID, boardId)
        .set(BOARD_VIEWS.MEMBER_ID, context.caller().memberId())
        .set(BOARD_VIEWS.TIME, context.now())
        .onConflict(BOARD_VIEWS.WORKSPACE_ID, BOARD_VIEWS.BOARD_ID, BOARD_VIEWS.MEMBER_ID)
        .doUpdate()
        .set(BOARD_VIEWS.TIME, context.now());
  }
}
