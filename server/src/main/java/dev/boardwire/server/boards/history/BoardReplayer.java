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
  private final BoardResources parts;
  private final AtomicLong nodeBytes = new AtomicLong();

  public BoardReplayer(BoardResources parts) {
    this.parts = parts;
  }

  /** Refuses a revision that is neither kept nor a snapshot's. */
  public HistoricalBoard at(ReadContext reading, String boardId, long revision) {
    if (revision > reading.revision()) {
      throw Refusal.invalid(
          "revision", "is ahead of the workspace, which is at " + reading.revision());
    }
    if (reading.gaps().contains(revision)) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_HISTORY_EXPIRED,
          "That revision was lost when the database failed over");
    }
    if (revision < reading.keptAfter()
        && reading
            .firstIds(
                SnapshotManager.STORE,
                SNAPSHOTS.BOARD_ID.eq(boardId).and(SNAPSHOTS.REVISION.eq(revision)),
                1)
            .isEmpty()) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_HISTORY_EXPIRED,
          "History is kept from revision %d on, and before that only at snapshots"
              .formatted(reading.keptAfter()));
    }
    return replay(reading, boardId, revision);
  }

  /** Also reads entries that are still stored, though their positions have expired. */
  HistoricalBoard replay(ReadContext reading, String boardId, long revision) {
    HistoricalBoard past = new HistoricalBoard(parts, boardId, nodeBytes);
    try {
      long checkpoint = LogReplay.checkpointAt(reading, boardId, revision);
      if (isEmpty(reading, boardId, checkpoint)) {
        throw new Refusal(
            ErrorReason.ERROR_REASON_HISTORY_EXPIRED,
            "The board's past at that revision has not been kept");
      }
      LogReplay.run(reading, boardId, checkpoint, revision, (event, time) -> past.apply(event));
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
  static boolean isEmpty(ReadContext reading, String boardId, long checkpoint) {
    return checkpoint != RowHistory.IMPORTED
        && !reading
            .sql()
            .fetchExists(
                PAST_ROWS,
                RowHistory.onBoard(reading.workspaceId(), boardId),
                PAST_ROWS.REVISION.eq(checkpoint));
  }
}
