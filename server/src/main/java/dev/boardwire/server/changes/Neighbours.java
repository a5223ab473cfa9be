package dev.boardwire.server.changes;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.Message;
import dev.boardwire.server.changes.Ranks.Ranked;
import dev.boardwire.server.platform.database.Pipeline;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/**
 * Finds the rank next to a place, as it will be once the waiting changes are written, but without
 * writing them. It looks up the places of a whole group in one statement.
 */
final class Neighbours<M extends Message> {
  /** More than one, since the nearest may itself be moving. */
  private static final int FETCHED = 3;

  private static final String QUERY =
      """
      select given.number, near.id, near.rank
      from unnest(?::uuid[], ?::bigint[]) with ordinality given(parent_id, rank, number),
        lateral (select id, rank from %s
          where workspace_id = ?::uuid and %s = given.parent_id and rank %s given.rank
          order by rank %s limit %d) near""";

  private static final Map<List<Object>, String> QUERIES = new ConcurrentHashMap<>();

  private record Place(String parentId, long rank, boolean upward) {}

  private record Expected(String anchorId, boolean upward) {}

  private final Ordering<M> ordering;
  private final WorkingSet rows;
  private final Connection connection;
  private final String workspaceId;
  private final List<Expected> expected = new ArrayList<>();
  private final Map<Place, List<Ranked>> stored = new HashMap<>();

  Neighbours(Ordering<M> ordering, WorkingSet rows, Connection connection, String workspaceId) {
    this.ordering = ordering;
    this.rows = rows;
    this.connection = connection;
    this.workspaceId = workspaceId;
  }

  void expect(String anchorId, boolean upward) {
    expected.add(new Expected(anchorId, upward));
  }

  /** Forgets what the database held, since it has been written to. */
  void forget() {
    stored.clear();
  }

  /** Returns the nearest rank beyond the given one, or the floor or ceiling if there is none. */
  long next(String parentId, long rank, boolean upward, String movingId) {
    Place place = new Place(parentId, rank, upward);
    if (!stored.containsKey(place)) {
      fetch(place);
    }
    List<Ranked> fetched = requireNonNull(stored.get(place));
    List<Long> beyond = new ArrayList<>();
    for (Ranked sibling : fetched) {
      if (!sibling.id().equals(movingId) && !rows.isChanged(ordering.store(), sibling.id())) {
        beyond.add(sibling.rank());
      }
    }
    if (beyond.isEmpty() && fetched.size() == FETCHED) {
      rows.flush();
      return next(parentId, rank, upward, movingId);
    }
    rows.forEachChanged(
        ordering.store(),
        (id, sibling) -> {
          if (ordering.parentOf(sibling).equals(parentId) && !id.equals(movingId)) {
            long other = ordering.rankOf(sibling);
            if (upward ? other > rank : other < rank) {
              beyond.add(other);
            }
          }
        });
    beyond.add(upward ? Ranks.CEILING : Ranks.FLOOR);
    return upward ? Collections.min(beyond) : Collections.max(beyond);
  }

  private void fetch(Place needed) {
    Set<Place> places = new LinkedHashSet<>(List.of(needed));
    for (Expected each : expected) {
      M anchor = rows.peek(ordering.store(), each.anchorId());
      if (anchor != null) {
        places.add(new Place(ordering.parentOf(anchor), ordering.rankOf(anchor), each.upward()));
      }
    }
    expected.clear();
    places.forEach(place -> stored.put(place, new ArrayList<>()));
    Pipeline pipeline = new Pipeline(connection);
    places.stream()
        .collect(Collectors.groupingBy(Place::upward))
        .forEach((upward, facing) -> query(pipeline, upward, facing));
    pipeline.run();
  }

  private void query(Pipeline pipeline, boolean upward, List<Place> places) {
    pipeline.query(
        QUERIES.computeIfAbsent(List.of(ordering, upward), key -> render(upward)),
        row ->
            requireNonNull(stored.get(places.get(row.getInt(1) - 1)))
                .add(new Ranked(row.getString(2), row.getLong(3))),
        places.stream().map(Place::parentId).toArray(String[]::new),
        places.stream().mapToLong(Place::rank).toArray(),
        workspaceId);
  }

  private String render(boolean upward) {
    return QUERY.formatted(
        ordering.store().table().getName(),
        ordering.parentColumnName(),
        upward ? ">" : "<",
        upward ? "asc" : "desc",
        FETCHED);
  }
}
