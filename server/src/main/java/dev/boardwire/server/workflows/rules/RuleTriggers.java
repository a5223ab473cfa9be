package dev.boardwire.server.workflows.rules;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.workflows.automation.CardValues;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleTrigger;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Tells which events set which rules off. */
final class RuleTriggers {
  /** A rule, and the card or the record that has set it off. */
  record Match(Rule rule, String subjectId) {}

  private RuleTriggers() {}

  /** Returns the matches by their events, and then in the rules' order. */
  static List<Match> matchesIn(WriteContext context, RuleCatalog catalog, List<Event> events) {
    List<Match> matches = new ArrayList<>();
    Set<String> derivedIds = new HashSet<>();
    for (Event event : events) {
      Resource resource = event.getResource();
      if (resource.hasRecord()) {
        RuleCatalog.onTable(context, event.getTableId()).stream()
            .filter(rule -> matchesRecord(rule.getTrigger(), event))
            .forEach(rule -> matches.add(new Match(rule, resource.getRecord().getId())));
      } else if (resource.hasCard() && !event.getCarried()) {
        String cardId = resource.getCard().getId();
        boolean isDerived = event.getType() == EventType.EVENT_TYPE_DERIVED;
        List<Rule> rules = catalog.onBoard(context, event.getBoardId());
        // Counts change in steps, so only the state before the first is compared with that after
        // the last.
        if (rules.isEmpty() || (isDerived && !(event.hasPrevious() && derivedIds.add(cardId)))) {
          continue;
        }
        for (Rule rule : rules) {
          if (isDerived
              ? !hasReached(rule.getTrigger(), event.getPrevious().getCard())
                  && hasReached(rule.getTrigger(), context.get(BoardStores.CARD, cardId))
              : matchesCard(rule.getTrigger(), event)) {
            matches.add(new Match(rule, cardId));
          }
        }
      }
    }
    return matches;
  }

  private static boolean matchesRecord(RuleTrigger trigger, Event event) {
    if (trigger.hasCreated()) {
      return event.getType() == EventType.EVENT_TYPE_CREATED;
    }
    return event.getType() == EventType.EVENT_TYPE_UPDATED
        && (trigger.hasChanged()
            || FieldValues.differingKeys(
                    event.getPrevious().getRecord().getValuesMap(),
                    event.getResource().getRecord().getValuesMap())
                .contains(trigger.getChangedField()));
  }

  private static boolean matchesCard(RuleTrigger trigger, Event event) {
    Card card = event.getResource().getCard();
    boolean isEdit = event.getType() == EventType.EVENT_TYPE_UPDATED;
    return switch (trigger.getKindCase()) {
      case CREATED -> event.getType() == EventType.EVENT_TYPE_CREATED;
      case CHANGED -> isEdit;
      case CHANGED_FIELD ->
          isEdit
              && !CardValues.itemsOf(card, trigger.getChangedField())
                  .equals(
                      CardValues.itemsOf(
                          Events.patch(card, event, event.getPrevious()),
                          trigger.getChangedField()));
      case ENTERING_LANE_ID -> enters(event, trigger.getEnteringLaneId());
      case LEAVING_LANE_ID ->
          event.getType() == EventType.EVENT_TYPE_MOVED
              && event.getPrevious().getCard().getLaneId().equals(trigger.getLeavingLaneId());
      case UNBLOCKED, CHILDREN_DONE, CHECKLISTS_DONE, DUE, IN_LANE, KIND_NOT_SET -> false;
    };
  }

  static boolean enters(Event event, String laneId) {
    return event.getResource().getCard().getLaneId().equals(laneId)
        && (isArrival(event)
            || (event.getType() == EventType.EVENT_TYPE_MOVED
                && event.getChangedFieldsList().contains("lane_id")));
  }

  static boolean isArrival(Event event) {
    return event.getType() == EventType.EVENT_TYPE_CREATED
        || event.getType() == EventType.EVENT_TYPE_ARRIVED;
  }

  /** Tells whether a card is in the state that a trigger waits for. Other triggers have none. */
  private static boolean hasReached(RuleTrigger trigger, Card card) {
    Badges badges = card.getBadges();
    return switch (trigger.getKindCase()) {
      case UNBLOCKED -> !card.getBlocked();
      case CHILDREN_DONE ->
          card.getChildCount() > 0 && card.getDoneChildCount() == card.getChildCount();
      case CHECKLISTS_DONE ->
          badges.getCheckItems() > 0 && badges.getCheckItemsDone() == badges.getCheckItems();
      default -> false;
    };
  }
}
