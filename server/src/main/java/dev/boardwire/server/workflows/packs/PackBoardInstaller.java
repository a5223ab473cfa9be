package dev.boardwire.server.workflows.packs;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.LANES;
import static dev.boardwire.v1.Permission.PERMISSION_CREATE_BOARDS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_LANES;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.workflows.gates.GateManager;
import dev.boardwire.server.workflows.recordboards.RecordBoardManager;
import dev.boardwire.storage.v1.PackBoard;
import dev.boardwire.storage.v1.PackLane;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.PackItem;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordLane;
import dev.boardwire.v1.SetGateRequest;
import dev.boardwire.v1.SetRecordBoardRequest;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jooq.impl.DSL;

/** Makes a pack's boards, lanes and gates, as far as they are missing. */
record PackBoardInstaller(
    BoardOperations boardOperations, RecordBoardManager recordBoards, GateManager gates) {
  PackItem apply(WriteContext context, PackBoard declared, PackTableInstaller tables) {
    Board draft =
        PackErrors.valid(
            Board.newBuilder()
                .setName(declared.getName())
                .setDescription(declared.getDescription())
                .build());
    Optional<String> found =
        PackErrors.only(
            context.firstIds(
                BoardStores.BOARD,
                DSL.and(
                    context.rights().allows(PERMISSION_READ_BOARD, BOARDS.ID),
                    BOARDS.DELETE_TIME.isNull(),
                    Sql.sameText(BOARDS.NAME, draft.getName())),
                2));
    if (found.isEmpty()) {
      context.require(PERMISSION_CREATE_BOARDS);
    }
    String boardId = found.orElseGet(() -> boardOperations.addBoard(context, draft).getId());
    PackItem.Builder item =
        PackItem.newBuilder()
            .setKind("board")
            .setName(draft.getName())
            .setId(boardId)
            .setCreated(found.isEmpty());
    Consumer<String> adding =
        what -> {
          context.require(PERMISSION_MANAGE_LANES, boardId, "board", boardId);
          item.addAdditions(what);
        };
    Map<String, String> laneIds = new HashMap<>();
    for (PackLane lane : declared.getLanesList()) {
      if (laneIds.put(
              lane.getName(),
              PackErrors.within(
                  "lane", lane.getName(), () -> laneIdOf(context, boardId, lane, adding)))
          != null) {
        throw Refusal.invalid("lanes", "has " + Texts.quote(lane.getName()) + " twice");
      }
    }
    UnaryOperator<String> laneIdOf =
        name ->
            Optional.ofNullable(laneIds.get(name))
                .orElseThrow(
                    () ->
                        Refusal.invalid("lane", Texts.quote(name) + " is not a lane of the board"));
    if (declared.getTablesCount() > 0
        && context.find(RecordBoardManager.RECORD_BOARD, boardId).isEmpty()) {
      adding.accept("its tables");
      recordBoards.set(
          context,
          PackErrors.valid(
              SetRecordBoardRequest.newBuilder()
                  .setRecordBoard(toRecordBoard(declared, tables, laneIdOf).setId(boardId))
                  .build()));
    }
    for (PackLane lane : declared.getLanesList()) {
      if (lane.hasGate()
          && !context.get(BoardStores.LANE, laneIdOf.apply(lane.getName())).getGated()) {
        adding.accept("the gate of " + Texts.quote(lane.getName()));
        PackErrors.within(
            "lane",
            lane.getName(),
            () ->
                gates.set(
                    context,
                    PackErrors.valid(
                        SetGateRequest.newBuilder().setGate(toGate(lane, laneIdOf)).build()),
                    lane.getGate().getTerms()));
      }
    }
    return (item.getCreated() ? item.clearAdditions() : item).build();
  }

  private String laneIdOf(
      WriteContext context, String boardId, PackLane declared, Consumer<String> adding) {
    Lane draft =
        PackErrors.valid(
            Lane.newBuilder()
                .setBoardId(boardId)
                .setName(declared.getName())
                .setWipLimit(declared.getWipLimit())
                .setWipEnforced(declared.getWipLimit() > 0)
                .build());
    return PackErrors.only(
            context.firstIds(
                BoardStores.LANE,
                DSL.and(
                    LANES.BOARD_ID.eq(boardId),
                    LANES.DELETE_TIME.isNull(),
                    Sql.sameText(LANES.NAME, draft.getName())),
                2))
        .orElseGet(
            () -> {
              adding.accept("lane " + Texts.quote(draft.getName()));
              return boardOperations.addLane(context, draft).getId();
            });
  }

  private static RecordBoard.Builder toRecordBoard(
      PackBoard declared, PackTableInstaller tables, UnaryOperator<String> laneIdOf) {
    RecordBoard.Builder board = RecordBoard.newBuilder().setProperty(declared.getProperty());
    declared
        .getTablesList()
        .forEach(
            source ->
                board.addTables(
                    source.toBuilder().setTableId(tables.idOf("tables", source.getTableId()))));
    for (PackLane lane : declared.getLanesList()) {
      RecordLane.Builder mapped =
          board
              .addLanesBuilder()
              .setLaneId(laneIdOf.apply(lane.getName()))
              .setValue(lane.getValue());
      lane.getRulesList()
          .forEach(
              rule ->
                  mapped.addRules(
                      rule.toBuilder().setTableId(tables.idOf("rules", rule.getTableId()))));
    }
    return board;
  }

  private static Gate toGate(PackLane lane, UnaryOperator<String> laneIdOf) {
    Gate.Builder gate =
        lane.getGate().toBuilder()
            .setId(laneIdOf.apply(lane.getName()))
            .clearProtectedLaneIds()
            .addAllProtectedLaneIds(
                lane.getGate().getProtectedLaneIdsList().stream().map(laneIdOf).toList());
    gate.getRoutesBuilderList()
        .forEach(route -> route.setLaneId(laneIdOf.apply(route.getLaneId())));
    return gate.build();
  }
}
