package dev.boardwire.server.boards.history;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.CHANGES;
import static dev.boardwire.server.platform.schema.Tables.CHECKPOINTS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;
import static dev.boardwire.server.platform.schema.Tables.PAST_ROWS;
import static dev.boardwire.server.platform.schema.Tables.SNAPSHOTS;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Iterables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.LogScanner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.replay.HistoryRetention;
import dev.boardwire.server.engine.replay.LogReplay;
import dev.boardwire.server.engine.write.RowBatcher;
import dev.boardwire.server.engine.write.RowHistory;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Membership;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;

/**
 * Stores whole boards, so that a replay need not start from the beginning, or from what has
 * expired.
 */
public final class Checkpoints implements HistoryRetention.CheckpointWriter {
  private static final int MIN_CHANGES = 1000;
  private static final int REMOVED_ROWS = 5000;

  private final DSLContext sql;
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final BoardResources resources;
  private final BoardReplayer replayer;

  public Checkpoints(
      Database database,
      WriteExecutor writer,
      ReadExecutor reader,
      BoardResources resources,
      BoardReplayer replayer) {
    sql = database.sql();
    this.writer = writer;
    this.reader = reader;
    this.resources = resources;
    this.replayer = replayer;
  }

  /**
   * Stores a checkpoint once there have been more changes than there are cards, so that all take
   * less room than the log.
   */
  void storeIfWorthIt(Caller system, String boardId, long revision) {
    if (reader.run(system, context -> storeIfStartIsLost(context, boardId))) {
      return;
    }
    boolean isWorthIt =
        reader.run(
            system,
            context -> {
              int changes =
                  context
                      .sql()
                      .fetchCount(
                          CHANGES,
                          CHANGES.WORKSPACE_ID.eq(context.workspaceId()),
                          CHANGES.SCOPE_ID.eq(boardId),
                          CHANGES.REVISION.gt(LogReplay.checkpointAt(context, boardId, revision)));
              return changes >= MIN_CHANGES
                  && changes
                      >= context
                          .sql()
                          .fetchCount(
                              CARDS, BoardStores.CARD.in(context), CARDS.BOARD_ID.eq(boardId));
            });
    if (isWorthIt) {
      store(system, boardId, revision);
    }
  }

  /**
   * Tells whether it could, which it cannot for a board that is too large or whose start is lost.
   */
  @CanIgnoreReturnValue
  private boolean store(Caller system, String boardId, long revision) {
    try (HistoricalBoard past =
        reader.run(system, context -> replayer.replay(context, boardId, revision))) {
      RowBatcher<Message> steps = stepsInto(system, boardId, revision);
      past.forEach(steps::add);
      steps.finish();
    } catch (Refusal refusal) {
      if (refusal.reason() == ErrorReason.ERROR_REASON_OVERLOADED
          || refusal.reason() == ErrorReason.ERROR_REASON_UNAVAILABLE) {
        throw refusal;
      }
      return false;
    }
    note(system, boardId, revision);
    return true;
  }

  /**
   * Starts history afresh from the board as it is, if the last checkpoint is empty and so nothing
   * can be replayed.
   */
  private boolean storeIfStartIsLost(ReadContext context, String boardId) {
    if (!BoardReplayer.isEmpty(
        context, boardId, LogReplay.checkpointAt(context, boardId, context.revision()))) {
      return false;
    }
    RowBatcher<Message> steps = stepsInto(context.caller(), boardId, context.revision());
    context.list(AccessStores.MEMBERSHIP, MEMBERSHIPS.SCOPE_ID.eq(boardId)).forEach(steps::add);
    for (BoardResource<?> kind :
        Iterables.<BoardResource<?>>concat(List.of(resources.boards()), resources.replicated())) {
      context.scan(
          kind.store,
          kind.under(context, resources.boards(), boardId, false),
          row -> {
            steps.add(row);
            return true;
          });
    }
    steps.finish();
    note(context.caller(), boardId, context.revision());
    return true;
  }

  private RowBatcher<Message> stepsInto(Caller system, String boardId, long revision) {
    return new RowBatcher<>(
        rows -> writer.execute(system, context -> putUnpurged(context, boardId, revision, rows)));
  }

  /** Under the lock, so that what a purge has destroyed since the replay does not come back. */
  private void putUnpurged(
      WriteContext context, String boardId, long revision, List<Message> rows) {
    Set<String> ids = rows.stream().map(row -> ProtoFields.text(row, "id")).collect(toSet());
    Set<String> existing = new HashSet<>();
    rows.stream()
        .flatMap(row -> resources.find(row).stream())
        .distinct()
        .forEach(
            kind ->
                existing.addAll(
                    context.firstIds(
                        kind.store, Sql.isAnyOf(kind.store.idColumn(), ids), ids.size())));
    if (BoardResources.hasBoard(context, boardId)) {
      RowHistory.put(
          context,
          boardId,
          revision,
          rows.stream()
              .filter(
                  row ->
                      row instanceof Membership || existing.contains(ProtoFields.text(row, "id")))
              .toList());
    }
  }

  private void note(Caller system, String boardId, long revision) {
    sql.insertInto(CHECKPOINTS)
        .select(
            DSL.select(BOARDS.WORKSPACE_ID, BOARDS.ID, DSL.val(revision))
                .from(BOARDS)
                .where(BOARDS.WORKSPACE_ID.eq(system.workspaceId()), BOARDS.ID.eq(boardId)))
        .onConflictDoNothing()
        .execute();
  }

  @Override
  public void keepThrough(String workspaceId, long revision, Runnable expire) {
    Caller system = Caller.system(workspaceId);
    Map<String, Set<Long>> needed = reader.run(system, context -> neededBy(context, revision));
    needed.forEach(
        (boardId, revisions) ->
            revisions.forEach(
                each -> {
                  if (!store(system, boardId, each)) {
                    // One with no rows keeps a replay from starting at an earlier one, and passing
                    // over a gap.
                    sql.deleteFrom(PAST_ROWS)
                        .where(
                            RowHistory.onBoard(workspaceId, boardId), PAST_ROWS.REVISION.eq(each))
                        .execute();
                    note(system, boardId, each);
                  }
                }));
    expire.run();
    needed.keySet().forEach(boardId -> removeBefore(workspaceId, boardId, revision));
  }

  /**
   * Returns, for each board that is about to lose changes, its snapshots among them and their end.
   */
  private Map<String, Set<Long>> neededBy(ReadContext context, long through) {
    Map<String, Set<Long>> needed = new HashMap<>();
    new LogScanner(context, 0, through)
        .everywhere(
            change -> {
              for (Event event : change.getEventsList()) {
                if (!event.getBoardId().isEmpty()
                    && BoardResources.hasBoard(context, event.getBoardId())) {
                  Set<Long> revisions =
                      needed.computeIfAbsent(
                          event.getBoardId(), id -> new TreeSet<>(Set.of(through)));
                  context
                      .find(SnapshotManager.STORE, event.getResource().getSnapshot().getId())
                      .ifPresent(snapshot -> revisions.add(snapshot.getRevision()));
                }
              }
              return true;
            });
    // A step that was cut short may have stored some, and expired what they were made from.
    needed.forEach(
        (boardId, revisions) ->
            revisions.removeIf(each -> LogReplay.checkpointAt(context, boardId, each) == each));
    return needed;
  }

  private void removeBefore(String workspaceId, String boardId, long revision) {
    var named =
        DSL.select(SNAPSHOTS.REVISION)
            .from(SNAPSHOTS)
            .where(SNAPSHOTS.WORKSPACE_ID.eq(workspaceId), SNAPSHOTS.BOARD_ID.eq(boardId));
    sql.deleteFrom(CHECKPOINTS)
        .where(
            CHECKPOINTS.WORKSPACE_ID.eq(workspaceId),
            CHECKPOINTS.BOARD_ID.eq(boardId),
            CHECKPOINTS.REVISION.lt(revision),
            CHECKPOINTS.REVISION.notIn(named))
        .execute();
    Condition unneeded =
        DSL.and(
            RowHistory.onBoard(workspaceId, boardId),
            PAST_ROWS.REVISION.lt(revision),
            PAST_ROWS.REVISION.notIn(named));
    int removed;
    do {
      removed = Sql.deleteSome(sql, PAST_ROWS, unneeded, REMOVED_ROWS);
    } while (removed == REMOVED_ROWS);
  }
}
