package dev.boardwire.server.boards.history;

import static dev.boardwire.server.platform.schema.Tables.SNAPSHOTS;

import com.google.common.collect.Lists;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.ActivityTracker;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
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
  private final BoardResources parts;
  private final Checkpoints checkpoints;

  public SnapshotManager(WriteExecutor writer, BoardResources parts, Checkpoints checkpoints) {
    this.writer = writer;
    this.parts = parts;
    this.checkpoints = checkpoints;
  }

  Snapshot create(WriteContext change, Snapshot given) {
    Texts.require("snapshot.board_id", given.getBoardId());
    String boardId = parts.boards().open(change, given.getBoardId()).boardId();
    Texts.require("snapshot.name", given.getName());
    if (idsOn(change, boardId, SNAPSHOTS.AUTOMATIC.isFalse()).size() >= Limits.NAMED_SNAPSHOTS) {
      throw Refusal.overLimit(
          "A board can have at most " + Limits.NAMED_SNAPSHOTS + " named snapshots");
    }
    return add(change, Snapshot.newBuilder().setBoardId(boardId).setName(given.getName()));
  }

  private static Snapshot add(WriteContext change, Snapshot.Builder snapshot) {
    return change.create(
        STORE, snapshot.getBoardId(), snapshot.setRevision(change.revision()).build());
  }

  void delete(WriteContext change, DeleteSnapshotRequest request) {
    Snapshot snapshot = change.get(STORE, request.getSnapshotId());
    change.authorize(snapshot.getBoardId(), STORE.noun(), snapshot.getId());
    parts.boards().visible(change, snapshot.getBoardId());
    change.checkVersion(request, snapshot);
    LogRedactor.blank(change, Set.of(snapshot.getId()));
    change.delete(STORE, snapshot.getBoardId(), snapshot.toBuilder().clearName().build());
  }

  Condition listedOn(ReadContext reading, String boardId) {
    return SNAPSHOTS.BOARD_ID.eq(parts.boards().open(reading, boardId).boardId());
  }

  private static List<String> idsOn(ReadContext reading, String boardId, Condition filter) {
    return reading.firstIds(
        STORE, SNAPSHOTS.BOARD_ID.eq(boardId).and(filter), Integer.MAX_VALUE, SNAPSHOTS.REVISION);
  }

  /** Destroys the snapshots of a board that is purged. */
  public static void react(WriteContext change, Event event) {
    if (event.getType() == EventType.EVENT_TYPE_PURGED && event.getResource().hasBoard()) {
      List<String> ids = idsOn(change, event.getBoardId(), DSL.noCondition());
      if (!ids.isEmpty()) {
        LogRedactor.blank(change, Set.copyOf(ids));
        ids.forEach(id -> change.discard(STORE, id));
      }
      change.cancel(
          new Task(change.workspaceId(), ActivityTracker.SNAPSHOT_TASK, event.getBoardId()));
    }
  }

  @Override
  public String kind() {
    return ActivityTracker.SNAPSHOT_TASK;
  }

  @Override
  public Duration longestRun() {
    return Duration.ofMinutes(15);
  }

  @Override
  public Optional<Duration> run(Task task) {
    Caller system = Caller.system(task.workspaceId());
    writer
        .run(system, change -> addAutomatic(change, task.key()))
        .ifPresent(
            snapshot -> checkpoints.storeIfWorthIt(system, task.key(), snapshot.getRevision()));
    return Optional.empty();
  }

  private Optional<Snapshot> addAutomatic(WriteContext change, String boardId) {
    if (!ActivityTracker.takeSnapshotTurn(change, boardId)
        || change.get(BoardStores.BOARD, boardId).hasDeleteTime()) {
      return Optional.empty();
    }
    Lists.reverse(idsOn(change, boardId, SNAPSHOTS.AUTOMATIC.isTrue())).stream()
        .skip(AUTOMATIC_KEPT - 1)
        .forEach(id -> change.delete(STORE, boardId, change.get(STORE, id)));
    return Optional.of(add(change, Snapshot.newBuilder().setBoardId(boardId).setAutomatic(true)));
  }
}
