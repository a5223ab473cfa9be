package dev.boardwire.bench.faults;

import static dev.boardwire.v1.EventType.EVENT_TYPE_DERIVED;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;

import com.google.common.collect.Comparators;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Iterables;
import com.google.common.collect.Multiset;
import com.google.errorprone.annotations.FormatMethod;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Session;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds what a history has that the guarantees forbid. */
final class Checker {
  private final History history;
  private final List<String> violations = new ArrayList<>();

  private Checker(History history) {
    this.history = history;
  }

  static List<String> violationsIn(History history) {
    Checker checker = new Checker(history);
    checker.violations.addAll(history.surprises);
    checker.checkWrites();
    checker.checkStreams();
    checker.checkSessions();
    checker.checkLanes();
    checker.checkModels();
    checker.checkGuests();
    return checker.violations;
  }

  @FormatMethod
  private void require(boolean holds, String otherwise, Object... values) {
    if (!holds) {
      violations.add(String.format(otherwise, values));
    }
  }

  private void checkWrites() {
    Map<String, List<Long>> applied =
        history.log.stream()
            .collect(groupingBy(Change::getRequestId, mapping(Change::getRevision, toList())));
    history.acknowledged.forEach(
        (requestId, revision) -> {
          List<Long> found = applied.getOrDefault(requestId, List.of());
          require(
              found.equals(List.of(revision)),
              "The write %s was acknowledged at revision %d, and is in the log at %s",
              requestId,
              revision,
              found);
        });
    history.refused.forEach(
        requestId ->
            require(
                !applied.containsKey(requestId),
                "The write %s was refused, and is in the log",
                requestId));
    Multiset<String> stored = HashMultiset.create(history.stored);
    history.created.forEach(
        name ->
            require(
                stored.count(name) == 1,
                "%s was created once, and is stored %d times",
                name,
                stored.count(name)));
    HashMultiset.create(history.finishedCardIds)
        .forEachEntry(
            (cardId, times) ->
                require(times == 1, "Workers finished the card %s %d times", cardId, times));
  }

  private void checkStreams() {
    List<History.Seen> log = history.log.stream().map(History.Seen::of).toList();
    require(
        Comparators.isInStrictOrder(log, Comparator.comparing(History.Seen::revision)),
        "The log's revisions do not rise");
    history.watchers.forEach((name, seen) -> requireSame(name, log, seen));
    history.replicas.forEach(
        replica ->
            require(
                replica.copy().equals(replica.fresh()),
                "The replica of %s differs from a fresh read",
                replica.name()));
    history.consumers.forEach(
        (consumer, received) ->
            history.published.forEach(
                (producer, sent) ->
                    requireSame(
                        consumer + ", from " + producer + ",",
                        sent,
                        received.stream().filter(id -> id.startsWith(producer + "-")).toList())));
  }

  private void requireSame(String reader, List<?> expected, List<?> seen) {
    int place = Arrays.mismatch(expected.toArray(), seen.toArray());
    if (place >= 0) {
      violations.add(
          "%s got %s in place of %s"
              .formatted(
                  reader, Iterables.get(seen, place, null), Iterables.get(expected, place, null)));
    }
  }

  private void checkSessions() {
    Map<String, List<History.Outcome>> endings = new HashMap<>();
    history.log.stream()
        .flatMap(change -> change.getEventsList().stream())
        .filter(event -> event.getResource().hasSession())
        .forEach(
            event -> {
              Session session = event.getResource().getSession();
              List<History.Outcome> own =
                  endings.computeIfAbsent(session.getId(), id -> new ArrayList<>());
              if (event.getChangedFieldsList().contains("state")) {
                own.add(History.Outcome.of(session));
              }
            });
    endings.forEach(
        (id, own) -> require(own.size() == 1, "The session %s has %d outcomes", id, own.size()));
    history.outcomes.forEach(
        told ->
            require(
                endings.getOrDefault(told.sessionId(), List.of()).contains(told),
                "A client was told of %s, which is not in the log",
                told));
  }

  private void checkModels() {
    history.observations.forEach(
        seen ->
            require(
                seen.expected().equals(seen.actual()),
                "%s, at %s: the model has %s, and the server %s",
                seen.kind(),
                seen.where(),
                seen.expected(),
                seen.actual()));
    history.deliveries.forEach(
        (sessionId, ids) ->
            require(
                Set.copyOf(ids).size() == 1,
                "The session %s was posted to its webhook under the ids %s",
                sessionId,
                ids));
    // The schedule makes a card for every minute, which is due then.
    List<Long> times =
        history.log.stream()
            .flatMap(change -> change.getEventsList().stream())
            .filter(
                event ->
                    !event.getScheduleId().isEmpty()
                        && event.getType() == EventType.EVENT_TYPE_CREATED
                        && event.getResource().hasCard())
            .map(event -> event.getResource().getCard().getDue().getTime().getSeconds())
            .toList();
    for (int index = 1; index < times.size(); index++) {
      long gap = times.get(index) - times.get(index - 1);
      require(gap == 60, "The schedule's cards are %d s apart", gap);
    }
  }

  /**
   * No guest is given a board twice, so what happens there after their removal is never for them.
   */
  private void checkGuests() {
    history.heardByGuests.forEach(
        (guestId, heard) -> {
          Map<String, Long> lastRevisions = new HashMap<>();
          history.log.forEach(
              change ->
                  change.getEventsList().stream()
                      .filter(
                          event ->
                              event.getResource().getMembership().getMemberId().equals(guestId))
                      .forEach(
                          event ->
                              lastRevisions.put(
                                  event.getBoardId(),
                                  event.getType() == EventType.EVENT_TYPE_DELETED
                                      ? change.getRevision()
                                      : Long.MAX_VALUE)));
          heard.forEach(
              change ->
                  change.getEventsList().stream()
                      .map(event -> event.getBoardId() + event.getTableId())
                      .filter(scopeId -> !scopeId.isEmpty())
                      .forEach(
                          scopeId ->
                              require(
                                  change.getRevision() <= lastRevisions.getOrDefault(scopeId, 0L),
                                  "A guest heard of %s at revision %d, without access",
                                  scopeId,
                                  change.getRevision())));
        });
  }

  /** Replays where every card is, and looks at the lanes after each change. */
  private void checkLanes() {
    Map<String, Lane> lanes = new HashMap<>();
    Map<String, String> laneOfCard = new HashMap<>();
    Multiset<String> counts = HashMultiset.create();
    for (Change change : history.log) {
      for (Event event : change.getEventsList()) {
        Card card = event.getResource().getCard();
        if (event.getType() == EVENT_TYPE_DERIVED) {
          continue;
        }
        require(
            !isApproved(lanes.get(card.getLaneId()))
                || card.getDescription()
                    .equals(history.approved.getOrDefault(card.getId(), card.getDescription())),
            "The card %s is not what was approved at revision %d",
            card.getId(),
            change.getRevision());
        if (event.getResource().hasLane()) {
          lanes.put(event.getResource().getLane().getId(), event.getResource().getLane());
        } else if (event.getResource().hasCard()
            && !card.getLaneId().equals(laneOfCard.get(card.getId()))) {
          counts.remove(laneOfCard.put(card.getId(), card.getLaneId()));
          counts.add(card.getLaneId());
          require(
              !isApproved(lanes.get(card.getLaneId())) || isApprovedIn(change, card),
              "The card %s passed its gate unapproved at revision %d",
              card.getId(),
              change.getRevision());
        }
      }
      lanes
          .values()
          .forEach(
              lane ->
                  require(
                      !lane.getWipEnforced() || counts.count(lane.getId()) <= lane.getWipLimit(),
                      "The lane %s is over its WIP limit at revision %d",
                      lane.getName(),
                      change.getRevision()));
    }
    history
        .approved
        .keySet()
        .forEach(
            cardId ->
                require(
                    isApproved(lanes.get(laneOfCard.get(cardId))),
                    "The card %s was approved, and did not move",
                    cardId));
  }

  private static boolean isApproved(@Nullable Lane lane) {
    return lane != null && lane.getName().equals(Work.APPROVED);
  }

  private boolean isApprovedIn(Change change, Card card) {
    return history.approved.containsKey(card.getId())
        && change.getEventsList().stream()
            .map(event -> event.getResource().getSession())
            .anyMatch(
                session ->
                    session.getCardId().equals(card.getId())
                        && session.getDecision().equals("approve"));
  }
}
