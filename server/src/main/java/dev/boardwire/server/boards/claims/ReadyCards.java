package dev.boardwire.server.boards.claims;

import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.database.Pipeline;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Finds the cards of a lane that can be claimed, with a label or any. Its indexes hold no card that
 * is claimed, blocked or of another label, and order those that wait for a time by that time. So
 * the cost does not grow with any of them.
 */
record ReadyCards(String laneId, String labelId) {
  /**
   * Of the cards whose start or pause has passed, so many that have waited longest are put in lane
   * order.
   */
  private static final int DUE_CARDS = 1000;

  private static final String UNTIMED =
      "first_day = '-infinity' and first_time = '-infinity' order by rank";
  private static final String IN_TIME_ORDER = " order by first_day, first_time, rank";
  private static final String TIMED =
      "first_day = '-infinity' and first_time > '-infinity' and first_time <= ?::timestamptz order by first_time, rank";
  private static final String DATED =
      "first_day > '-infinity' and first_day <= ?::date and first_time <= ?::timestamptz"
          + IN_TIME_ORDER;

  /** Returns the ids of the first ready cards, from the top of the lane. */
  List<String> first(ReadContext context, int max) {
    String now = context.now().toString();
    Map<Long, String> idsByRank = new TreeMap<>();
    Pipeline.RowReader reader = row -> idsByRank.put(row.getLong(1), row.getString(2));
    inIndexOrder(
        context,
        pipeline -> {
          select(context, pipeline, "rank, id", UNTIMED, max, reader);
          select(context, pipeline, "rank, id", TIMED, DUE_CARDS, reader, now);
          select(context, pipeline, "rank, id", DATED, DUE_CARDS, reader, today(context), now);
        });
    return idsByRank.values().stream().limit(max).toList();
  }

  /** Returns the next time at which a card may become ready by time alone. */
  Optional<Instant> nextTime(ReadContext context) {
    String now = context.now().toString();
    ZoneId zone = PreferenceManager.zoneOfWorkspace(context);
    List<Instant> times = new ArrayList<>();
    Pipeline.RowReader time = row -> times.add(row.getObject(1, OffsetDateTime.class).toInstant());
    inIndexOrder(
        context,
        pipeline -> {
          select(
              context,
              pipeline,
              "first_time",
              "first_day = '-infinity' and first_time > ?::timestamptz order by first_time",
              1,
              time,
              now);
          select(
              context,
              pipeline,
              "first_time",
              "first_day > '-infinity' and first_day <= ?::date and first_time > ?::timestamptz"
                  + IN_TIME_ORDER,
              DUE_CARDS,
              time,
              today(context),
              now);
          select(
              context,
              pipeline,
              "first_day",
              "first_day > ?::date order by first_day",
              1,
              row -> times.add(row.getObject(1, LocalDate.class).atStartOfDay(zone).toInstant()),
              today(context));
        });
    return times.stream().min(Comparator.naturalOrder());
  }

  private static String today(ReadContext context) {
    return LocalDate.ofInstant(context.now(), PreferenceManager.zoneOfWorkspace(context))
        .toString();
  }

  /** Without statistics, the planner would as soon read a whole lane and sort it. */
  private static void inIndexOrder(ReadContext context, Consumer<Pipeline> queries) {
    context.rows.flush();
    Pipeline pipeline = context.rows.pipeline().add("set local enable_sort = off");
    queries.accept(pipeline);
    pipeline.add("set local enable_sort = default").run();
  }

  private void select(
      ReadContext context,
      Pipeline pipeline,
      String columns,
      String rest,
      int limit,
      Pipeline.RowReader reader,
      String... values) {
    List<Object> parameters = new ArrayList<>(labelId.isEmpty() ? List.of() : List.of(labelId));
    Collections.addAll(parameters, context.workspaceId(), laneId);
    Collections.addAll(parameters, values);
    parameters.add(limit);
    pipeline.query(
        "select %s from %s workspace_id = ?::uuid and lane_id = ?::uuid and %s limit ?"
            .formatted(
                columns,
                labelId.isEmpty()
                    ? "free_cards where"
                    : "free_card_labels where label_id = ?::uuid and",
                rest),
        reader,
        parameters.toArray());
  }
}
