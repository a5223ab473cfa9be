package dev.boardwire.server.boards.history;

import static dev.boardwire.server.platform.schema.Tables.PAST_ROWS;
import static dev.boardwire.server.platform.schema.Tables.SNAPSHOTS;

import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.replay.LogReplay;
import dev.boardwire.server.engine.write.RowHistory;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.ErrorReason;
import java.util.concurrent.atomic.AtomicLong;

/** Works out what boards were, from their last checkpoint and the log. It checks no rights. */
public final class BoardReplayer {
  private final BoardResources resources;
  private final AtomicLong nodeBytes = new AtomicLong();

  public BoardReplayer(BoardResources resources) {
    this.resources = resources;
  }

  /** Refuses a revision that is neither kept nor a snapshot's. */
  public HistoricalBoard at(ReadContext context, String boardId, long revision) {
    if (revision > context.revision()) {
      throw Refusal.invalid(
          "revision", "is ahead of the workspace, which is at " + context.revision());
    }
    if (context.gaps().contains(revision)) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_HISTORY_EXPIRED,
          "That revision was lost when the database failed over");
    }
    if (revision < context.keptAfter()
        && context
            .firstIds(
                SnapshotManager.STORE,
                SNAPSHOTS.BOARD_ID.eq(boardId).and(SNAPSHOTS.REVISION.eq(revision)),
                1)
            .isEmpty()) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_HISTORY_EXPIRED,
          "History is kept from revision %d on, and before that only at snapshots"
              .formatted(context.keptAfter()));
    }
    return replay(context, boardId, revision);
  }

  /** Also reads entries that are still stored, though their positions have expired. */
  HistoricalBoard replay(ReadContext context, String boardId, long revision) {
    HistoricalBoard past = new HistoricalBoard(resources, boardId, nodeBytes);
    try {
      long checkpoint = LogReplay.checkpointAt(context, boardId, revision);
      if (isEmpty(context, boardId, checkpoint)) {
        throw new Refusal(
            ErrorReason.ERROR_REASON_HISTORY_EXPIRED,
            "The board's past at that revision has not been kept");
      }
      LogReplay.run(context, boardId, checkpoint, revision, (event, time) -> past.apply(event));
      if (!past.has(boardId)) {
        throw Refusal.invalid("revision", "is before the board was made");
      }
      return past;
    } catch (RuntimeException failure) {
      past.close();
      throw failure;
    }
  }

  /** A checkpoint with no rows says that the board's state there is not known. */
  static boolean isEmpty(ReadContext context, String boardId, long checkpoint) {
    return checkpoint != RowHistory.IMPORTED
        && !context
            .sql()
            .fetchExists(
                PAST_ROWS,
                RowHistory.onBoard(context.workspaceId(), boardId),
                PAST_ROWS.REVISION.eq(checkpoint));
  }
}
