package dev.boardwire.server.workflows.packs;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.LABELS;
import static dev.boardwire.server.platform.schema.Tables.LANES;
import static dev.boardwire.v1.Permission.PERMISSION_CREATE_BOARDS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_LANES;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.cards.BoardFieldManager;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.tables.schema.Relations;
import dev.boardwire.server.workflows.automation.References;
import dev.boardwire.server.workflows.gates.GateManager;
import dev.boardwire.server.workflows.recordboards.RecordBoardManager;
import dev.boardwire.storage.v1.PackBoard;
import dev.boardwire.storage.v1.PackLabel;
import dev.boardwire.storage.v1.PackLane;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.PackItem;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordLane;
import dev.boardwire.v1.SetGateRequest;
import dev.boardwire.v1.SetRecordBoardRequest;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jooq.impl.DSL;

/** Makes a pack's boards with their fields, labels, lanes and gates, as far as they are missing. */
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
    addFields(context, item, declared, tables);
    addLabels(context, item, declared);
    Set<String> newLaneIds = new HashSet<>();
    Map<String, String> laneIds = new HashMap<>();
    for (PackLane lane : declared.getLanesList()) {
      if (laneIds.put(
              lane.getName(),
              PackErrors.within(
                  "lane",
                  lane.getName(),
                  () -> laneIdOf(context, boardId, lane, adding, newLaneIds)))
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
    for (PackLane lane : declared.getLanesList()) {
      if (!lane.getFailedLaneId().isEmpty()
          && newLaneIds.contains(laneIdOf.apply(lane.getName()))) {
        PackErrors.within(
            "lane",
            lane.getName(),
            () ->
                boardOperations.setFailedLane(
                    context,
                    laneIdOf.apply(lane.getName()),
                    laneIdOf.apply(lane.getFailedLaneId())));
      }
    }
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
      WriteContext context,
      String boardId,
      PackLane declared,
      Consumer<String> adding,
      Set<String> newLaneIds) {
    Lane draft =
        PackErrors.valid(
            Lane.newBuilder()
                .setBoardId(boardId)
                .setName(declared.getName())
                .setCategory(declared.getCategory())
                .setMaxAttempts(declared.getMaxAttempts())
                .setWipLimit(declared.getWipLimit())
                .setWipEnforced(declared.getWipLimit() > 0)
                .build());
    return PackErrors.only(lanesCalled(context, boardId, draft.getName()))
        .orElseGet(
            () -> {
              adding.accept("lane " + Texts.quote(draft.getName()));
              String id = boardOperations.addLane(context, draft).getId();
              newLaneIds.add(id);
              return id;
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
    return References.rename(lane.getGate(), (noun, name) -> laneIdOf.apply(name)).toBuilder()
        .setId(laneIdOf.apply(lane.getName()))
        .build();
  }

  static List<String> lanesCalled(ReadContext context, String boardId, String name) {
    return context.firstIds(
        BoardStores.LANE,
        DSL.and(
            LANES.BOARD_ID.eq(boardId), LANES.DELETE_TIME.isNull(), Sql.sameText(LANES.NAME, name)),
        2);
  }

  static List<String> labelsCalled(ReadContext context, String boardId, String name) {
    return context.firstIds(
        BoardStores.LABEL,
        DSL.and(
            LABELS.BOARD_ID.eq(boardId),
            LABELS.DELETE_TIME.isNull(),
            Sql.sameText(LABELS.NAME, name)),
        1,
        LABELS.ID);
  }

  private static void addFields(
      WriteContext context, PackItem.Builder item, PackBoard declared, PackTableInstaller tables) {
    for (FieldDefinition given : declared.getFieldsList()) {
      PackErrors.within(
          "field",
          given.getKey().isEmpty() ? given.getLabel() : given.getKey(),
          () -> {
            FieldDefinition field = tables.resolved(given);
            Board board = context.get(BoardStores.BOARD, item.getId());
            if (PackTableInstaller.has(board.getFieldsList(), field)) {
              return board;
            }
            context.require(
                Permission.PERMISSION_EDIT_BOARD, board.getId(), "board", board.getId());
            item.addAdditions("field " + Texts.quote(field.getKey()));
            return new BoardFieldManager(Relations.RECORDS).add(context, board, field);
          });
    }
  }

  private void addLabels(WriteContext context, PackItem.Builder item, PackBoard declared) {
    for (PackLabel label : declared.getLabelsList()) {
      PackErrors.within(
          "label",
          label.getName(),
          () -> {
            Label draft =
                PackErrors.valid(
                    Label.newBuilder()
                        .setBoardId(item.getId())
                        .setName(label.getName())
                        .setColor(label.getColor())
                        .build());
            if (!labelsCalled(context, item.getId(), draft.getName()).isEmpty()) {
              return draft;
            }
            context.require(
                Permission.PERMISSION_MANAGE_LABELS, item.getId(), "board", item.getId());
            item.addAdditions("label " + Texts.quote(draft.getName()));
            return boardOperations.addLabel(context, draft);
          });
    }
  }
}
