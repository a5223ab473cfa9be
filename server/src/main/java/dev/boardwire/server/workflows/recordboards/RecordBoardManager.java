package dev.boardwire.server.workflows.recordboards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.RECORD_BOARDS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_TABLE;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;

import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.grids.TableQueries;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.AddRecordRequest;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.DeleteRecordBoardRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FoundRecord;
import dev.boardwire.v1.LaneRule;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordLane;
import dev.boardwire.v1.RecordSource;
import dev.boardwire.v1.SetRecordBoardRequest;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The rules for setting record boards up, and for putting records on them. */
public final class RecordBoardManager {
  public static final Store<RecordBoard> RECORD_BOARD =
      new Store<>(RECORD_BOARDS, RecordBoard.getDefaultInstance());

  private static final int FOUND_OF_EACH = 25;
  private static final EditableFields<RecordBoard> EDITABLE =
      new EditableFields<>(RecordBoard.getDefaultInstance(), "id", "property", "tables", "lanes");

  private record Holders(List<RecordBoard> boards) {}

  private final BoardOperations boardOperations;

  public RecordBoardManager(BoardOperations boardOperations) {
    this.boardOperations = boardOperations;
  }

  RecordBoard open(ReadContext context, String boardId) {
    Board board = boardOperations.openBoard(context, boardId);
    return context
        .find(RECORD_BOARD, boardId)
        .orElseThrow(() -> Refusal.notFound("record board on", Texts.quote(board.getName())));
  }

  @CanIgnoreReturnValue
  public RecordBoard set(WriteContext context, SetRecordBoardRequest request) {
    RecordBoard given = request.getRecordBoard();
    String boardId = boardOperations.openBoard(context, given.getId()).getId();
    RecordBoard current =
        context.find(RECORD_BOARD, boardId).orElse(RecordBoard.getDefaultInstance());
    context.checkVersion(request, current);
    BulkEdits.requireFinished(context, boardId, "");
    List<String> tableIds = Lists.transform(given.getTablesList(), RecordSource::getTableId);
    RecordBoard draft =
        EDITABLE.apply(current, given, EDITABLE.all()).toBuilder()
            .clearTableIds()
            .addAllTableIds(tableIds)
            .build();
    checkLanes(context, draft);
    for (String tableId : tableIds) {
      Table table = TableManager.open(context, tableId, PERMISSION_MANAGE_TABLE);
      // The lanes would tell which of a hidden table's records a condition finds.
      table
          .getRelatedTableIdsList()
          .forEach(relatedId -> TableManager.open(context, relatedId, PERMISSION_READ_TABLE));
      LaneValueMapping mapping = new LaneValueMapping(context, draft, table);
      mapping.check();
      draft.getLanesList().forEach(lane -> mapping.checkNames(lane.getLaneId()));
    }
    if (current.getId().isEmpty()) {
      return context.create(RECORD_BOARD, boardId, draft);
    }
    RecordBoard saved = context.update(RECORD_BOARD, boardId, draft);
    boardOperations.unlinkAllBut(context, boardId, tableIds);
    return saved;
  }

  private void checkLanes(ReadContext context, RecordBoard board) {
    if (Set.copyOf(board.getTableIdsList()).size() < board.getTableIdsCount()) {
      throw Refusal.invalid("record_board.tables", "has a table twice");
    }
    Set<String> seen = new HashSet<>();
    for (RecordLane lane : board.getLanesList()) {
      String path = "record_board.lanes[" + seen.size() + "]";
      if (boardOperations
              .findLane(context, lane.getLaneId())
              .filter(found -> found.getBoardId().equals(board.getId()))
              .isEmpty()
          || !seen.add(lane.getLaneId())) {
        throw Refusal.invalid(path + ".lane_id", "must be a lane of the board, and be listed once");
      }
      if (!board
          .getTableIdsList()
          .containsAll(Lists.transform(lane.getRulesList(), LaneRule::getTableId))) {
        throw Refusal.invalid(path + ".rules", "must be for the board's tables");
      }
    }
  }

  void delete(WriteContext context, DeleteRecordBoardRequest request) {
    RecordBoard board = open(context, request.getBoardId());
    context.checkVersion(request, board);
    context.delete(RECORD_BOARD, board.getId(), board);
    boardOperations.unlinkAllBut(context, board.getId(), List.of());
  }

  /** Returns the boards that hold a table. Most tables are on none, and a batch asks that once. */
  static List<RecordBoard> holding(WriteContext context, String tableId) {
    Condition holds =
        DSL.condition("{0} && {1}", RECORD_BOARDS.TABLE_IDS, Sql.ids(List.of(tableId)));
    return context
        .memoize(
            List.of(Holders.class, tableId),
            Holders.class,
            () -> new Holders(context.list(RECORD_BOARD, holds)))
        .boards();
  }

  /** Returns the ids of a record's cards, on all boards and in the trash too. */
  static List<String> cardsOf(WriteContext context, TableRecord record) {
    return holding(context, record.getTableId()).isEmpty()
        ? List.of()
        : context
            .firstIds(BoardStores.CARD, CARDS.RECORD_ID.eq(record.getId()), Integer.MAX_VALUE)
            .stream()
            // Reading a card applies an unlinking that had yet to reach it.
            .filter(id -> !context.get(BoardStores.CARD, id).getRecordId().isEmpty())
            .toList();
  }

  private static Condition isOn(ReadContext context, String boardId) {
    return DSL.and(
        BoardStores.CARD.in(context),
        CARDS.BOARD_ID.eq(boardId),
        CARDS.RECORD_ID.isNotNull(),
        CARDS.DELETE_TIME.isNull());
  }

  /** Tells whether a record has another card on the board than this one, which may be new. */
  static boolean hasOtherCard(ReadContext context, Card card) {
    return context
        .firstIds(
            BoardStores.CARD,
            isOn(context, card.getBoardId()).and(CARDS.RECORD_ID.eq(card.getRecordId())),
            2)
        .stream()
        .anyMatch(id -> !id.equals(card.getId()));
  }

  List<FoundRecord> search(ReadContext context, String boardId, String text) {
    List<FoundRecord> found = new ArrayList<>();
    for (String tableId : open(context, boardId).getTableIdsList()) {
      TableManager.findReadable(context, tableId)
          .ifPresent(
              table ->
                  new TableQueries(context, table)
                      .search(
                          text,
                          DSL.select(CARDS.RECORD_ID).from(CARDS).where(isOn(context, boardId)),
                          FOUND_OF_EACH)
                      .forEach(
                          (id, title) ->
                              found.add(
                                  FoundRecord.newBuilder()
                                      .setTableId(tableId)
                                      .setRecordId(id)
                                      .setTitle(title)
                                      .build())));
    }
    return found;
  }

  Card add(WriteContext context, AddRecordRequest request) {
    RecordBoard board = open(context, request.getBoardId());
    Table table = TableManager.open(context, request.getTableId(), PERMISSION_READ_TABLE);
    LaneValueMapping mapping = new LaneValueMapping(context, board, table);
    TableRecord record = new RecordTable(table).get(context, request.getRecordId());
    String laneId =
        request.getLaneId().isEmpty() ? homeOf(context, mapping, record) : request.getLaneId();
    if (!boardOperations.openLane(context, laneId).getBoardId().equals(board.getId())) {
      throw Refusal.invalid("lane_id", "must be a lane of the board");
    }
    Card card =
        Card.newBuilder()
            .setBoardId(board.getId())
            .setLaneId(laneId)
            .setTableId(table.getId())
            .setRecordId(record.getId())
            .setTitle(mapping.titleOf(record))
            .setDescription(mapping.descriptionOf(record))
            .build();
    if (hasOtherCard(context, card)) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_ALREADY_EXISTS,
          Texts.quote(card.getTitle()) + " is on the board already");
    }
    String cardId = boardOperations.addRecordCard(context, card).getId();
    context.react();
    return context.get(BoardStores.CARD, cardId);
  }

  List<String> lanesFor(ReadContext context, LaneValueMapping mapping, String recordId) {
    return mapping.lanesFor(
        recordId, laneId -> boardOperations.findLane(context, laneId).isPresent());
  }

  /** Returns the first lane that a record fits. */
  String homeOf(ReadContext context, LaneValueMapping mapping, TableRecord record) {
    return lanesFor(context, mapping, record.getId()).stream()
        .findFirst()
        .orElseThrow(
            () ->
                new Refusal(
                    ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT,
                    Texts.quote(mapping.titleOf(record)) + " would fit no lane of the board"));
  }

  /** Tells whether a record has a card on a board, other than in the trash. */
  public static boolean holds(ReadContext context, String boardId, String recordId) {
    return hasOtherCard(
        context, Card.newBuilder().setBoardId(boardId).setRecordId(recordId).build());
  }
}
