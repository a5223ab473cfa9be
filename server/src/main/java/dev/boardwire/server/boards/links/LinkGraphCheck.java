package dev.boardwire.server.boards.links;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.progress.LinkedCards;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Card;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * Refuses a command whose new links of one type leave a cycle, or too many cards linked to one. All
 * its links are judged together, so that a batch reads the graph once. Cards in the trash count,
 * since they can come back.
 */
final class LinkGraphCheck {
  private static final int NAMED_CARDS = 8;

  private static final String REACHED =
      """
      with recursive reached (id) as (
        select unnest({0}) union select unnest(card.targets) from reached, %1$s card)
      select reached.id::text, card.targets::text[]
      from (select id from reached limit {3}) reached, %1$s card\
      """
          .formatted(Sql.byKey("cards", "{1} targets", "{2}::uuid", "reached.id"));

  private final WriteContext context;
  private final boolean isHierarchy;
  private final Set<String> holderIds = new HashSet<>();
  private final Set<String> targetIds = new HashSet<>();
  private List<String> cycle = List.of();
  private Set<String> crowdedIds = Set.of();

  private LinkGraphCheck(WriteContext context, boolean isHierarchy) {
    this.context = context;
    this.isHierarchy = isHierarchy;
  }

  /**
   * Notes that a card has got blockers or, for the hierarchy, a parent, and returns the check of
   * that.
   */
  static Runnable noteAdded(
      WriteContext context,
      boolean isHierarchy,
      String cardId,
      boolean isNew,
      List<String> addedIds) {
    LinkGraphCheck all =
        context.remember(
            List.of(LinkGraphCheck.class, isHierarchy),
            LinkGraphCheck.class,
            () -> new LinkGraphCheck(context, isHierarchy));
    // Nothing points to a new card, so its own links close no cycle.
    if (!isNew) {
      all.holderIds.add(cardId);
    }
    all.targetIds.addAll(addedIds);
    return () -> all.check(cardId, addedIds);
  }

  private void check(String cardId, List<String> addedIds) {
    if (!targetIds.isEmpty()) {
      cycle = holderIds.isEmpty() ? List.of() : Cycles.findIn(readGraph());
      crowdedIds = findCrowded();
      holderIds.clear();
      targetIds.clear();
    }
    String field = isHierarchy ? "parent_id" : "blocker_ids";
    int place = cycle.indexOf(cardId);
    if (place >= 0 && addedIds.contains(cycle.get((place + 1) % cycle.size()))) {
      throw Refusal.invalid(field, "would make a cycle: " + describeCycleFrom(place));
    }
    if (!Collections.disjoint(addedIds, crowdedIds)) {
      throw Refusal.tooLarge(
          field,
          (isHierarchy
                  ? "a card can have at most %,d children"
                  : "a card can block at most %,d others")
              .formatted(Limits.LINKS_TO_CARD));
    }
  }

  private Map<String, List<String>> readGraph() {
    Field<?> targets =
        isHierarchy ? DSL.field("array_remove(array[parent_id], null)") : DSL.field("blocker_ids");
    Map<String, List<String>> edges = new TreeMap<>();
    int links = 0;
    try (var rows =
        context
            .sql()
            .resultQuery(
                REACHED,
                Sql.ids(holderIds),
                targets,
                DSL.val(context.workspaceId()),
                DSL.inline(Limits.CHAINED_LINKS + 1))
            .fetchSize(Limits.PAGE_ITEMS)
            .fetchLazy()) {
      for (org.jooq.Record row : rows) {
        List<String> ids = List.of(row.get(1, String[].class));
        edges.put(row.get(0, String.class), ids);
        links += ids.size();
        if (Math.max(links, edges.size()) > Limits.CHAINED_LINKS) {
          throw Refusal.overLimit(
              "More than %,d links lead on from these cards, which is too many to check for a cycle"
                  .formatted(Limits.CHAINED_LINKS));
        }
      }
    }
    return edges;
  }

  private Set<String> findCrowded() {
    if (isHierarchy) {
      return targetIds.stream()
          .filter(id -> context.get(BoardStores.CARD, id).getChildCount() > Limits.LINKS_TO_CARD)
          .collect(toSet());
    }
    return Set.copyOf(
        context
            .sql()
            .resultQuery(
                "select target::text from unnest({0}) target where (select count(*) from cards where {1} and {2} && array[target] and {2} <> '{}') > {3}",
                Sql.ids(targetIds),
                LinkedCards.isInWorkspace(context, CARDS),
                CARDS.BLOCKER_IDS,
                DSL.inline(Limits.LINKS_TO_CARD))
            .fetch(0, String.class));
  }

  private String describeCycleFrom(int place) {
    String relation = isHierarchy ? " is a child of " : " waits for ";
    String start =
        IntStream.range(0, Math.min(cycle.size(), NAMED_CARDS))
            .mapToObj(step -> nameOf(cycle.get((place + step) % cycle.size())))
            .collect(joining(relation));
    return start
        + (cycle.size() > NAMED_CARDS ? relation + "…" : "")
        + relation
        + nameOf(cycle.get(place));
  }

  private String nameOf(String cardId) {
    Card card = context.get(BoardStores.CARD, cardId);
    return context.rights().allows(PERMISSION_READ_BOARD, card.getBoardId())
        ? Texts.quote(card.getTitle()) + (card.hasDeleteTime() ? " (in the trash)" : "")
        : "a card that you cannot see";
  }
}
