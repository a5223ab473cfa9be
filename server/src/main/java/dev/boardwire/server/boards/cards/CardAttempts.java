package dev.boardwire.server.boards.cards;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;

/** What a card keeps of its claim and its failed attempts when it changes lanes. */
public final class CardAttempts {
  private record KeptClaim(String cardId, long version) {}

  private CardAttempts() {}

  /**
   * Returns a card as it starts in another lane: unclaimed and not held back, but still showing its
   * failures.
   */
  public static Card.Builder afresh(Card card) {
    return card.toBuilder().clearClaim().clearRetryTime().clearExhausted();
  }

  /**
   * Notes that the move which has just given a card its version belongs to its claim, and so ends
   * nothing.
   */
  public static void keepAcross(WriteContext context, Card moved) {
    context.mark(new KeptClaim(moved.getId(), moved.getVersion()));
  }

  /** Ends the claim on a card that has left its lane, whoever moved, archived or deleted it. */
  public static void react(WriteContext context, Event event) {
    Card card = event.getResource().getCard();
    if (!card.hasClaim() && !card.hasRetryTime() && !card.getExhausted()) {
      return;
    }
    if ((event.getChangedFieldsList().contains("lane_id")
            && !context.isMarked(new KeptClaim(card.getId(), card.getVersion())))
        || event.getType() == EventType.EVENT_TYPE_ARRIVED) {
      save(context, afresh(context.get(BoardStores.CARD, card.getId())));
    } else if (card.getArchived() || card.hasDeleteTime()) {
      save(context, context.get(BoardStores.CARD, card.getId()).toBuilder().clearClaim());
    }
  }

  private static void save(WriteContext context, Card.Builder card) {
    context.updateComputed(BoardStores.CARD, card.getBoardId(), card.build());
  }
}
