package dev.boardwire.server.boards.counts;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.LABELS;
import static dev.boardwire.server.platform.schema.Tables.LANES;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.SelectConditionStep;
import org.jooq.SelectFromStep;
import org.jooq.impl.DSL;

/**
 * The changes that one command makes to the number of cards in each lane, with each label and in
 * each epic. It is settled once, at the end, so a batch can swap cards between full lanes.
 */
public final class CardCounts {
  private record EpicInLane(String epicId, String laneId) {}

  private final Map<EpicInLane, Integer> byEpic = new LinkedHashMap<>();
  private final Map<String, Integer> byLane = new LinkedHashMap<>();
  private final Map<String, Integer> byLabel = new LinkedHashMap<>();

  /** Runs a command's work on cards, and then settles the counts. */
  @CanIgnoreReturnValue
  public static <R> R around(WriteContext context, Function<CardCounts, R> work) {
    CardCounts counts = new CardCounts();
    R result = work.apply(counts);
    counts.settle(context);
    return result;
  }

  public static void run(WriteContext context, Consumer<CardCounts> work) {
    around(
        context,
        counts -> {
          work.accept(counts);
          return counts;
        });
  }

  /** Counts afresh, after many cards have come into view or gone from it at once. */
  public static void recount(WriteContext context, String boardId) {
    recountLabels(context, boardId);
    EpicTree.recount(context, boardId);
  }

  /** Adds a lane's cards to their labels and epics or, with a sign of -1, takes them away. */
  public static void countLane(WriteContext context, Lane lane, int sign) {
    // Cards have few different sets of labels, so those are counted before they are taken apart.
    var uses =
        context
            .sql()
            .resultQuery(
                """
      with sets as (
        select label_ids, epic_id, count(*) cards from cards
        where workspace_id = {0}::uuid and lane_id = {1}::uuid and delete_time is null group by 1, 2)
      select true, unnest(label_ids)::text, sum(cards)::int from sets group by 2
      union all select false, epic_id::text, sum(cards)::int from sets where epic_id is not null group by 2
      order by 1, 2""",
                DSL.val(context.workspaceId()), DSL.val(lane.getId()))
            .fetch();
    run(
        context,
        counts -> {
          for (Record use : uses) {
            boolean isLabel = use.get(0, Boolean.class);
            String id = use.get(1, String.class);
            int cards = sign * use.get(2, Integer.class);
            // A deleted one has cards until a bulk edit has reached them all.
            if (!isLive(context, isLabel ? BoardStores.LABEL : BoardStores.EPIC, id)) {
              continue;
            }
            if (isLabel) {
              counts.addToLabel(id, cards);
            } else {
              counts.addToEpic(id, lane.getId(), cards);
            }
          }
        });
  }

  /** Selects from the cards that count for a board's labels and epics: those out of the trash. */
  public static <R extends Record> SelectConditionStep<R> fromCounted(
      WriteContext context, String boardId, SelectFromStep<R> select) {
    return select
        .from(CARDS)
        .join(LANES)
        .on(LANES.WORKSPACE_ID.eq(CARDS.WORKSPACE_ID), LANES.ID.eq(CARDS.LANE_ID))
        .where(
            BoardStores.LANE.in(context),
            LANES.BOARD_ID.eq(boardId),
            LANES.DELETE_TIME.isNull(),
            CARDS.DELETE_TIME.isNull());
  }

  @CanIgnoreReturnValue
  public Card add(Card card) {
    return count(card, 1);
  }

  @CanIgnoreReturnValue
  public Card remove(Card card) {
    return count(card, -1);
  }

  private Card count(Card card, int difference) {
    if (!card.getArchived()) {
      byLane.merge(card.getLaneId(), difference, Integer::sum);
    }
    if (!card.getEpicId().isEmpty()) {
      addToEpic(card.getEpicId(), card.getLaneId(), difference);
    }
    card.getLabelIdsList().forEach(labelId -> addToLabel(labelId, difference));
    return card;
  }

  public void addToEpic(String epicId, String laneId, int cards) {
    byEpic.merge(new EpicInLane(epicId, laneId), cards, Integer::sum);
  }

  public void addToLabel(String labelId, int cards) {
    byLabel.merge(labelId, cards, Integer::sum);
  }

  /** Tells whether a lane's cards count for their labels and epics. */
  public static boolean isCounted(ReadContext context, String laneId) {
    return !context.get(BoardStores.LANE, laneId).hasDeleteTime();
  }

  private static boolean isLive(ReadContext context, Store<?> store, String id) {
    return context
        .find(store, id)
        .filter(found -> !CommonField.DELETE_TIME.isSet(found))
        .isPresent();
  }

  private void settle(WriteContext context) {
    if (!byEpic.isEmpty()) {
      EpicTree.Tally tally = new EpicTree.Tally();
      byEpic.forEach(
          (place, difference) -> tally.add(context, place.epicId(), place.laneId(), difference));
      tally.addToEpics(context);
    }
    byLane.values().removeIf(difference -> difference == 0);
    byLabel.values().removeIf(difference -> difference == 0);
    byLane.forEach((laneId, difference) -> WipLimits.addCards(context, laneId, difference));
    byLabel.forEach(
        (labelId, difference) -> {
          Label label = context.get(BoardStores.LABEL, labelId);
          context.updateComputed(
              BoardStores.LABEL,
              label.getBoardId(),
              label.toBuilder().setUseCount(label.getUseCount() + difference).build());
        });
  }

  /** Counts the uses of a board's labels afresh, after many cards have come or gone at once. */
  private static void recountLabels(WriteContext context, String boardId) {
    Field<String> labelId = DSL.field(DSL.name("used_id"), String.class);
    var uses =
        fromCounted(
            context,
            boardId,
            DSL.select(DSL.field("unnest({0})::text", String.class, CARDS.LABEL_IDS).as(labelId)));
    Map<String, Integer> counts =
        context
            .sql()
            .select(labelId, DSL.count())
            .from(uses)
            .groupBy(labelId)
            .fetchMap(row -> row.value1(), row -> row.value2());
    for (Label label : labelsOn(context, boardId)) {
      context.updateComputed(
          BoardStores.LABEL,
          boardId,
          label.toBuilder().setUseCount(counts.getOrDefault(label.getId(), 0)).build());
    }
  }

  public static List<Label> labelsOn(ReadContext context, String boardId) {
    return context.list(
        BoardStores.LABEL, LABELS.BOARD_ID.eq(boardId).and(LABELS.DELETE_TIME.isNull()));
  }
}
