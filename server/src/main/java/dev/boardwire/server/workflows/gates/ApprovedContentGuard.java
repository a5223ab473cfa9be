package dev.boardwire.server.workflows.gates;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.boards.lanes.LaneProtection;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardApproval;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Resource;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * Refuses edits of what a gate shows while the card is in a protected lane, and keeps the cards'
 * approvals current. It goes by events, so every way of editing is held to it. A card is judged in
 * the lane where the change leaves it.
 */
public final class ApprovedContentGuard implements Reaction {
  private static final List<String> SHOWN_TEXT = List.of("title", "description");
  private static final Set<String> FREE_OF_ITEMS =
      Set.of("done", "due", "assignee_id", "assignee_name");

  private record AllowedEdit(String cardId, long version) {}

  private record Refreshed(String cardId) {}

  private final CardRecords records;
  private final CardApprovals approvals;

  public ApprovedContentGuard(CardRecords records) {
    this.records = records;
    approvals = new CardApprovals(records);
  }

  /** Exempts the edit that has just given a card its version, as a gate's own answer is. */
  static void allowEdit(WriteContext context, Card edited) {
    context.mark(new AllowedEdit(edited.getId(), edited.getVersion()));
  }

  @Override
  public void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    if (event.getCarried()
        || event.getType() == EventType.EVENT_TYPE_PURGED
        || event.getType() == EventType.EVENT_TYPE_OVERRIDDEN) {
      return;
    }
    switch (resource.getKindCase()) {
      case CARD -> onCard(context, event, resource.getCard());
      case CHECKLIST -> onPart(context, resource.getChecklist().getCardId(), "checklists", event);
      case CHECK_ITEM -> {
        if (event.getType() != EventType.EVENT_TYPE_UPDATED
            || !FREE_OF_ITEMS.containsAll(event.getChangedFieldsList())) {
          context
              .find(BoardStores.CHECKLIST, resource.getCheckItem().getChecklistId())
              .ifPresent(checklist -> onPart(context, checklist.getCardId(), "checklists", event));
        }
      }
      case ATTACHMENT ->
          onPart(context, resource.getAttachment().getCardId(), "attachments", event);
      case RECORD -> {
        if (event.getType() == EventType.EVENT_TYPE_UPDATED) {
          records
              .cardsOf(context, resource.getRecord())
              .forEach(id -> approvals.refresh(context, id));
        }
      }
      default -> {}
    }
  }

  private void onCard(WriteContext context, Event event, Card card) {
    switch (event.getType()) {
      case EVENT_TYPE_UPDATED -> {
        if (!Collections.disjoint(
            event.getChangedFieldsList(),
            List.of("title", "description", "specialism", "values"))) {
          approvals.refresh(context, card.getId());
          if (!context.isMarked(new AllowedEdit(card.getId(), card.getVersion()))) {
            check(context, card.getId(), lane -> editedPart(context, event, lane));
          }
        }
      }
      case EVENT_TYPE_ARRIVED, EVENT_TYPE_RESTORED -> approvals.refresh(context, card.getId());
      default -> {}
    }
  }

  /** Names the first part of the approved content that an update of a card has changed. */
  private static Optional<String> editedPart(ReadContext context, Event event, Lane lane) {
    Card card = event.getResource().getCard();
    for (String field : event.getChangedFieldsList()) {
      // The text of a record's card follows the record, whose edits its board judges.
      if (field.equals("specialism")
          || (SHOWN_TEXT.contains(field) && card.getRecordId().isEmpty())) {
        return Optional.of(field);
      }
    }
    if (!event.getChangedFieldsList().contains("values")) {
      return Optional.empty();
    }
    Set<String> keys =
        FieldValues.differingKeys(
            event.getPrevious().getCard().getValuesMap(), card.getValuesMap());
    return context.get(BoardStores.BOARD, lane.getBoardId()).getFieldsList().stream()
        .filter(
            field ->
                keys.contains(field.getKey())
                    && !lane.getFreeFieldKeysList().contains(field.getKey()))
        .findFirst()
        .map(field -> "field " + Texts.quote(field.getLabel()));
  }

  private void onPart(WriteContext context, String cardId, String part, Event event) {
    // A derived event only renumbers ranks, in the same order.
    if (cardId.isEmpty() || event.getType() == EventType.EVENT_TYPE_DERIVED) {
      return;
    }
    if (context.isFirstReactionTo(new Refreshed(cardId))) {
      approvals.refresh(context, cardId);
    }
    // The server itself removes only the files of a person who is being erased.
    if (!context.caller().memberId().isEmpty()) {
      check(context, cardId, lane -> Optional.of(part));
    }
  }

  /** An edit that brings back what was approved for the lane is no breach of it. */
  private static void check(
      WriteContext context, String cardId, Function<Lane, Optional<String>> editedPart) {
    Card card = context.get(BoardStores.CARD, cardId);
    Lane lane = context.get(BoardStores.LANE, card.getLaneId());
    if (lane.getProtected()
        && !card.hasDeleteTime()
        && card.getApprovalsList().stream().noneMatch(approval -> covers(approval, lane))) {
      editedPart.apply(lane).ifPresent(part -> LaneProtection.checkEdit(context, lane, card, part));
    }
  }

  private static boolean covers(CardApproval approval, Lane lane) {
    return approval.getCurrent()
        && approval.getTargetLaneId().equals(lane.getId())
        && lane.getFreeFieldKeysList().containsAll(approval.getFreeFieldKeysList());
  }
}
