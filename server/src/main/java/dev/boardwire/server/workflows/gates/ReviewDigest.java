package dev.boardwire.server.workflows.gates;

import com.google.common.hash.Hashing;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Gate;
import java.util.Map;
import java.util.TreeSet;

/** Tells whether a card's review still fits the card and its gate. */
final class ReviewDigest {
  private ReviewDigest() {}

  /** Returns the start of the digests that are made under a gate as it is now. */
  static String markOf(Gate gate) {
    return Hashing.sha256().hashBytes(gate.toByteArray()).toString().substring(0, 16);
  }

  /**
   * Returns a text that changes with a card's content and its record, and with the gate or those
   * whom it asks.
   */
  static String of(ReadContext context, Gate gate, Card card, CardRecords records) {
    ContentDigest digest = new ContentDigest();
    digest.add(card.getTitle());
    digest.add(card.getDescription());
    digest.add(
        gate.getAsksAssignees() ? String.join(" ", new TreeSet<>(card.getAssigneeIdsList())) : "");
    if (card.hasSpecialism()) {
      digest.add(card.getSpecialism());
    }
    if (card.getValuesCount() > 0) {
      context.get(BoardStores.BOARD, card.getBoardId()).getFieldsList().stream()
          .map(FieldDefinition::getKey)
          .filter(card::containsValues)
          .forEach(key -> digest.add(Map.of(key, card.getValuesOrThrow(key))));
    }
    if (card.getBadges().getCheckItems() > 0) {
      digest.add(CardContents.hashOfCheckItems(context, card, true));
    }
    if (card.getBadges().getAttachments() > 0) {
      digest.add(CardContents.hashOfAttachments(context, card));
    }
    if (!card.getRecordId().isEmpty()) {
      digest.add(records.contentOf(context, card));
    }
    return markOf(gate) + digest.finish();
  }
}
