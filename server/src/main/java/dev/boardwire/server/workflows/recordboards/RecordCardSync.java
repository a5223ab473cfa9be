package dev.boardwire.server.workflows.recordboards;

import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.records.RecordBatch;
import dev.boardwire.server.tables.records.RecordTrash;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import java.util.List;

/**
 * Keeps records and their cards in step, within the change that moves either. It goes by events, so
 * that the gates see what it does, and it sees what they do.
 */
public final class RecordCardSync implements Reaction {
  private final BoardOperations boardOperations;
  private final RecordBoardManager boards;

  public RecordCardSync(BoardOperations boardOperations, RecordBoardManager boards) {
    this.boardOperations = boardOperations;
    this.boards = boards;
  }

  @Override
  public void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    EventType type = event.getType();
    if (!resource.getCard().getRecordId().isEmpty()) {
      if (type == EventType.EVENT_TYPE_CREATED
          || (type == EventType.EVENT_TYPE_MOVED
              && event.getChangedFieldsList().contains("lane_id"))) {
        entered(context, resource.getCard());
      } else if (type == EventType.EVENT_TYPE_RESTORED) {
        restored(context, resource.getCard());
      }
    } else if (resource.hasRecord()
        && (type == EventType.EVENT_TYPE_UPDATED || type == EventType.EVENT_TYPE_DELETED)) {
      RecordBoardManager.cardsOf(context, resource.getRecord())
          .forEach(cardId -> recordChanged(context, cardId, type == EventType.EVENT_TYPE_DELETED));
    } else if (resource.hasRecord() && type == EventType.EVENT_TYPE_RESTORED) {
      recordRestored(context, resource.getRecord());
    } else if (resource.hasTable()
        && (type == EventType.EVENT_TYPE_UPDATED || type == EventType.EVENT_TYPE_DELETED)) {
      tableChanged(context, resource.getTable());
    } else if (resource.hasRecordBoard() && type == EventType.EVENT_TYPE_UPDATED) {
      RecordCardResync.schedule(context, event.getBoardId());
    } else if (type == EventType.EVENT_TYPE_RESTORED
        && (resource.hasBoard() || resource.hasLane())
        && context.find(RecordBoardManager.RECORD_BOARD, event.getBoardId()).isPresent()) {
      RecordCardResync.schedule(
          context, resource.hasLane() ? resource.getLane().getId() : event.getBoardId());
    }
  }

  private void entered(WriteContext context, Card card) {
    Card now = context.get(BoardStores.CARD, card.getId());
    if (!now.getLaneId().equals(card.getLaneId()) || now.getRecordId().isEmpty()) {
      return;
    }
    LaneValueMapping mapping = LaneValueMapping.of(context, card);
    if (boards.lanesFor(context, mapping, card.getRecordId()).contains(card.getLaneId())) {
      return;
    }
    boolean isSentByGate = card.getReview().getTargetLaneId().equals(card.getLaneId());
    TableRecord record =
        RecordBatch.assign(
            context, mapping.table(), card.getRecordId(), mapping.assignmentsOf(card.getLaneId()));
    // So that a gate which this lane has is shown the record as it is now.
    boardOperations.rewrite(
        context, card.getId(), mapping.titleOf(record), mapping.descriptionOf(record));
    if (isSentByGate) {
      if (context.get(BoardStores.LANE, card.getLaneId()).getProtected()) {
        RecordProtection.noteApproved(context, record);
      }
      context.isFirstReactionTo(stateOf(card, record));
      RecordBoardManager.cardsOf(context, record).forEach(id -> catchUp(context, id));
    } else if (!boards.lanesFor(context, mapping, card.getRecordId()).contains(card.getLaneId())) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT,
          "%s cannot be in the lane %s, since its record does not meet that lane's condition"
              .formatted(
                  Texts.quote(card.getTitle()),
                  Texts.quote(context.get(BoardStores.LANE, card.getLaneId()).getName())));
    }
  }

  private static List<Object> stateOf(Card card, TableRecord record) {
    return List.of(card.getId(), record.getVersion());
  }

  /** The record may have changed meanwhile, or have got another card. */
  private void restored(WriteContext context, Card card) {
    if (RecordBoardManager.hasOtherCard(context, card)) {
      boardOperations.unlink(context, card.getId());
    } else {
      follow(context, card, false);
    }
  }

  private void recordChanged(WriteContext context, String cardId, boolean isDeleted) {
    if (isDeleted) {
      Card card = context.get(BoardStores.CARD, cardId);
      if (!card.hasDeleteTime()) {
        RecordTrash.noteCard(context, card.getRecordId(), cardId);
      }
      boardOperations.unlink(context, cardId);
      boardOperations.trash(context, cardId);
      return;
    }
    boardOperations
        .findCard(context, cardId)
        .ifPresent(card -> onBoardOf(context, card, () -> follow(context, card, false)));
  }

  /** A card stays in the trash if its lane is there too, or its board no longer holds the table. */
  private void recordRestored(WriteContext context, TableRecord record) {
    for (String cardId : RecordTrash.cardsOfRestored(context, record.getId())) {
      context
          .find(TrashBin.ITEM, cardId)
          .map(item -> context.get(BoardStores.CARD, cardId))
          .filter(
              card ->
                  boardOperations.findLane(context, card.getLaneId()).isPresent()
                      && RecordBoardManager.holding(context, record.getTableId()).stream()
                          .anyMatch(board -> board.getId().equals(card.getBoardId())))
          .ifPresent(
              card ->
                  onBoardOf(
                      context, card, () -> boardOperations.restoreFor(context, cardId, record)));
    }
  }

  private static void onBoardOf(ReadContext context, Card card, Runnable work) {
    try {
      work.run();
    } catch (Refusal refusal) {
      throw context.rights().allows(PERMISSION_READ_BOARD, card.getBoardId())
          ? refusal
          : new Refusal(
              refusal.reason(),
              "The record is on a board that you cannot see, where its card cannot move to match");
    }
  }

  /** Brings a card that is in view into line with its record, but leaves it if it cannot move. */
  void catchUp(WriteContext context, String cardId) {
    boardOperations
        .findCard(context, cardId)
        .filter(card -> !card.getRecordId().isEmpty())
        .ifPresent(card -> follow(context, card, true));
  }

  /** A card that may stay does so where a move would be refused. */
  private void follow(WriteContext context, Card card, boolean mayStay) {
    LaneValueMapping mapping = LaneValueMapping.of(context, card);
    new RecordTable(mapping.table())
        .find(context, card.getRecordId())
        .filter(record -> context.isFirstReactionTo(stateOf(card, record)))
        .ifPresent(
            record -> {
              boardOperations.rewrite(
                  context, card.getId(), mapping.titleOf(record), mapping.descriptionOf(record));
              List<String> laneIds = boards.lanesFor(context, mapping, record.getId());
              if (!laneIds.contains(card.getLaneId())
                  && (!mayStay
                      || laneIds.stream().limit(1).anyMatch(laneId -> isOpen(context, laneId)))) {
                boardOperations.move(
                    context, card.getId(), boards.homeOf(context, mapping, record));
              }
            });
  }

  private boolean isOpen(ReadContext context, String laneId) {
    return boardOperations.roomIn(context, laneId) > 0
        && !context.get(BoardStores.LANE, laneId).getProtected();
  }

  /** A board in the trash counts too, since it can come back. */
  private static void tableChanged(WriteContext context, Table table) {
    for (RecordBoard board : RecordBoardManager.holding(context, table.getId())) {
      Board holder = context.get(BoardStores.BOARD, board.getId());
      String name =
          !context.rights().allows(PERMISSION_READ_BOARD, board.getId())
              ? "A board that you cannot see"
              : "The board "
                  + Texts.quote(holder.getName())
                  + (holder.hasDeleteTime() ? ", in the trash," : "");
      if (table.hasDeleteTime()) {
        throw Refusal.inUse(name + " holds this table's records. Take the table off it first");
      }
      try {
        new LaneValueMapping(context.asServer(), board, table).check();
      } catch (Refusal refusal) {
        throw Refusal.inUse(name + " holds this table's records, and needs the field as it is");
      }
      RecordCardResync.schedule(context, board.getId());
    }
  }
}
