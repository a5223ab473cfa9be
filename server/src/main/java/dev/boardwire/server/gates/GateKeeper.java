package dev.boardwire.server.gates;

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
import dev.boardwire.server.boards.CardRecords;
import dev.boardwire.server.boards.Protection;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Reaction;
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
public final class GateKeeper implements Reaction {
  private final Reviews reviews;
  private final CardRecords records;

  public GateKeeper(Reviews reviews, CardRecords records) {
    this.records = records;
    this.reviews = reviews;
  }

  @Override
  public void react(Change change, Event event) {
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

  private void onCard(Change change, Event event, Card card) {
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
  private static boolean isDecidedFor(Change change, Card moved) {
    Review review = moved.getReview();
    return review.getTargetLaneId().equals(moved.getLaneId())
        && change
            .find(Gates.GATE, review.getGateId())
            .filter(gate -> review.getDigest().startsWith(Showing.markOf(gate)))
            .isPresent();
  }

  private void enter(Change change, Card card, boolean isSentByGate) {
    Lane lane = change.get(BoardStores.LANE, card.getLaneId());
    if (lane.getProtected() && !isSentByGate) {
      // The override is logged with the card as it is now, since replicas take it from the event.
      Protection.checkEntry(change, lane, change.get(BoardStores.CARD, card.getId()));
    }
    if (lane.getGated() || card.hasReview()) {
      reviews.update(change, card.getId(), isSentByGate ? "" : change.caller().memberId());
    }
  }

  private void onContent(Change change, Event event, String cardId) {
    // What arrives with a card has been seen to with the card.
    if (!cardId.isEmpty()
        && event.getType() != EventType.EVENT_TYPE_ARRIVED
        && change.isFirstReactionTo(cardId)) {
      reviews.update(change, cardId, change.caller().memberId());
    }
  }

  private void onLane(Change change, Event event, Lane lane) {
    switch (event.getType()) {
      case EVENT_TYPE_PURGED -> Gates.forget(change, lane);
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

  private void onBoard(Change change, Event event) {
    if (event.getChangedFieldsList().contains("fields")) {
      Gates.requireAnswerTargets(change, event.getResource().getBoard());
    }
    if (event.getType() == EventType.EVENT_TYPE_DELETED
        || event.getType() == EventType.EVENT_TYPE_RESTORED) {
      change
          .firstIds(Gates.GATE, GATES.BOARD_ID.eq(event.getBoardId()), Integer.MAX_VALUE)
          .forEach(laneId -> reviews.sweep(change, laneId));
    }
  }
}
