package dev.boardwire.examples;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Subscription;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.UpdateCardRequest;

/**
 * An automation: marks a card's due date as met when the card enters a lane of the category done.
 */
public final class CompleteWhenDone {
  private CompleteWhenDone() {}

  public static void main(String[] arguments) {
    try (Boardwire wire = Boardwire.fromEnvironment();
        Subscription watch = start(wire)) {
      watch.awaitEnd();
    }
  }

  static Subscription start(Boardwire wire) {
    return wire.feed()
        .watch(
            change -> {
              for (Event event : change.getEventsList()) {
                if (event.getType() == EventType.EVENT_TYPE_MOVED
                    && event.getChangedFieldsList().contains("lane_id")) {
                  complete(wire, change, event.getResource().getCard());
                }
              }
            });
  }

  private static void complete(Boardwire wire, Change cause, Card card) {
    try {
      if (wire.lanes().get(card.getLaneId()).getCategory() == LaneCategory.LANE_CATEGORY_DONE) {
        wire.cards()
            .update(
                UpdateCardRequest.newBuilder()
                    // Made from its cause, so that several copies of this program write once
                    // between them.
                    .setRequestId(cause.getRevision() + " " + card.getId())
                    .setCard(Card.newBuilder().setId(card.getId()).setDueComplete(true))
                    .setUpdateMask(Masks.of("due_complete"))
                    .setExpectedVersion(card.getVersion())
                    .build());
      }
    } catch (BoardwireException.StaleVersion | BoardwireException.NotFound overtaken) {
      // Someone has changed or deleted it since, and their word stands.
    }
  }
}
