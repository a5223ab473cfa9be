package dev.boardwire.server.boards.counts;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.EPICS;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Strings;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.EpicCounts;
import dev.boardwire.v1.LaneCategory;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jooq.impl.DSL;

/** How a board's epics hold each other, and what their cards add up to. */
public final class EpicTree {
  private static final int DEFAULT_DEPTH = 5;

  /** The board's epics, each with only the fields that the tree needs. */
  private final Map<String, Epic> epics = new LinkedHashMap<>();

  public static EpicTree of(ReadContext context, String boardId) {
    EpicTree tree = new EpicTree();
    context
        .sql()
        .select(EPICS.ID, EPICS.NAME, EPICS.PARENT_ID, EPICS.DEPTH_LIMIT, EPICS.COUNTS_TOTAL_CARDS)
        .from(EPICS)
        .where(BoardStores.EPIC.in(context), EPICS.BOARD_ID.eq(boardId), EPICS.DELETE_TIME.isNull())
        .orderBy(EPICS.ID)
        .forEach(
            row ->
                tree.with(
                    Epic.newBuilder()
                        .setId(row.value1())
                        .setName(row.value2())
                        .setParentId(Strings.nullToEmpty(row.value3()))
                        .setDepthLimit(row.value4())
                        .setCounts(EpicCounts.newBuilder().setTotalCards(row.value5()))
                        .build()));
    return tree;
  }

  public static Epic withDefaults(Epic epic) {
    return epic.toBuilder()
        .setDepthLimit(epic.getDepthLimit() == 0 ? DEFAULT_DEPTH : epic.getDepthLimit())
        .setCounts(epic.getCounts())
        .build();
  }

  @CanIgnoreReturnValue
  public EpicTree with(Epic epic) {
    epics.put(
        epic.getId(), withDefaults(epic).toBuilder().clearContent().clearDescription().build());
    if (epics.size() > Limits.EPICS) {
      throw Refusal.overLimit("A board can have at most %,d epics".formatted(Limits.EPICS));
    }
    return this;
  }

  /** Refuses, in the name of a field, a cycle or a branch that is too deep. */
  public void check(String field) {
    fault()
        .ifPresent(
            fault -> {
              throw Refusal.invalid(field, fault);
            });
  }

  public Optional<String> fault() {
    for (Epic epic : epics.values()) {
      List<Epic> ancestry = withAncestors(epic);
      if (ancestry.get(ancestry.size() - 1).getParentId().equals(epic.getId())) {
        return Optional.of(
            "would make a cycle: "
                + Stream.concat(ancestry.stream(), Stream.of(epic))
                    .map(each -> Texts.quote(each.getName()))
                    .collect(joining(" in ")));
      }
    }
    for (Epic epic : epics.values()) {
      List<Epic> ancestry = withAncestors(epic);
      for (int levels = 1; levels <= ancestry.size(); levels++) {
        Epic top = ancestry.get(levels - 1);
        if (levels > top.getDepthLimit()) {
          return Optional.of(
              "would give %s %d levels, and its depth limit is %d"
                  .formatted(Texts.quote(top.getName()), levels, top.getDepthLimit()));
        }
      }
    }
    return Optional.empty();
  }

  /** Returns an epic and those above it, each once. */
  private List<Epic> withAncestors(Epic epic) {
    Map<String, Epic> ancestry = new LinkedHashMap<>();
    Epic next = epic;
    while (next != null && ancestry.putIfAbsent(next.getId(), next) == null) {
      next = epics.get(next.getParentId());
    }
    return List.copyOf(ancestry.values());
  }

  /** Counts the cards of a board's epics afresh. */
  public static void recount(WriteContext context, String boardId) {
    count(context, boardId, true);
  }

  /**
   * Counts the epics of a board that has just been imported, and keeps the time of their last
   * activity.
   */
  public static void countImported(WriteContext context, String boardId) {
    count(context, boardId, false);
  }

  private static void count(WriteContext context, String boardId, boolean isActivity) {
    EpicTree tree = of(context, boardId);
    if (tree.epics.isEmpty()) {
      return;
    }
    Tally tally = new Tally();
    CardCounts.fromCounted(
            context, boardId, context.sql().select(CARDS.EPIC_ID, CARDS.LANE_ID, DSL.count()))
        .and(CARDS.EPIC_ID.isNotNull())
        .groupBy(CARDS.EPIC_ID, CARDS.LANE_ID)
        .fetch()
        .stream()
        // A deleted epic has cards until a bulk edit has reached them all.
        .filter(row -> tree.epics.containsKey(row.value1()))
        .forEach(row -> tally.add(context, row.value1(), row.value2(), row.value3()));
    tree.epics.forEach(
        (id, epic) -> {
          if (epic.getCounts().getTotalCards() > 0 || tally.counts.containsKey(id)) {
            save(
                context,
                id,
                tally.counts.getOrDefault(id, EpicCounts.getDefaultInstance()),
                isActivity);
          }
        });
  }

  private static void save(
      WriteContext context, String epicId, EpicCounts counts, boolean isActivity) {
    Epic epic = context.get(BoardStores.EPIC, epicId);
    if (!epic.getCounts().equals(counts)) {
      context.updateComputed(
          BoardStores.EPIC,
          epic.getBoardId(),
          epic.toBuilder()
              .setCounts(counts)
              .setLastActivityTime(isActivity ? context.time() : epic.getLastActivityTime())
              .build());
    }
  }

  /** Adds cards up, for their epics and those above. */
  static final class Tally {
    private final Map<String, EpicCounts> counts = new TreeMap<>();

    void add(ReadContext context, String epicId, String laneId, int cards) {
      String completedLaneId = context.get(BoardStores.EPIC, epicId).getCompletedLaneId();
      boolean isCompleted =
          completedLaneId.isEmpty()
              ? context.get(BoardStores.LANE, laneId).getCategory()
                  == LaneCategory.LANE_CATEGORY_DONE
              : completedLaneId.equals(laneId);
      int completed = isCompleted ? cards : 0;
      counts.merge(
          epicId,
          EpicCounts.newBuilder().setCards(cards).setCompleted(completed).build(),
          Tally::sum);
      for (String id = epicId;
          !id.isEmpty();
          id = context.get(BoardStores.EPIC, id).getParentId()) {
        counts.merge(
            id,
            EpicCounts.newBuilder().setTotalCards(cards).setTotalCompleted(completed).build(),
            Tally::sum);
      }
    }

    void addToEpics(WriteContext context) {
      counts.forEach(
          (id, more) ->
              save(context, id, sum(context.get(BoardStores.EPIC, id).getCounts(), more), true));
    }

    private static EpicCounts sum(EpicCounts one, EpicCounts other) {
      return EpicCounts.newBuilder()
          .setCards(one.getCards() + other.getCards())
          .setCompleted(one.getCompleted() + other.getCompleted())
          .setTotalCards(one.getTotalCards() + other.getTotalCards())
          .setTotalCompleted(one.getTotalCompleted() + other.getTotalCompleted())
          .build();
    }
  }
}
