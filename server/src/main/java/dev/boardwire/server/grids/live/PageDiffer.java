package dev.boardwire.server.grids.live;

import static dev.boardwire.v1.RowChangeKind.ROW_CHANGE_KIND_CHANGED;
import static dev.boardwire.v1.RowChangeKind.ROW_CHANGE_KIND_ENTERED;
import static dev.boardwire.v1.RowChangeKind.ROW_CHANGE_KIND_LEFT;
import static dev.boardwire.v1.RowChangeKind.ROW_CHANGE_KIND_MOVED;
import static java.util.stream.Collectors.toSet;

import com.google.common.hash.Hashing;
import com.google.protobuf.Message;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.RowChange;
import dev.boardwire.v1.RowChangeKind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Tells how each page differs from the one before, of which it keeps only ids and fingerprints. */
final class PageDiffer {
  private List<String> oldIds = List.of();
  private long[] oldPrints = new long[0];

  static long fingerprintOf(Message message) {
    return Hashing.farmHashFingerprint64().hashBytes(message.toByteArray()).asLong();
  }

  List<RowChange> advanceTo(List<GridRow> after) {
    Map<String, Integer> oldPlaces = new HashMap<>();
    oldIds.forEach(id -> oldPlaces.put(id, oldPlaces.size()));
    Set<String> ids = after.stream().map(GridRow::getId).collect(toSet());
    long[] prints = after.stream().mapToLong(PageDiffer::fingerprintOf).toArray();
    List<RowChange> changes = new ArrayList<>();
    oldIds.stream()
        .filter(id -> !ids.contains(id))
        .forEach(
            id ->
                changes.add(
                    change(ROW_CHANGE_KIND_LEFT, GridRow.newBuilder().setId(id).build(), 0)));
    Set<Integer> unmoved =
        longestRising(
            after.stream().flatMap(row -> Stream.ofNullable(oldPlaces.get(row.getId()))).toList());
    for (int index = 0; index < after.size(); index++) {
      GridRow row = after.get(index);
      Integer oldPlace = oldPlaces.get(row.getId());
      if (oldPlace == null) {
        changes.add(change(ROW_CHANGE_KIND_ENTERED, row, index));
      } else if (!unmoved.contains(oldPlace)) {
        changes.add(change(ROW_CHANGE_KIND_MOVED, row, index));
      } else if (prints[index] != oldPrints[oldPlace]) {
        changes.add(change(ROW_CHANGE_KIND_CHANGED, row, index));
      }
    }
    oldIds = after.stream().map(GridRow::getId).toList();
    oldPrints = prints;
    return changes;
  }

  private static RowChange change(RowChangeKind kind, GridRow row, int index) {
    return RowChange.newBuilder().setKind(kind).setRow(row).setIndex(index).build();
  }

  /** Finds the most rows that have kept their order, so that the fewest are said to have moved. */
  private static Set<Integer> longestRising(List<Integer> places) {
    TreeSet<Integer> ends = new TreeSet<>();
    Map<Integer, Integer> previous = new HashMap<>();
    for (int place : places) {
      Optional.ofNullable(ends.lower(place)).ifPresent(lower -> previous.put(place, lower));
      Optional.ofNullable(ends.higher(place)).ifPresent(ends::remove);
      ends.add(place);
    }
    Set<Integer> rising = new HashSet<>();
    for (Integer place = ends.pollLast(); place != null; place = previous.get(place)) {
      rising.add(place);
    }
    return rising;
  }
}
