package dev.boardwire.server.boards.history;

import static dev.boardwire.server.platform.schema.Tables.LANES;
import static dev.boardwire.server.platform.schema.Tables.SNAPSHOTS;

import com.google.common.collect.Lists;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.resource.ActivityTracker;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.LogRedactor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.DeleteSnapshotRequest;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Snapshot;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Names revisions of boards: for users, and by itself a while after each change. */
public final class SnapshotManager implements TaskHandler {
  static final Store<Snapshot> STORE = new Store<>(SNAPSHOTS, Snapshot.getDefaultInstance());

  private static final int AUTOMATIC_KEPT = 10;

  private final WriteExecutor writer;
  private final BoardResources resources;
  private final Checkpoints checkpoints;

  public SnapshotManager(WriteExecutor writer, BoardResources resources, Checkpoints checkpoints) {
    this.writer = writer;
    this.resources = resources;
    this.checkpoints = checkpoints;
  }

  Snapshot create(WriteContext context, Snapshot given, String chosenId) {
    Texts.require("snapshot.board_id", given.getBoardId());
    String boardId = resources.boards().authorize(context, given.getBoardId()).boardId();
    String id = IdRegistry.take(context, STORE, boardId, chosenId);
    Texts.require("snapshot.name", given.getName());
    BulkEdits.requireFinished(context, boardId);
    if (idsOn(context, boardId, SNAPSHOTS.AUTOMATIC.isFalse()).size() >= Limits.NAMED_SNAPSHOTS) {
      throw Refusal.overLimit(
          "A board can have at most " + Limits.NAMED_SNAPSHOTS + " named snapshots");
    }
    return add(
        context, Snapshot.newBuilder().setId(id).setBoardId(boardId).setName(given.getName()));
  }

  private static Snapshot add(WriteContext context, Snapshot.Builder snapshot) {
    var counts =
        context
            .sql()
            .select(DSL.count(), DSL.coalesce(DSL.sum(LANES.CARD_COUNT).cast(Integer.class), 0))
            .from(LANES)
            .where(
                BoardStores.LANE.in(context),
                LANES.BOARD_ID.eq(snapshot.getBoardId()),
                LANES.DELETE_TIME.isNull(),
                LANES.ARCHIVED.isFalse())
            .fetchSingle();
    return context.create(
        STORE,
        snapshot.getBoardId(),
        snapshot
            .setRevision(context.revision())
            .setLaneCount(counts.value1())
            .setCardCount(counts.value2())
            .build());
  }

  void delete(WriteContext context, DeleteSnapshotRequest request) {
    Snapshot snapshot = context.get(STORE, request.getSnapshotId());
    context.authorize(snapshot.getBoardId(), STORE.noun(), snapshot.getId());
    resources.boards().getVisible(context, snapshot.getBoardId());
    context.checkVersion(request, snapshot);
    LogRedactor.blank(context, Set.of(snapshot.getId()));
    context.delete(STORE, snapshot.getBoardId(), snapshot.toBuilder().clearName().build());
  }

  Condition listedOn(ReadContext context, String boardId) {
    return SNAPSHOTS.BOARD_ID.eq(resources.boards().authorize(context, boardId).boardId());
  }

  private static List<String> idsOn(ReadContext context, String boardId, Condition filter) {
    return context.firstIds(
        STORE, SNAPSHOTS.BOARD_ID.eq(boardId).and(filter), Integer.MAX_VALUE, SNAPSHOTS.REVISION);
  }

  /** Destroys the snapshots of a board that is purged. */
  public static void react(WriteContext context, Event event) {
    if (event.getType() == EventType.EVENT_TYPE_PURGED && event.getResource().hasBoard()) {
      List<String> ids = idsOn(context, event.getBoardId(), DSL.noCondition());
      if (!ids.isEmpty()) {
        LogRedactor.blank(context, Set.copyOf(ids));
        ids.forEach(id -> context.deleteWithoutEvent(STORE, id));
      }
      context.cancel(
          new Task(context.workspaceId(), ActivityTracker.SNAPSHOT_TASK, event.getBoardId()));
    }
  }

  @Override
  public String kind() {
    return ActivityTracker.SNAPSHOT_TASK;
  }

  @Override
  public Duration maxRunTime() {
    return Duration.ofMinutes(15);
  }

  @Override
  public Optional<Duration> run(Task task) {
    Caller system = Caller.system(task.workspaceId());
    writer
        .run(system, context -> addAutomatic(context, task.key()))
        .ifPresent(
            snapshot -> checkpoints.storeIfWorthIt(system, task.key(), snapshot.getRevision()));
    return Optional.empty();
  }

  private Optional<Snapshot> addAutomatic(WriteContext context, String boardId) {
    if (BulkEdits.isUnderWay(context, boardId)) {
      context.schedule(new Task(context.workspaceId(), kind(), boardId), Duration.ofMinutes(1));
      return Optional.empty();
    }
    if (!ActivityTracker.takeSnapshotTurn(context, boardId)
        || context.get(BoardStores.BOARD, boardId).hasDeleteTime()) {
      return Optional.empty();
    }
    Lists.reverse(idsOn(context, boardId, SNAPSHOTS.AUTOMATIC.isTrue())).stream()
        .skip(AUTOMATIC_KEPT - 1)
        .forEach(id -> context.delete(STORE, boardId, context.get(STORE, id)));
    return Optional.of(add(context, Snapshot.newBuilder().setBoardId(boardId).setAutomatic(true)));
  }
}
