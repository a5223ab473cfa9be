package dev.boardwire.server.engine.store;

import com.google.common.collect.Range;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the rank next to a place, as it is after the changes that still wait to be written. It asks
 * the database only about places that it does not know, and about a whole group's in one statement.
 */
public final class RankIndex<M extends Message> {
  /** More than one, since the nearest may itself be moving. */
  private static final int FETCHED = 4;

  private static final int BYTES_PER_RANK = 64;

  /** The places are given either by parent and rank, or as those of rows. */
  private static final String QUERY =
      """
      select place.parent_id, place.rank, array(
        select rank from %2$s
        where workspace_id = ?::uuid and %3$s = place.parent_id and rank %4$s place.rank
        order by rank %5$s limit %6$d)
      from (%1$s) place\
      """;

  private static final String GIVEN_PLACE = "select ?::uuid parent_id, ?::bigint rank";

  private static final String PLACES_OF_ROWS =
      "select found.* from (select ?::uuid as id) workspace, unnest(?::uuid[]) given(id), %s found";
  private static final Map<List<Object>, String> QUERIES = new ConcurrentHashMap<>();

  private final SiblingOrder<M> ordering;
  private final WorkingSet rows;
  private final String workspaceId;
  private final Map<Boolean, Set<String>> expectedAnchors = new HashMap<>();
  private final Map<String, KnownRanks> byParent = new HashMap<>();
  private int rankCount;

  RankIndex(SiblingOrder<M> ordering, WorkingSet rows, String workspaceId) {
    this.ordering = ordering;
    this.rows = rows;
    this.workspaceId = workspaceId;
  }

  public void expect(String anchorId, boolean upward) {
    M anchor = rows.findLoaded(ordering.store(), anchorId);
    if (anchor == null
        || known(ordering.parentOf(anchor), ordering.rankOf(anchor), upward).isEmpty()) {
      Set<String> anchors = expectedAnchors.computeIfAbsent(upward, key -> new HashSet<>());
      if (anchors.size() < Limits.GROUP_COMMANDS) {
        anchors.add(anchorId);
      }
    }
  }

  /** Fetches the prefetched ranks. Call it only when no change waits to be written. */
  void fetchExpected(Pipeline pipeline) {
    expectedAnchors.forEach(
        (upward, ids) ->
            pipeline.query(
                sql(true, upward),
                row -> learn(row, upward),
                workspaceId,
                workspaceId,
                ids.toArray(String[]::new)));
    expectedAnchors.clear();
  }

  /** Returns the nearest rank beyond the given one, or the floor or ceiling if there is none. */
  public long next(String parentId, long rank, boolean upward) {
    if (known(parentId, rank, upward).isEmpty()) {
      Pipeline pipeline = rows.pipeline();
      rows.writeTo(pipeline);
      pipeline
          .query(sql(false, upward), row -> learn(row, upward), workspaceId, parentId, rank)
          .run();
    }
    return known(parentId, rank, upward).orElseThrow();
  }

  /** Follows a change to a row. Null means that there was none, or is none now. */
  void follow(@Nullable M before, @Nullable M after) {
    if (before != null
        && after != null
        && ordering.rankOf(before) == ordering.rankOf(after)
        && ordering.parentOf(before).equals(ordering.parentOf(after))) {
      return;
    }
    if (before != null) {
      edit(byParent.get(ordering.parentOf(before)), ranks -> ranks.remove(ordering.rankOf(before)));
    }
    if (after != null) {
      edit(byParent.get(ordering.parentOf(after)), ranks -> ranks.add(ordering.rankOf(after)));
    }
  }

  /**
   * Follows a respacing. The row that it made room for is still at its old place, if it has one.
   */
  public void followRespacing(String parentId, List<Long> chain, @Nullable M moving) {
    long low = chain.get(0);
    long high = chain.get(chain.size() - 1);
    edit(byParent.get(parentId), ranks -> ranks.forgetBetween(low, high));
    // The chain leaves that row out, and may have given its rank to another.
    if (moving == null
        || !ordering.parentOf(moving).equals(parentId)
        || !Range.open(low, high).contains(ordering.rankOf(moving))) {
      link(parentId, chain);
    }
  }

  void forget() {
    byParent.clear();
    rankCount = 0;
  }

  /** Roughly the heap that it takes. */
  long bytes() {
    return (rankCount + 6L * byParent.size()) * BYTES_PER_RANK;
  }

  private OptionalLong known(String parentId, long rank, boolean upward) {
    KnownRanks ranks = byParent.get(parentId);
    return ranks == null ? OptionalLong.empty() : ranks.next(rank, upward);
  }

  private void learn(ResultSet row, boolean upward) throws SQLException {
    List<Long> chain = new ArrayList<>(List.of(row.getLong(2)));
    Collections.addAll(chain, (Long[]) row.getArray(3).getArray());
    if (chain.size() <= FETCHED) {
      chain.add(upward ? SiblingOrder.CEILING : SiblingOrder.FLOOR);
    }
    link(row.getString(1), chain);
  }

  private void link(String parentId, List<Long> chain) {
    edit(
        byParent.computeIfAbsent(parentId, key -> new KnownRanks()),
        ranks -> {
          for (int index = 1; index < chain.size(); index++) {
            ranks.link(chain.get(index - 1), chain.get(index));
          }
        });
  }

  private void edit(@Nullable KnownRanks ranks, Consumer<KnownRanks> edit) {
    if (ranks != null) {
      rankCount -= ranks.size();
      edit.accept(ranks);
      rankCount += ranks.size();
    }
  }

  private String sql(boolean ofRows, boolean upward) {
    String table = ordering.store().table().getName();
    String parent = ordering.parentColumnName();
    return QUERIES.computeIfAbsent(
        List.of(table, parent, ofRows, upward),
        key ->
            QUERY.formatted(
                ofRows
                    ? PLACES_OF_ROWS.formatted(
                        Sql.byKey(table, parent + " parent_id, rank", "workspace.id", "given.id"))
                    : GIVEN_PLACE,
                table,
                parent,
                upward ? ">" : "<",
                upward ? "asc" : "desc",
                FETCHED));
  }
}
