package dev.boardwire.server.workflows.gates;

import com.google.common.collect.Maps;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.Session;
import java.util.List;
import java.util.Map;

/** Keeps the approvals of cards, and whether each is still of the content that the card has. */
final class CardApprovals {
  private static final int MAX_KEPT = 20;

  private final CardRecords records;

  CardApprovals(CardRecords records) {
    this.records = records;
  }

  /** Returns a card after a gate's outcome, which replaces whatever that gate approved before. */
  Card decided(ReadContext context, Card card, Gate gate, Session session, String targetLaneId) {
    Card.Builder decided = card.toBuilder();
    decided.getApprovalsBuilderList().stream()
        .filter(earlier -> earlier.getGateId().equals(gate.getId()))
        .forEach(earlier -> earlier.clearCurrent().clearDigest());
    if (gate.getProtectedLaneIdsList().contains(targetLaneId)
        || session.getDecision().equalsIgnoreCase("approve")) {
      decided
          .addApprovalsBuilder()
          .setGateId(gate.getId())
          .setSessionId(session.getId())
          .setTargetLaneId(targetLaneId)
          .setDecision(session.getDecision())
          .addAllApproverIds(session.getAnsweredByList())
          .setTime(context.time())
          .setCurrent(true)
          .setDigest(digestOf(context, card, gate.getFreeFieldKeysList()))
          .addAllFreeFieldKeys(gate.getFreeFieldKeysList());
    }
    return (decided.getApprovalsCount() > MAX_KEPT ? decided.removeApprovals(0) : decided).build();
  }

  /** Judges a card's approvals afresh, since its content may have changed. */
  void refresh(WriteContext context, String cardId) {
    Card card = context.get(BoardStores.CARD, cardId);
    if (card.getApprovalsCount() == 0) {
      return;
    }
    Card.Builder judged = card.toBuilder();
    judged.getApprovalsBuilderList().stream()
        .filter(approval -> !approval.getDigest().isEmpty())
        .forEach(
            approval ->
                approval.setCurrent(
                    approval
                        .getDigest()
                        .equals(digestOf(context, card, approval.getFreeFieldKeysList()))));
    context.updateComputed(BoardStores.CARD, card.getBoardId(), judged.build());
  }

  /**
   * The title and the description of a record's card only repeat the record, so that counts
   * instead.
   */
  private String digestOf(ReadContext context, Card card, List<String> freeKeys) {
    ContentDigest digest = new ContentDigest();
    if (card.getRecordId().isEmpty()) {
      digest.add(card.getTitle());
      digest.add(card.getDescription());
    } else {
      digest.add(card.getRecordId());
      addValues(digest, records.contentOf(context, card), freeKeys);
    }
    digest.add(card.getSpecialism());
    addValues(digest, card.getValuesMap(), freeKeys);
    digest.add(
        card.getBadges().getCheckItems() == 0
            ? ""
            : CardContents.hashOfCheckItems(context, card, false));
    digest.add(
        card.getBadges().getAttachments() == 0
            ? ""
            : CardContents.hashOfAttachments(context, card));
    return digest.finish();
  }

  private static void addValues(
      ContentDigest digest, Map<String, FieldValue> values, List<String> freeKeys) {
    digest.add(Maps.filterKeys(values, key -> !freeKeys.contains(key)));
    digest.add("");
  }
}
