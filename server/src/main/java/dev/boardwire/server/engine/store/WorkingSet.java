package dev.boardwire.server.engine.store;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.RowMapping;
import dev.boardwire.server.platform.rpc.ProtoFields;
import java.sql.Connection;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jooq.DSLContext;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one workspace that have been read or changed. Changes wait here, so that a whole
 * group of commands is written with one statement per table, and so that a refused command can be
 * undone without the database's help.
 *
 * <p>After a commit, what it holds stays true for as long as the workspace is at that revision. So
 * the next group goes on with it, and a busy workspace's writes need few reads.
 */
public final class WorkingSet {
  /** The heap size past which the set forgets the rows that it can read again. */
  private static final int MAX_BYTES = 16 * Limits.MEBIBYTE;

  /** Roughly what the objects of a row take, beyond their content. */
  private static final int BYTES_PER_ROW = 800;

  private static final int MAX_UNANNOUNCED = 32;

  /** After another node has written, it is expected to do so again for this many commits. */
  private static final int CONTENDED_COMMITS = 4;

  /** A row as the database has it and as it should be. Null means that there is none. */
  private static final class CachedRow<M> {
    @Nullable M stored;
    @Nullable M current;
    boolean isUsed;
  }

  private record RowKey(Store<?> store, String id) {}

  /** A change to a row, with what it takes to undo it. */
  private record Put<M extends Message>(
      Rows<M> rows, String id, CachedRow<M> slot, @Nullable M before, boolean wasUnchanged) {}

  /**
   * A point that a command can go back to. The database learns of it only if the command uses that
   * meanwhile.
   */
  private static final class Savepoint {
    final int puts;

    /**
     * Once the database has the savepoint, this brings back the changes that were waiting at it.
     */
    @Nullable List<Runnable> waiting;

    Savepoint(int puts) {
      this.puts = puts;
    }
  }

  private static final class Rows<M extends Message> {
    final Store<M> store;
    final Map<String, CachedRow<M>> slots = new HashMap<>();
    final Map<String, CachedRow<M>> changed = new LinkedHashMap<>();
    final Set<String> expected = new LinkedHashSet<>();
    final Map<SiblingOrder<M>, RankIndex<M>> neighbours = new HashMap<>();

    Rows(Store<M> store) {
      this.store = store;
    }
  }

  private final String workspaceId;
  private final Map<Store<?>, Rows<?>> tables = new LinkedHashMap<>();
  private final List<Put<?>> puts = new ArrayList<>();
  private final Deque<Savepoint> savepoints = new ArrayDeque<>();
  private @Nullable Supplier<Connection> connection;

  /** The rows that commands have needed without naming them first, such as their board's. */
  private final Set<RowKey> unannounced = new HashSet<>();

  private int commitsUntilUncontended;
  private long undisturbedCommits;
  private long revision = -1;
  private long rowBytes;
  private boolean undoable = true;

  public WorkingSet(String workspaceId) {
    this.workspaceId = workspaceId;
  }

  /** Sets where the transaction comes from. The source is asked before anything is changed. */
  public void useConnection(Supplier<Connection> source) {
    connection = source;
  }

  public Connection connection() {
    return requireNonNull(connection).get();
  }

  /** Returns how many commits in a row there have been with no other node's between them. */
  public long undisturbedCommits() {
    return undisturbedCommits;
  }

  /**
   * Call it before a group's prefetches. While another node writes too, what is here will be stale,
   * so all that the group is likely to need is fetched in the round trip that takes the lock.
   */
  public void beforeLocking() {
    if (!isContended()) {
      return;
    }
    unannounced.removeIf(
        key -> {
          CachedRow<?> slot = rowsOf(key.store()).slots.get(key.id());
          return slot == null || !slot.isUsed;
        });
    forgetUnchanged();
    unannounced.forEach(key -> prefetch(key.store(), key.id()));
  }

  /** Tells whether another node has written lately, and so is likely to hold the lock now. */
  public boolean isContended() {
    return commitsUntilUncontended > 0;
  }

  /** Every write raises the revision, so the same revision means that no other node has written. */
  public void confirm(long lockedRevision) {
    if (lockedRevision != revision) {
      commitsUntilUncontended = revision < 0 ? 0 : CONTENDED_COMMITS;
      undisturbedCommits = 0;
      forgetUnchanged();
    }
  }

  public void committedAt(long committedRevision) {
    revision = committedRevision;
    undisturbedCommits++;
    commitsUntilUncontended = Math.max(0, commitsUntilUncontended - 1);
    puts.clear();
    tables.values().forEach(rows -> rows.expected.clear());
    keepWithinBound();
  }

  public Pipeline pipeline() {
    return new Pipeline(connection());
  }

  @SuppressWarnings("unchecked") // Each store is the key of its own rows.
  private <M extends Message> Rows<M> rowsOf(Store<M> store) {
    return (Rows<M>) tables.computeIfAbsent(store, key -> new Rows<>(store));
  }

  public <M extends Message> RankIndex<M> neighboursIn(SiblingOrder<M> ordering) {
    return rowsOf(ordering.store())
        .neighbours
        .computeIfAbsent(ordering, key -> new RankIndex<>(ordering, this, workspaceId));
  }

  /** Notes a row that will be needed, to be fetched with the next one of its table. */
  public void prefetch(Store<?> store, String id) {
    rowsOf(store).expected.add(id);
  }

  /** Adds the statements that fetch what is expected, or as much as a full group of moves needs. */
  public void fetchPrefetched(Pipeline pipeline) {
    for (Rows<?> rows : tables.values()) {
      fetchPrefetched(pipeline, rows, 2 * Limits.GROUP_COMMANDS);
      rows.neighbours.values().forEach(each -> each.fetchExpected(pipeline));
    }
  }

  /** A row that is here stays expected, in case it is forgotten before it is needed. */
  private <M extends Message> void fetchPrefetched(Pipeline pipeline, Rows<M> rows, int max) {
    List<String> ids =
        rows.expected.stream().filter(id -> !rows.slots.containsKey(id)).limit(max).toList();
    if (!ids.isEmpty()) {
      rows.store
          .mapping()
          .loadShort(
              pipeline,
              workspaceId,
              ids,
              row -> remember(rows, rows.store.idOf(row), row),
              id -> remember(rows, id, null));
      ids.forEach(rows.expected::remove);
    }
  }

  public <M extends Message> @Nullable M find(Store<M> store, String id) {
    CachedRow<M> slot = slot(rowsOf(store), id);
    slot.isUsed = true;
    return slot.current;
  }

  /** Finds a row that is loaded already, without asking the database. */
  <M extends Message> @Nullable M findLoaded(Store<M> store, String id) {
    CachedRow<M> slot = rowsOf(store).slots.get(id);
    return slot == null ? null : slot.current;
  }

  private <M extends Message> CachedRow<M> slot(Rows<M> rows, String id) {
    CachedRow<M> slot = rows.slots.get(id);
    if (slot != null) {
      return slot;
    }
    keepWithinBound();
    if (isContended() && unannounced.size() < MAX_UNANNOUNCED) {
      unannounced.add(new RowKey(rows.store, id));
    }
    if (!rows.expected.isEmpty()) {
      rows.expected.add(id);
      Pipeline pipeline = pipeline();
      fetchPrefetched(pipeline, rows, Limits.PAGE_ITEMS);
      pipeline.run();
      slot = rows.slots.get(id);
    }
    if (slot == null) {
      M row = rows.store.mapping().load(connection(), workspaceId, id);
      // The database would take an id in capitals too, and give one row two slots.
      slot = remember(rows, id, row != null && rows.store.idOf(row).equals(id) ? row : null);
    }
    return slot;
  }

  @CanIgnoreReturnValue
  private <M extends Message> CachedRow<M> remember(Rows<M> rows, String id, @Nullable M row) {
    return rows.slots.computeIfAbsent(
        id,
        key -> {
          CachedRow<M> slot = new CachedRow<>();
          slot.stored = row;
          slot.current = row;
          rowBytes += BYTES_PER_ROW + sizeOf(row);
          return slot;
        });
  }

  private static int sizeOf(@Nullable Message row) {
    return row == null ? 0 : row.getSerializedSize();
  }

  /** Adds a row whose id is new. */
  public <M extends Message> void insert(Store<M> store, M row) {
    String id = store.idOf(row);
    remember(rowsOf(store), id, null);
    put(store, id, row);
  }

  /** Replaces a row, or with null removes it. */
  public <M extends Message> void put(Store<M> store, String id, @Nullable M row) {
    Rows<M> rows = rowsOf(store);
    CachedRow<M> slot = slot(rows, id);
    M before = slot.current;
    boolean wasUnchanged = rows.changed.put(id, slot) == null;
    set(rows, slot, row);
    puts.add(new Put<>(rows, id, slot, before, wasUnchanged));
  }

  private <M extends Message> void set(Rows<M> rows, CachedRow<M> slot, @Nullable M row) {
    rows.neighbours.values().forEach(each -> each.follow(slot.current, row));
    rowBytes += sizeOf(row) - sizeOf(slot.current);
    slot.current = row;
  }

  /** Starts a command, whose changes can be undone until some reach the database. */
  public void mark() {
    puts.clear();
    undoable = true;
  }

  /** Undoes what was changed since the mark, and tells whether that was possible. */
  @CanIgnoreReturnValue
  public boolean undo() {
    savepoints.clear();
    if (undoable) {
      undoTo(0);
    }
    return undoable;
  }

  private void undoTo(int count) {
    while (puts.size() > count) {
      undo(puts.remove(puts.size() - 1));
    }
  }

  private <M extends Message> void undo(Put<M> put) {
    set(put.rows(), put.slot(), put.before());
    if (put.wasUnchanged()) {
      put.rows().changed.remove(put.id());
    }
  }

  /**
   * Starts a savepoint, which one of {@link #releaseSavepoint} and {@link #rollBackToSavepoint}
   * must end. They nest.
   */
  public void setSavepoint() {
    savepoints.addLast(new Savepoint(puts.size()));
  }

  /** Ends the latest savepoint, and keeps what has been done since. */
  public void releaseSavepoint() {
    if (savepoints.removeLast().waiting != null) {
      pipeline().add("release command").run();
    }
  }

  /** Ends the latest savepoint, and undoes what has been done since, here and in the database. */
  public void rollBackToSavepoint() {
    Savepoint savepoint = savepoints.removeLast();
    if (savepoint.waiting == null) {
      undoTo(savepoint.puts);
      return;
    }
    pipeline().add("rollback to command").add("release command").run();
    tables.values().forEach(rows -> rows.changed.clear());
    puts.clear();
    forgetUnchanged();
    savepoint.waiting.forEach(Runnable::run);
  }

  /**
   * Gives the database the savepoints that it lacks. They come before all that waits, so each keeps
   * its own copy of what waited at it.
   */
  private void sendSavepoints(Pipeline pipeline) {
    for (Savepoint savepoint : savepoints) {
      if (savepoint.waiting == null) {
        Map<CachedRow<?>, Put<?>> firstSince = new HashMap<>();
        puts.subList(savepoint.puts, puts.size())
            .forEach(put -> firstSince.putIfAbsent(put.slot(), put));
        List<Runnable> waiting = new ArrayList<>();
        tables.values().forEach(rows -> copyWaiting(rows, firstSince, waiting));
        savepoint.waiting = waiting;
        pipeline.add("savepoint command");
      }
    }
  }

  @SuppressWarnings("unchecked") // A row's changes are of its own type.
  private <M extends Message> void copyWaiting(
      Rows<M> rows, Map<CachedRow<?>, Put<?>> firstSince, List<Runnable> waiting) {
    rows.changed.forEach(
        (id, slot) -> {
          Put<M> later = (Put<M>) firstSince.get(slot);
          if (later == null || !later.wasUnchanged()) {
            M stored = slot.stored;
            M value = later == null ? slot.current : later.before();
            waiting.add(
                () -> {
                  CachedRow<M> again = remember(rows, id, stored);
                  rows.changed.put(id, again);
                  set(rows, again, value);
                });
          }
        });
  }

  /** Writes the waiting changes, so that a query can see them. */
  public void flush() {
    Pipeline pipeline = pipeline();
    writeTo(pipeline);
    pipeline.run();
  }

  public void writeTo(Pipeline pipeline) {
    sendSavepoints(pipeline);
    undoable &= puts.isEmpty();
    puts.clear();
    tables.values().forEach(rows -> writeTo(pipeline, rows));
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

  /** Returns SQL that sees every change so far, and after whose writes this set stays true. */
  public DSLContext sql() {
    flush();
    return new WriteDetectingSql(this);
  }

  /**
   * Notes that a statement is about to change the database directly, which this set cannot undo.
   */
  public void beforeDirectWrite(boolean mayChangeStoredRows) {
    flush();
    undoable = false;
    if (mayChangeStoredRows) {
      forgetUnchanged();
    }
  }

  /**
   * Notes that a statement is about to set one field of some rows, to these values by id. A busy
   * board is respaced often, and must not be read again each time.
   */
  public <M extends Message> void bypass(
      Store<M> store, FieldDescriptor field, Map<String, ?> values) {
    flush();
    undoable = false;
    values.forEach(
        (id, value) -> {
          CachedRow<M> slot = rowsOf(store).slots.get(id);
          if (slot != null && slot.current != null) {
            M row = ProtoFields.edit(slot.current, builder -> builder.setField(field, value));
            rowBytes += sizeOf(row) - sizeOf(slot.current);
            slot.stored = row;
            slot.current = row;
          }
        });
  }

  /** Roughly the heap that it takes. */
  public long bytes() {
    long bytes = rowBytes;
    for (Rows<?> rows : tables.values()) {
      bytes += rows.neighbours.values().stream().mapToLong(RankIndex::bytes).sum();
    }
    return bytes;
  }

  private void keepWithinBound() {
    if (bytes() > MAX_BYTES) {
      forgetUnchanged();
    }
  }

  private void forgetUnchanged() {
    rowBytes = 0;
    for (Rows<?> rows : tables.values()) {
      rows.slots.keySet().retainAll(rows.changed.keySet());
      rows.slots.values().forEach(slot -> rowBytes += BYTES_PER_ROW + sizeOf(slot.current));
      rows.neighbours.values().forEach(RankIndex::forget);
    }
  }
}
