package dev.boardwire.server.changes;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.RowMapping;
import java.sql.Connection;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The rows that a transaction has read or changed. Changes wait here, so that a whole group of
 * commands is written with one statement per table, and so that a refused command can be undone
 * without the database's help.
 */
final class WorkingSet {
  private static final int MOST_UNCHANGED_BYTES = 4 * Limits.MEBIBYTE;
  private static final int MOST_KEPT_BYTES = 256 * Limits.KIBIBYTE;

  /** One row as the database has it and as it should be. Null means that there is none. */
  private static final class Slot<M> {
    @Nullable M stored;
    @Nullable M current;
  }

  private static final class Rows<M extends Message> {
    final Store<M> store;
    final Map<String, Slot<M>> slots = new HashMap<>();
    final Map<String, Slot<M>> changed = new LinkedHashMap<>();
    final Set<String> expected = new LinkedHashSet<>();

    Rows(Store<M> store) {
      this.store = store;
    }
  }

  private final Connection connection;
  private final String workspaceId;
  private final Map<Store<?>, Rows<?>> tables = new LinkedHashMap<>();
  private final Map<Ordering<?>, Neighbours<?>> neighbours = new HashMap<>();
  private final Deque<Runnable> undoSteps = new ArrayDeque<>();
  private long loadedBytes;
  private boolean undoable = true;

  WorkingSet(Connection connection, String workspaceId) {
    this.connection = connection;
    this.workspaceId = workspaceId;
  }

  @SuppressWarnings("unchecked") // Each store is the key of its own rows.
  private <M extends Message> Rows<M> rowsOf(Store<M> store) {
    return (Rows<M>) tables.computeIfAbsent(store, key -> new Rows<>(store));
  }

  @SuppressWarnings("unchecked") // Each ordering is the key of its own neighbours.
  <M extends Message> Neighbours<M> neighboursIn(Ordering<M> ordering) {
    return (Neighbours<M>)
        neighbours.computeIfAbsent(
            ordering, key -> new Neighbours<>(ordering, this, connection, workspaceId));
  }

  /** Notes a row that will be needed, to be fetched with the next one of its table. */
  void expect(Store<?> store, String id) {
    rowsOf(store).expected.add(id);
  }

  /** Adds the statements that fetch what is expected, or as much as a full group of moves needs. */
  void fetchExpected(Pipeline pipeline) {
    tables.values().stream()
        .filter(rows -> !rows.store.is(Store.Trait.KEPT))
        .forEach(rows -> fetchExpected(pipeline, rows, 2 * Limits.GROUP_COMMANDS));
    neighbours.values().forEach(each -> each.fetchExpected(pipeline));
  }

  private <M extends Message> void fetchExpected(Pipeline pipeline, Rows<M> rows, int most) {
    rows.expected.removeAll(rows.slots.keySet());

    List<String> ids = rows.expected.stream().limit(most).toList();
    if (!ids.isEmpty()) {
      rows.store
          .mapping()
          .loadShort(pipeline, workspaceId, ids, row -> remember(rows, rows.store.idOf(row), row));
      ids.forEach(rows.expected::remove);
    }
  }

  <M extends Message> @Nullable M find(Store<M> store, String id) {
    return slot(rowsOf(store), id).current;
  }

  private <M extends Message> Slot<M> slot(Rows<M> rows, String id) {
    Slot<M> slot = rows.slots.get(id);
    if (slot != null) {
      return slot;
    }
    if (loadedBytes > MOST_UNCHANGED_BYTES) {
      forgetUnchanged();
    }
    if (!rows.expected.isEmpty()) {
      rows.expected.add(id);
      Pipeline pipeline = new Pipeline(connection);
      fetchExpected(pipeline, rows, Limits.PAGE_ITEMS);
      pipeline.run();
      slot = rows.slots.get(id);
    }
    if (slot == null) {
      M row = rows.store.mapping().load(connection, workspaceId, id);
      // The database would take an id in capitals too, and give one row two slots.
      slot = remember(rows, id, row != null && rows.store.idOf(row).equals(id) ? row : null);
    }
    return slot;
  }

  @CanIgnoreReturnValue
  private <M extends Message> Slot<M> remember(Rows<M> rows, String id, @Nullable M row) {
    Slot<M> slot = new Slot<>();
    slot.stored = row;
    slot.current = row;
    loadedBytes += row == null ? 0 : row.getSerializedSize();
    return Objects.requireNonNullElse(rows.slots.putIfAbsent(id, slot), slot);
  }

  /** Adds a row whose id is new. */
  <M extends Message> void insert(Store<M> store, M row) {
    String id = store.idOf(row);
    remember(rowsOf(store), id, null);
    put(store, id, row);
  }

  /** Replaces a row, or with null removes it. */
  <M extends Message> void put(Store<M> store, String id, @Nullable M row) {
    Rows<M> rows = rowsOf(store);
    Slot<M> slot = slot(rows, id);
    M before = slot.current;
    boolean wasUnchanged = rows.changed.put(id, slot) == null;
    slot.current = row;
    undoSteps.push(
        () -> {
          slot.current = before;
          if (wasUnchanged) {
            rows.changed.remove(id);
          }
        });
  }

  boolean isChanged(Store<?> store, String id) {
    return rowsOf(store).changed.containsKey(id);
  }

  /** Hands over the rows that the database does not yet have as they are. */
  <M extends Message> void forEachChanged(Store<M> store, BiConsumer<String, M> taker) {
    rowsOf(store)
        .changed
        .forEach(
            (id, slot) -> {
              if (slot.current != null) {
                taker.accept(id, slot.current);
              }
            });
  }

  /** Starts a command, whose changes can be undone until some reach the database. */
  void mark() {
    undoSteps.clear();
    undoable = true;
  }

  /** Undoes what was changed since the mark, and tells whether that was possible. */
  boolean undo() {
    while (undoable && !undoSteps.isEmpty()) {
      undoSteps.pop().run();
    }
    return undoable;
  }

  /** Writes the waiting changes, so that a query can see them. */
  void flush() {
    Pipeline pipeline = new Pipeline(connection);
    writeTo(pipeline);
    pipeline.run();
  }

  void writeTo(Pipeline pipeline) {
    undoable &= undoSteps.isEmpty();
    for (Rows<?> rows : tables.values()) {
      if (!rows.changed.isEmpty()) {
        writeTo(pipeline, rows);
        neighbours.values().forEach(Neighbours::forget);
      }
    }
  }

  private <M extends Message> void writeTo(Pipeline pipeline, Rows<M> rows) {
    List<String> removed = new ArrayList<>();
    List<M> stored = new ArrayList<>();
    List<M> changed = new ArrayList<>();
    List<M> added = new ArrayList<>();
    rows.changed.forEach(
        (id, slot) -> {
          if (slot.current == null) {
            removed.add(id);
          } else if (slot.stored == null) {
            added.add(slot.current);
          } else {
            stored.add(slot.stored);
            changed.add(slot.current);
          }
          slot.stored = slot.current;
        });
    rows.changed.clear();
    // In this order, a unique value that one row gives up is free for the next.
    RowMapping<M> mapping = rows.store.mapping();
    if (!removed.isEmpty()) {
      mapping.delete(pipeline, workspaceId, removed);
    }
    if (!changed.isEmpty()) {
      mapping.update(pipeline, workspaceId, stored, changed);
    }
    if (!added.isEmpty()) {
      mapping.insert(pipeline, workspaceId, added);
    }
  }

  /** Notes that a statement is about to change rows behind this set's back. */
  void bypass() {
    flush();
    undoable = false;
    forgetUnchanged();
    neighbours.values().forEach(Neighbours::forget);
  }

  private void forgetUnchanged() {
    tables.values().forEach(rows -> rows.slots.keySet().retainAll(rows.changed.keySet()));
    loadedBytes = 0;
  }

  /** Rows that stay true after a commit, for as long as the workspace is at that revision. */
  record Kept(long revision, List<Consumer<WorkingSet>> rows, int bytes) {}

  Kept keep(long revision) {
    List<Consumer<WorkingSet>> kept = new ArrayList<>();
    int bytes = 0;
    for (Rows<?> rows : tables.values()) {
      bytes += rows.store.is(Store.Trait.KEPT) ? keep(rows, kept) : 0;
    }
    return bytes > MOST_KEPT_BYTES
        ? new Kept(revision, List.of(), 0)
        : new Kept(revision, kept, bytes);
  }

  private static <M extends Message> int keep(Rows<M> rows, List<Consumer<WorkingSet>> kept) {
    Store<M> store = rows.store;
    int bytes = 0;
    for (Map.Entry<String, Slot<M>> slot : rows.slots.entrySet()) {
      String id = slot.getKey();
      M row = slot.getValue().current;
      if (row != null) {
        bytes += row.getSerializedSize();
        kept.add(next -> next.remember(next.rowsOf(store), id, row));
      }
    }
    return bytes;
  }

  void adopt(Kept kept) {
    kept.rows().forEach(row -> row.accept(this));
  }
}
