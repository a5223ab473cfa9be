package dev.boardwire.server.workflows.gates;

import static dev.boardwire.server.platform.schema.Tables.GATES;
import static dev.boardwire.v1.EventType.EVENT_TYPE_ARRIVED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_CREATED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_DELETED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_DERIVED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_LEFT;
import static dev.boardwire.v1.EventType.EVENT_TYPE_MOVED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_PURGED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_RESTORED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_UPDATED;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.boards.lanes.LaneProtection;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.Review;

/**
 * Holds the gates' rules over every change. It goes by events and not by RPCs, so no way of putting
 * a card in a lane, or of editing one, can go around it.
 */
public final class GateEnforcer implements Reaction {
  private final ReviewManager reviews;
  private final CardRecords records;

  public GateEnforcer(ReviewManager reviews, CardRecords records) {
    this.records = records;
    this.reviews = reviews;
  }

  @Override
  public void react(WriteContext change, Event event) {
    Resource resource = event.getResource();
    switch (resource.getKindCase()) {
      case CARD -> onCard(change, event, resource.getCard());
      case CHECKLIST -> onContent(change, event, resource.getChecklist().getCardId());
      case ATTACHMENT -> onContent(change, event, resource.getAttachment().getCardId());
      case CHECK_ITEM ->
          change
              .find(BoardStores.CHECKLIST, resource.getCheckItem().getChecklistId())
              .ifPresent(checklist -> onContent(change, event, checklist.getCardId()));
      case LANE -> onLane(change, event, change.get(BoardStores.LANE, resource.getLane().getId()));
      case BOARD -> onBoard(change, event);
      case RECORD -> {
        if (event.getType() == EventType.EVENT_TYPE_UPDATED) {
          records
              .cardsOf(change, resource.getRecord())
              .forEach(id -> reviews.update(change, id, change.caller().memberId()));
        }
      }
      case GATE -> reviews.sweep(change, resource.getGate().getId());
      case SESSION -> {
        if (event.getType() == EventType.EVENT_TYPE_SETTLED
            && !resource.getSession().getGateId().isEmpty()) {
          reviews.settled(change, resource.getSession());
        }
      }
      default -> {}
    }
  }

  private void onCard(WriteContext change, Event event, Card card) {
    switch (event.getType()) {
      case EVENT_TYPE_CREATED, EVENT_TYPE_ARRIVED -> enter(change, card, false);
      case EVENT_TYPE_RESTORED -> {
        // One that is restored only to be moved on is judged where it ends up.
        if (change.get(BoardStores.CARD, card.getId()).getLaneId().equals(card.getLaneId())) {
          enter(change, card, false);
        }
      }
      case EVENT_TYPE_MOVED -> {
        if (event.getChangedFieldsList().contains("lane_id")) {
          enter(change, card, isDecidedFor(change, card));
        }
      }
      case EVENT_TYPE_UPDATED, EVENT_TYPE_DELETED ->
          reviews.update(change, card.getId(), change.caller().memberId());
      case EVENT_TYPE_LEFT -> reviews.withdraw(change, card.getReview(), "The card left the gate");
      default -> {}
    }
  }

  /** A decision lapses when its gate changes, even before a sweep has reached the card. */
  private static boolean isDecidedFor(WriteContext change, Card moved) {
    Review review = moved.getReview();
    return review.getTargetLaneId().equals(moved.getLaneId())
        && change
            .find(GateManager.GATE, review.getGateId())
            .filter(gate -> review.getDigest().startsWith(ReviewContent.markOf(gate)))
            .isPresent();
  }

  private void enter(WriteContext change, Card card, boolean isSentByGate) {
    Lane lane = change.get(BoardStores.LANE, card.getLaneId());
    if (lane.getProtected() && !isSentByGate) {
      // The override is logged with the card as it is now, since replicas take it from the event.
      LaneProtection.checkEntry(change, lane, change.get(BoardStores.CARD, card.getId()));
    }
    if (lane.getGated() || card.hasReview()) {
      reviews.update(change, card.getId(), isSentByGate ? "" : change.caller().memberId());
    }
  }

  private void onContent(WriteContext change, Event event, String cardId) {
    // What arrives with a card has been seen to with the card.
    if (!cardId.isEmpty()
        && event.getType() != EventType.EVENT_TYPE_ARRIVED
        && change.isFirstReactionTo(cardId)) {
      reviews.update(change, cardId, change.caller().memberId());
    }
  }

  private void onLane(WriteContext change, Event event, Lane lane) {
    switch (event.getType()) {
      case EVENT_TYPE_PURGED -> GateManager.forget(change, lane);
      case EVENT_TYPE_DERIVED -> {
        if (lane.getWipEnforced() && lane.getSourceGateIdsCount() > 0) {
          reviews.admitWaiting(change, lane.getId());
        }
      }
      case EVENT_TYPE_UPDATED, EVENT_TYPE_DELETED, EVENT_TYPE_RESTORED -> {
        if (lane.getGated() || lane.getSourceGateIdsCount() > 0) {
          reviews.sweep(change, lane.getId());
        }
      }
      default -> {}
    }
  }

  private void onBoard(WriteContext change, Event event) {
    if (event.getChangedFieldsList().contains("fields")) {
      GateManager.requireAnswerTargets(change, event.getResource().getBoard());
    }
    if (event.getType() == EventType.EVENT_TYPE_DELETED
        || event.getType() == EventType.EVENT_TYPE_RESTORED) {
      change
          .firstIds(GateManager.GATE, GATES.BOARD_ID.eq(event.getBoardId()), Integer.MAX_VALUE)
          .forEach(laneId -> reviews.sweep(change, laneId));
    }
  }
}
