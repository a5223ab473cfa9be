package dev.boardwire.server.workflows.gates;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateOutcome;
import dev.boardwire.v1.Reply;
import dev.boardwire.v1.ReviewNote;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import java.util.List;
import java.util.Map;

/** Keeps the approvals of cards, and whether each is still of the content that the card has. */
final class CardApprovals {
  private static final int MAX_KEPT = 20;

  /** The most that a card keeps of one outcome's notes, since each of its events holds them all. */
  private static final int MAX_NOTES_BYTES = 8000;

  private final CardRecords records;

  CardApprovals(CardRecords records) {
    this.records = records;
  }

  /**
   * Puts a gate's outcome on a card, in place of whatever that gate approved before, and returns
   * the card.
   */
  Card decide(WriteContext context, Card card, Gate gate, Session session, String targetLaneId) {
    Card.Builder decided = card.toBuilder();
    decided.getApprovalsBuilderList().stream()
        .filter(earlier -> earlier.getGateId().equals(gate.getId()))
        .forEach(earlier -> earlier.clearCurrent().clearDigest());
    List<ReviewNote> notes = notesOf(session);

    if (session.getState() == SessionState.SESSION_STATE_ANSWERED || !notes.isEmpty()) {
      decided.setLastOutcome(
          GateOutcome.newBuilder()
              .setGateId(gate.getId())
              .setSessionId(session.getId())
              .setDecision(session.getDecision())
              .addAllAnsweredBy(session.getAnsweredByList())
              .addAllNotes(notes)
              .setTime(context.time()));
    }
    if (GateRoutes.approves(gate, session.getDecision(), targetLaneId)) {
      decided
          .addApprovalsBuilder()
          .setGateId(gate.getId())
          .setSessionId(session.getId())
          .setTargetLaneId(targetLaneId)
          .setDecision(session.getDecision())
          .addAllApproverIds(session.getAnsweredByList())
          .setTime(context.time())
          .addAllNotes(
              Iterables.filter(
                  notes, note -> session.getAnsweredByList().contains(note.getSubjectId())))
          .setCurrent(true)
          .setDigest(digestOf(context, card, gate.getFreeFieldKeysList()))
          .addAllFreeFieldKeys(gate.getFreeFieldKeysList());
    }
    Card after =
        (decided.getApprovalsCount() > MAX_KEPT ? decided.removeApprovals(0) : decided).build();
    context.updateComputed(BoardStores.CARD, card.getBoardId(), after);
    if (!notes.isEmpty()) {
      context.record(Events.of(EventType.EVENT_TYPE_NOTED, card.getBoardId(), after));
    }
    return after;
  }

  private static List<ReviewNote> notesOf(Session session) {
    List<Reply> noted =
        session.getRepliesList().stream().filter(reply -> !reply.getNote().isEmpty()).toList();
    boolean allFit =
        noted.stream().mapToInt(reply -> reply.getNoteBytes().size()).sum() <= MAX_NOTES_BYTES;
    return noted.stream()
        .map(
            reply -> {
              String text =
                  allFit
                      ? reply.getNote()
                      : Texts.cutToBytes(reply.getNote(), MAX_NOTES_BYTES / noted.size());
              return ReviewNote.newBuilder()
                  .setSubjectId(reply.getSubjectId())
                  .setDecision(reply.getDecision())
                  .setText(text.length() < reply.getNote().length() ? text + "…" : text)
                  .build();
            })
        .toList();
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
