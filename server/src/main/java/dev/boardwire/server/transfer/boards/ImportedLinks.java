package dev.boardwire.server.transfer.boards;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Iterables;
import com.google.common.collect.Multiset;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.links.Cycles;
import dev.boardwire.server.boards.progress.LinkedCards;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardOrBuilder;
import dev.boardwire.v1.Lane;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Works out what follows from the links among the cards of a new board, and refuses a cycle. */
final class ImportedLinks {
  private final Map<String, Lane> lanes = new HashMap<>();
  private final Set<String> finishedIds = new HashSet<>();
  private final Map<String, List<String>> blockerIds = new LinkedHashMap<>();
  private final Map<String, List<String>> parentIds = new LinkedHashMap<>();
  private final Multiset<String> children = HashMultiset.create();
  private final Multiset<String> finishedChildren = HashMultiset.create();

  /** Notes a row, with the ids that the file has. Lanes come before their cards. */
  void survey(Message row) {
    if (row instanceof Lane lane) {
      lanes.put(lane.getId(), lane);
    } else if (row instanceof Card card) {
      boolean isFinished =
          LinkedCards.isFinished(card, requireNonNull(lanes.get(card.getLaneId())));
      if (isFinished) {
        finishedIds.add(card.getId());
      }
      if (card.getBlockerIdsCount() > 0) {
        blockerIds.put(card.getId(), card.getBlockerIdsList());
      }
      if (!card.getParentId().isEmpty()) {
        parentIds.put(card.getId(), List.of(card.getParentId()));
        children.add(card.getParentId());
        finishedChildren.add(card.getParentId(), isFinished ? 1 : 0);
      }
    }
  }

  /** Refuses the links, once all have been noted, if they break a rule. */
  void check() {
    check("blocker_ids", blockerIds);
    check("parent_id", parentIds);
  }

  private static void check(String field, Map<String, List<String>> links) {
    List<String> cycle = Cycles.findIn(links);
    if (!cycle.isEmpty()) {
      throw Refusal.badFile(
          "In cards, %s: the card %s is part of a cycle"
              .formatted(field, Texts.quote(cycle.get(0))));
    }
    Multiset<String> targets = HashMultiset.create(Iterables.concat(links.values()));
    targets.elementSet().stream()
        .filter(target -> targets.count(target) > Limits.LINKS_TO_CARD)
        .findAny()
        .ifPresent(
            target -> {
              throw Refusal.badFile(
                  "In cards, %s: more than %,d cards name %s"
                      .formatted(field, Limits.LINKS_TO_CARD, Texts.quote(target)));
            });
  }

  /**
   * Sets the state of a new card from the links of the given one, but for those to cards that are
   * not on the board.
   */
  void complete(Card given, Card.Builder card, Predicate<String> isOnBoard) {
    card.setBlocked(
            given.getBlockerIdsList().stream()
                .anyMatch(id -> isOnBoard.test(id) && !finishedIds.contains(id)))
        .setChildCount(children.count(given.getId()))
        .setDoneChildCount(finishedChildren.count(given.getId()));
  }

  static int countIn(CardOrBuilder card) {
    return card.getBlockerIdsCount()
        + card.getRelatedIdsCount()
        + (card.getParentId().isEmpty() ? 0 : 1);
  }
}
