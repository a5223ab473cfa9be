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
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.Review;
import dev.boardwire.v1.ReviewState;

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
  public void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    switch (resource.getKindCase()) {
      case CARD -> onCard(context, event, resource.getCard());
      case CHECKLIST -> onContent(context, event, resource.getChecklist().getCardId());
      case ATTACHMENT -> onContent(context, event, resource.getAttachment().getCardId());
      case CHECK_ITEM ->
          context
              .find(BoardStores.CHECKLIST, resource.getCheckItem().getChecklistId())
              .ifPresent(checklist -> onContent(context, event, checklist.getCardId()));
      case LANE ->
          onLane(context, event, context.get(BoardStores.LANE, resource.getLane().getId()));
      case BOARD -> onBoard(context, event);
      case RECORD -> {
        if (event.getType() == EventType.EVENT_TYPE_UPDATED) {
          records
              .cardsOf(context, resource.getRecord())
              .forEach(id -> reviews.update(context, id, context.caller().memberId()));
        }
      }
      case GATE -> reviews.sweep(context, resource.getGate().getId());
      case SESSION -> {
        if (event.getType() == EventType.EVENT_TYPE_SETTLED
            && !resource.getSession().getGateId().isEmpty()) {
          reviews.settled(context, resource.getSession());
        }
      }
      default -> {}
    }
  }

  private void onCard(WriteContext context, Event event, Card card) {
    switch (event.getType()) {
      case EVENT_TYPE_CREATED, EVENT_TYPE_ARRIVED -> enter(context, card, false);
      case EVENT_TYPE_RESTORED -> {
        // One that is restored only to be moved on is judged where it ends up.
        if (context.get(BoardStores.CARD, card.getId()).getLaneId().equals(card.getLaneId())) {
          enter(context, card, false);
        }
      }
      case EVENT_TYPE_MOVED -> {
        if (event.getChangedFieldsList().contains("lane_id")) {
          boolean isSentByGate = isDecidedFor(context, card);
          if (!isSentByGate && context.attribution().isAutomatic()) {
            requireNotWaiting(context, event.getPrevious().getCard().getLaneId(), card);
          }
          enter(context, card, isSentByGate);
        }
      }
      case EVENT_TYPE_UPDATED, EVENT_TYPE_DELETED -> {
        if (context.attribution().isAutomatic()
            && card.getArchived()
            && event.getChangedFieldsList().contains("archived")) {
          requireNotWaiting(context, card.getLaneId(), card);
        }
        reviews.update(context, card.getId(), context.caller().memberId());
      }
      case EVENT_TYPE_LEFT -> reviews.withdraw(context, card.getReview(), "The card left the gate");
      default -> {}
    }
  }

  /** A decision lapses when its gate changes, even before a sweep has reached the card. */
  private static boolean isDecidedFor(WriteContext context, Card moved) {
    Review review = moved.getReview();
    return review.getTargetLaneId().equals(moved.getLaneId())
        && context
            .find(GateManager.GATE, review.getGateId())
            .filter(gate -> review.getDigest().startsWith(ReviewDigest.markOf(gate)))
            .isPresent();
  }

  private void enter(WriteContext context, Card card, boolean isSentByGate) {
    Lane lane = context.get(BoardStores.LANE, card.getLaneId());
    if (lane.getProtected() && !isSentByGate) {
      // The override is logged with the card as it is now, since replicas take it from the event.
      LaneProtection.checkEntry(context, lane, context.get(BoardStores.CARD, card.getId()));
    }
    if (lane.getGated() || card.hasReview()) {
      reviews.update(context, card.getId(), isSentByGate ? "" : context.caller().memberId());
    }
  }

  private void onContent(WriteContext context, Event event, String cardId) {
    // What arrives with a card has been seen to with the card.
    if (!cardId.isEmpty()
        && event.getType() != EventType.EVENT_TYPE_ARRIVED
        && context.isFirstReactionTo(cardId)) {
      reviews.update(context, cardId, context.caller().memberId());
    }
  }

  private void onLane(WriteContext context, Event event, Lane lane) {
    switch (event.getType()) {
      case EVENT_TYPE_PURGED -> GateManager.forget(context, lane);
      case EVENT_TYPE_DERIVED -> {
        if (lane.getWipEnforced() && lane.getSourceGateIdsCount() > 0) {
          reviews.admitWaiting(context, lane.getId());
        }
      }
      case EVENT_TYPE_UPDATED, EVENT_TYPE_DELETED, EVENT_TYPE_RESTORED -> {
        if (lane.getGated() || lane.getSourceGateIdsCount() > 0) {
          reviews.sweep(context, lane.getId());
        }
      }
      default -> {}
    }
  }

  private void onBoard(WriteContext context, Event event) {
    if (event.getChangedFieldsList().contains("fields")) {
      GateManager.requireWrittenFields(
          context, event.getPrevious().getBoard(), event.getResource().getBoard());
    }
    if (event.getType() == EventType.EVENT_TYPE_DELETED
        || event.getType() == EventType.EVENT_TYPE_RESTORED) {
      context
          .firstIds(GateManager.GATE, GATES.BOARD_ID.eq(event.getBoardId()), Integer.MAX_VALUE)
          .forEach(laneId -> reviews.sweep(context, laneId));
    }
  }

  /** A person may take a card back from a gate. A rule may do that only once the card is stuck. */
  private static void requireNotWaiting(WriteContext context, String laneId, Card card) {
    Lane left = context.get(BoardStores.LANE, laneId);
    if (left.getGated() && card.getReview().getState() != ReviewState.REVIEW_STATE_STUCK) {
      throw Refusal.wrongState(
          "%s waits for a decision in %s, and no rule can take it out"
              .formatted(Texts.quote(card.getTitle()), Texts.quote(left.getName())));
    }
  }
}
