package dev.boardwire.server.workflows.gates;

import com.google.common.hash.Hashing;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.boards.search.SearchIndex;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.Specialism;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * What a gate shows of a card, which is what an approval is of: its title, description, specialism,
 * custom fields, checklists and attachments.
 *
 * @param digest changes with any of those, with the card's record, and with the gate or those whom
 *     it asks
 * @param isWhole false if the message had to be cut short
 */
record ReviewContent(String message, String digest, boolean isWhole) {
  /**
   * The most that a review shows, so that one change can log the card, the question that it
   * withdraws and the one that it asks.
   */
  static final int MAX_BYTES = 512 * Limits.KIBIBYTE;

  /** Returns the start of the digests that are made under a gate as it is now. */
  static String markOf(Gate gate) {
    return Hashing.sha256().hashBytes(gate.toByteArray()).toString().substring(0, 16);
  }

  static ReviewContent of(ReadContext context, Gate gate, Card card, CardRecords records) {
    ContentDigest digest = new ContentDigest();
    StringBuilder message =
        new StringBuilder(gate.getQuestion())
            .append("\n\n#")
            .append(card.getNumber())
            .append(' ')
            .append(card.getTitle());
    digest.add(card.getTitle());
    digest.add(card.getDescription());
    digest.add(
        gate.getAsksAssignees() ? String.join(" ", new TreeSet<>(card.getAssigneeIdsList())) : "");
    if (!card.getDescription().isBlank()) {
      message.append("\n\n").append(card.getDescription().strip());
    }
    if (card.hasSpecialism()) {
      digest.add(card.getSpecialism());
      addSpecialism(card.getSpecialism(), message);
    }
    if (card.getValuesCount() > 0) {
      addValues(context, gate, card, message, digest);
    }
    if (card.getBadges().getCheckItems() > 0) {
      CardContents.appendCheckItems(context, card, message, MAX_BYTES);
      digest.add(CardContents.hashOfCheckItems(context, card, true));
    }
    if (card.getBadges().getAttachments() > 0) {
      CardContents.appendAttachments(context, card, message, MAX_BYTES);
      digest.add(CardContents.hashOfAttachments(context, card));
    }
    if (!card.getRecordId().isEmpty()) {
      digest.add(records.contentOf(context, card));
    }
    if (card.getAttempts() > 0) {
      // Not in the digest, since it is no part of what is approved.
      message
          .append("\n\nFailed attempts: ")
          .append(card.getAttempts())
          .append(". Last error: ")
          .append(Texts.line(card.getLastError()));
    }
    String shown = Texts.cutToBytes(message.toString(), MAX_BYTES);
    boolean isWhole = shown.length() == message.length();
    return new ReviewContent(
        isWhole ? shown : shown + "…\n\n(The card has more than is shown here.)",
        markOf(gate) + digest.finish(),
        isWhole);
  }

  private static void addSpecialism(Specialism specialism, StringBuilder message) {
    Stream.of(specialism.getUrl(), specialism.getAssetVersion(), SearchIndex.textOf(specialism))
        .filter(text -> !text.isBlank())
        .forEach(text -> message.append("\n\n").append(text.strip()));
  }

  private static void addValues(
      ReadContext context, Gate gate, Card card, StringBuilder message, ContentDigest digest) {
    String before = "\n\n";
    for (FieldDefinition field :
        context.get(BoardStores.BOARD, card.getBoardId()).getFieldsList()) {
      FieldValue value = card.getValuesMap().get(field.getKey());
      if (value != null) {
        digest.add(Map.of(field.getKey(), value));
        message
            .append(before)
            .append(Texts.line(field.getLabel()))
            .append(
                gate.getFreeFieldKeysList().contains(field.getKey())
                    ? " (can change later): "
                    : ": ")
            .append(Texts.line(FieldValues.toWords(context, field, value)));
        before = "\n";
      }
    }
  }
}
