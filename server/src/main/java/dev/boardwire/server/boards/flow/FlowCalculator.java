package dev.boardwire.server.boards.flow;

import static dev.boardwire.server.platform.schema.Tables.LANES;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_ACTIVE;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_BACKLOG;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_DONE;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_UNSPECIFIED;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.replay.LogReplay;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.AgeingCard;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FlowLane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.MeasureFlowResponse;
import dev.boardwire.v1.Percentiles;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** Follows a board's cards through its history, and measures a run of days. */
final class FlowCalculator {
  private static final int MAX_LANES = 500;
  private static final int MAX_AGEING = 100;

  /** A card's current lane, and what is known of its way there. */
  private static final class CardTimeline {
    final Instant created;

    /** The lane that it counts in, as an index, or -1. */
    int lane = -1;

    boolean isGone;
    boolean isDone;
    @Nullable Instant started;
    @Nullable Instant finished;

    CardTimeline(Instant created) {
      this.created = created;
    }
  }

  private final ReadContext context;
  private final ZoneId zone;
  private final LocalDate firstDay;
  private final List<FlowLane> lanes;
  private final Map<String, Integer> laneIndexes = new HashMap<>();
  private final Map<String, CardTimeline> timelines = new HashMap<>();

  /**
   * The number of cards that arrived, by day and lane. The first day has all that came before it
   * too.
   */
  private final int[][] arrivals;

  private FlowCalculator(ReadContext context, String boardId, int days, ZoneId zone) {
    this.context = context;
    this.zone = zone;
    firstDay = LocalDate.ofInstant(context.now(), zone).minusDays(days - 1L);
    lanes = lanesOf(context, boardId);
    lanes.forEach(lane -> laneIndexes.put(lane.getId(), laneIndexes.size()));
    arrivals = new int[days][lanes.size()];
  }

  static MeasureFlowResponse measure(ReadContext context, String boardId, int days, ZoneId zone) {
    FlowCalculator flow = new FlowCalculator(context, boardId, days, zone);
    LogReplay.run(
        context,
        boardId,
        LogReplay.checkpointAt(context, boardId, context.keptAfter()),
        context.revision(),
        flow::follow);
    return flow.toResponse();
  }

  private static List<FlowLane> lanesOf(ReadContext context, String boardId) {
    List<FlowLane.Builder> found =
        context
            .sql()
            .select(LANES.ID, DSL.left(LANES.NAME, 200), LANES.CATEGORY)
            .from(LANES)
            .where(
                BoardStores.LANE.in(context),
                LANES.BOARD_ID.eq(boardId),
                LANES.DELETE_TIME.isNull(),
                LANES
                    .ARCHIVED
                    .isFalse()
                    .or(LANES.CATEGORY.eq((short) LANE_CATEGORY_DONE.getNumber())))
            .orderBy(LANES.RANK)
            .limit(MAX_LANES + 1)
            .fetch(
                row ->
                    FlowLane.newBuilder()
                        .setId(row.value1())
                        .setName(row.value2())
                        .setCategoryValue(row.value3()));
    if (found.size() > MAX_LANES) {
      throw Refusal.overLimit("Flow can be measured on at most " + MAX_LANES + " lanes");
    }
    Set<LaneCategory> given = found.stream().map(FlowLane.Builder::getCategory).collect(toSet());
    for (int index = 0; index < found.size(); index++) {
      if (found.get(index).getCategory() == LANE_CATEGORY_UNSPECIFIED) {
        found
            .get(index)
            .setCategory(
                index == 0 && !given.contains(LANE_CATEGORY_BACKLOG)
                    ? LANE_CATEGORY_BACKLOG
                    : index == found.size() - 1 && !given.contains(LANE_CATEGORY_DONE)
                        ? LANE_CATEGORY_DONE
                        : LANE_CATEGORY_ACTIVE);
      }
    }
    return found.stream().map(FlowLane.Builder::build).toList();
  }

  private void follow(Event event, Timestamp when) {
    if (!event.getResource().hasCard() || Events.subjectOf(event).isEmpty()) {
      return;
    }
    Card card = event.getResource().getCard();
    Instant time = Times.toInstant(when);
    boolean isFirst = !timelines.containsKey(card.getId());
    CardTimeline timeline =
        timelines.computeIfAbsent(
            card.getId(), id -> new CardTimeline(Times.toInstant(card.getCreateTime())));
    int lane = laneIndexes.getOrDefault(card.getLaneId(), -1);
    LaneCategory category = lane < 0 ? LANE_CATEGORY_UNSPECIFIED : lanes.get(lane).getCategory();
    boolean isDone = category == LANE_CATEGORY_DONE;
    if (category == LANE_CATEGORY_ACTIVE && timeline.started == null) {
      // A checkpoint does not say when a card got there, only that it was by its last change.
      timeline.started =
          when.equals(Timestamp.getDefaultInstance())
              ? Times.toInstant(card.getUpdateTime())
              : time;
    }
    if (isDone != timeline.isDone) {
      timeline.finished = isDone && !(isFirst && event.getCarried()) ? time : null;
    }
    timeline.isDone = isDone;
    timeline.isGone = card.hasDeleteTime() || event.getType() == EventType.EVENT_TYPE_LEFT;
    count(timeline.lane, time, -1);
    timeline.lane = timeline.isGone || (card.getArchived() && !isDone) ? -1 : lane;
    count(timeline.lane, time, 1);
  }

  private void count(int lane, Instant time, int difference) {
    if (lane >= 0) {
      arrivals[Math.max(0, dayOf(time))][lane] += difference;
    }
  }

  /** Another node's clock may be a little ahead. */
  private int dayOf(Instant time) {
    return (int)
        Math.min(
            arrivals.length - 1,
            ChronoUnit.DAYS.between(firstDay, LocalDate.ofInstant(time, zone)));
  }

  private MeasureFlowResponse toResponse() {
    int[] finished = new int[arrivals.length];
    List<Duration> cycles = new ArrayList<>();
    List<Duration> leads = new ArrayList<>();
    for (CardTimeline timeline : timelines.values()) {
      if (timeline.finished != null && !timeline.isGone && dayOf(timeline.finished) >= 0) {
        finished[dayOf(timeline.finished)]++;
        leads.add(Duration.between(timeline.created, timeline.finished));
        if (timeline.started != null) {
          cycles.add(Duration.between(timeline.started, timeline.finished));
        }
      }
    }
    MeasureFlowResponse.Builder response =
        MeasureFlowResponse.newBuilder()
            .addAllLanes(lanes)
            .setCycleTime(percentilesOf(cycles))
            .setLeadTime(percentilesOf(leads))
            .addAllAgeing(ageing())
            .setRevision(context.revision());
    int[] counts = new int[lanes.size()];
    for (int day = 0; day < arrivals.length; day++) {
      int[] today = arrivals[day];
      Arrays.setAll(counts, lane -> counts[lane] + today[lane]);
      response
          .addDaysBuilder()
          .setDate(firstDay.plusDays(day).toString())
          .addAllCardCounts(Ints.asList(counts))
          .setFinished(finished[day]);
    }
    return response.build();
  }

  private static Percentiles percentilesOf(List<Duration> times) {
    if (times.isEmpty()) {
      return Percentiles.getDefaultInstance();
    }
    List<Duration> sorted = times.stream().sorted().toList();
    IntFunction<com.google.protobuf.Duration> at =
        percent -> Times.toMessage(sorted.get((sorted.size() * percent + 99) / 100 - 1));
    return Percentiles.newBuilder()
        .setCount(sorted.size())
        .setMedian(at.apply(50))
        .setP85(at.apply(85))
        .setP95(at.apply(95))
        .build();
  }

  private List<AgeingCard> ageing() {
    Map<String, Instant> starts = new HashMap<>();
    timelines.forEach(
        (id, timeline) -> {
          if (timeline.started != null
              && timeline.lane >= 0
              && lanes.get(timeline.lane).getCategory() == LANE_CATEGORY_ACTIVE) {
            starts.put(id, timeline.started);
          }
        });
    var oldest =
        starts.entrySet().stream()
            .sorted(
                Map.Entry.<String, Instant>comparingByValue()
                    .thenComparing(Map.Entry.comparingByKey()))
            .limit(MAX_AGEING)
            .toList();
    context.prefetch(BoardStores.CARD, Lists.transform(oldest, Map.Entry::getKey));
    return oldest.stream()
        .flatMap(
            start ->
                context.find(BoardStores.CARD, start.getKey()).stream()
                    .map(
                        card ->
                            AgeingCard.newBuilder()
                                .setCardId(card.getId())
                                .setNumber(card.getNumber())
                                .setTitle(Texts.cut(card.getTitle(), 200))
                                .setLaneId(card.getLaneId())
                                .setAge(
                                    Times.toMessage(
                                        Duration.between(start.getValue(), context.now())))
                                .build()))
        .toList();
  }
}
