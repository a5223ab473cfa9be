package dev.boardwire.server.workflows.recordboards;

import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.records.RecordBatch;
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
  private final BoardOperations workflow;
  private final RecordBoardManager boards;

  public RecordCardSync(BoardOperations workflow, RecordBoardManager boards) {
    this.workflow = workflow;
    this.boards = boards;
  }

  @Override
  public void react(WriteContext change, Event event) {
    Resource resource = event.getResource();
    EventType type = event.getType();
    if (!resource.getCard().getRecordId().isEmpty()) {
      if (type == EventType.EVENT_TYPE_CREATED
          || (type == EventType.EVENT_TYPE_MOVED
              && event.getChangedFieldsList().contains("lane_id"))) {
        entered(change, resource.getCard());
      } else if (type == EventType.EVENT_TYPE_RESTORED) {
        restored(change, resource.getCard());
      }
    } else if (resource.hasRecord()
        && (type == EventType.EVENT_TYPE_UPDATED || type == EventType.EVENT_TYPE_DELETED)) {
      RecordBoardManager.cardsOf(change, resource.getRecord())
          .forEach(cardId -> recordChanged(change, cardId, type == EventType.EVENT_TYPE_DELETED));
    } else if (resource.hasTable()
        && (type == EventType.EVENT_TYPE_UPDATED || type == EventType.EVENT_TYPE_DELETED)) {
      tableChanged(change, resource.getTable());
    } else if (resource.hasRecordBoard() && type == EventType.EVENT_TYPE_UPDATED) {
      RecordCardResync.schedule(change, event.getBoardId());
    } else if (type == EventType.EVENT_TYPE_RESTORED
        && (resource.hasBoard() || resource.hasLane())
        && change.find(RecordBoardManager.RECORD_BOARD, event.getBoardId()).isPresent()) {
      RecordCardResync.schedule(
          change, resource.hasLane() ? resource.getLane().getId() : event.getBoardId());
    }
  }

  private void entered(WriteContext change, Card card) {
    Card now = change.get(BoardStores.CARD, card.getId());
    if (!now.getLaneId().equals(card.getLaneId()) || now.getRecordId().isEmpty()) {
      return;
    }
    LaneValueMapping mapping = LaneValueMapping.of(change, card);
    if (boards.lanesFor(change, mapping, card.getRecordId()).contains(card.getLaneId())) {
      return;
    }
    boolean isSentByGate = card.getReview().getTargetLaneId().equals(card.getLaneId());
    TableRecord record =
        RecordBatch.assign(
            change, mapping.table(), card.getRecordId(), mapping.assignmentsOf(card.getLaneId()));
    // So that a gate which this lane has is shown the record as it is now.
    workflow.rewrite(change, card.getId(), mapping.titleOf(record), mapping.descriptionOf(record));
    if (isSentByGate) {
      if (change.get(BoardStores.LANE, card.getLaneId()).getProtected()) {
        RecordProtection.noteApproved(change, record);
      }
      change.isFirstReactionTo(stateOf(card, record));
      RecordBoardManager.cardsOf(change, record).forEach(id -> catchUp(change, id));
    } else if (!boards.lanesFor(change, mapping, card.getRecordId()).contains(card.getLaneId())) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT,
          "%s cannot be in the lane %s, since its record does not meet that lane's condition"
              .formatted(
                  Texts.quote(card.getTitle()),
                  Texts.quote(change.get(BoardStores.LANE, card.getLaneId()).getName())));
    }
  }

  private static List<Object> stateOf(Card card, TableRecord record) {
    return List.of(card.getId(), record.getVersion());
  }

  /** The record may have changed meanwhile, or have got another card. */
  private void restored(WriteContext change, Card card) {
    if (RecordBoardManager.hasOtherCard(change, card)) {
      workflow.unlink(change, card.getId());
    } else {
      follow(change, card, false);
    }
  }

  private void recordChanged(WriteContext change, String cardId, boolean isDeleted) {
    if (isDeleted) {
      workflow.unlink(change, cardId);
      workflow.trash(change, cardId);
      return;
    }
    workflow
        .findCard(change, cardId)
        .ifPresent(
            card -> {
              try {
                follow(change, card, false);
              } catch (Refusal refusal) {
                throw change.rights().allows(PERMISSION_READ_BOARD, card.getBoardId())
                    ? refusal
                    : new Refusal(
                        refusal.reason(),
                        "The record is on a board that you cannot see, where its card cannot move to match");
              }
            });
  }

  /** Brings a card that is in view into line with its record, but leaves it if it cannot move. */
  void catchUp(WriteContext change, String cardId) {
    workflow.findCard(change, cardId).ifPresent(card -> follow(change, card, true));
  }

  /** A card that may stay does so where a move would be refused. */
  private void follow(WriteContext change, Card card, boolean mayStay) {
    LaneValueMapping mapping = LaneValueMapping.of(change, card);
    new RecordTable(mapping.table())
        .find(change, card.getRecordId())
        .filter(record -> change.isFirstReactionTo(stateOf(card, record)))
        .ifPresent(
            record -> {
              workflow.rewrite(
                  change, card.getId(), mapping.titleOf(record), mapping.descriptionOf(record));
              List<String> laneIds = boards.lanesFor(change, mapping, record.getId());
              if (!laneIds.contains(card.getLaneId())
                  && (!mayStay
                      || laneIds.stream().limit(1).anyMatch(laneId -> isOpen(change, laneId)))) {
                workflow.move(change, card.getId(), boards.homeOf(change, mapping, record));
              }
            });
  }

  private boolean isOpen(ReadContext reading, String laneId) {
    return workflow.roomIn(reading, laneId) > 0
        && !reading.get(BoardStores.LANE, laneId).getProtected();
  }

  /** A board in the trash counts too, since it can come back. */
  private static void tableChanged(WriteContext change, Table table) {
    for (RecordBoard board : RecordBoardManager.holding(change, table.getId())) {
      Board holder = change.get(BoardStores.BOARD, board.getId());
      String name =
          !change.rights().allows(PERMISSION_READ_BOARD, board.getId())
              ? "A board that you cannot see"
              : "The board "
                  + Texts.quote(holder.getName())
                  + (holder.hasDeleteTime() ? ", in the trash," : "");
      if (table.hasDeleteTime()) {
        throw Refusal.inUse(name + " holds this table's records. Take the table off it first");
      }
      try {
        new LaneValueMapping(change.asServer(), board, table).check();
      } catch (Refusal refusal) {
        throw Refusal.inUse(name + " holds this table's records, and needs the field as it is");
      }
      RecordCardResync.schedule(change, board.getId());
    }
  }
}
