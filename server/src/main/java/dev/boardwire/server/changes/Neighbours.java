package dev.boardwire.server.changes;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.Message;
import dev.boardwire.server.changes.Ranks.Ranked;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.database.Pipeline;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Finds the rank next to a place, as it will be once the waiting changes are written, but without
 * writing them. It looks up the places of a whole group in one statement.
 */
final class Neighbours<M extends Message> {
  /** More than one, since the nearest may itself be moving. */
  private static final int FETCHED = 3;

  /** The places are given either by parent and rank, or as those of rows. */
  private static final String QUERY =
      """
      select place.parent_id, place.rank, near.id, near.rank
      from (%s) place left join lateral (select id, rank from %s
          where workspace_id = ?::uuid and %s = place.parent_id and rank %s place.rank
          order by rank %s limit %d) near on true""";

  private static final String GIVEN_PLACE = "select ?::uuid parent_id, ?::bigint rank";
  private static final String PLACES_OF_ROWS =
      "select %s parent_id, rank from %s where workspace_id = ?::uuid and id = any(?::uuid[])";

  private static final Map<List<Object>, String> QUERIES = new ConcurrentHashMap<>();

  private record Place(String parentId, long rank, boolean upward) {}

  private final Ordering<M> ordering;
  private final WorkingSet rows;
  private final Connection connection;
  private final String workspaceId;
  private final Map<Boolean, Set<String>> expectedAnchors = new HashMap<>();
  private final Map<Place, List<Ranked>> stored = new HashMap<>();

  Neighbours(Ordering<M> ordering, WorkingSet rows, Connection connection, String workspaceId) {
    this.ordering = ordering;
    this.rows = rows;
    this.connection = connection;
    this.workspaceId = workspaceId;
  }

  void expect(String anchorId, boolean upward) {
    Set<String> anchors = expectedAnchors.computeIfAbsent(upward, key -> new HashSet<>());
    if (anchors.size() < Limits.GROUP_COMMANDS) {
      anchors.add(anchorId);
    }
  }

  /** Forgets what the database held, since it has been written to. */
  void forget() {
    stored.clear();
  }

  /** Returns the nearest rank beyond the given one, or the floor or ceiling if there is none. */
  long next(String parentId, long rank, boolean upward, String movingId) {
    Place place = new Place(parentId, rank, upward);
    if (!stored.containsKey(place)) {
      Pipeline pipeline = new Pipeline(connection);
      pipeline.query(sql(false, upward), row -> take(row, upward), parentId, rank, workspaceId);
      pipeline.run();
    }
    List<Ranked> fetched = requireNonNull(stored.get(place));
    List<Long> beyond = new ArrayList<>();
    for (Ranked sibling : fetched) {
      if (!sibling.id().equals(movingId) && !rows.isChanged(ordering.store(), sibling.id())) {
        beyond.add(sibling.rank());
      }
    }
    if (beyond.isEmpty() && fetched.size() >= FETCHED) {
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

  void fetchExpected(Pipeline pipeline) {
    expectedAnchors.forEach(
        (upward, ids) ->
            pipeline.query(
                sql(true, upward),
                row -> take(row, upward),
                workspaceId,
                ids.toArray(String[]::new),
                workspaceId));
    expectedAnchors.clear();
  }

  private void take(ResultSet row, boolean upward) throws SQLException {
    List<Ranked> near =
        stored.computeIfAbsent(
            new Place(row.getString(1), row.getLong(2), upward), place -> new ArrayList<>());
    String id = row.getString(3);
    if (id != null) {
      near.add(new Ranked(id, row.getLong(4)));
    }
  }

  private String sql(boolean ofRows, boolean upward) {
    String table = ordering.store().table().getName();
    String parent = ordering.parentColumnName();
    return QUERIES.computeIfAbsent(
        List.of(table, parent, ofRows, upward),
        key ->
            QUERY.formatted(
                ofRows ? PLACES_OF_ROWS.formatted(parent, table) : GIVEN_PLACE,
                table,
                parent,
                upward ? ">" : "<",
                upward ? "asc" : "desc",
                FETCHED));
  }
}
