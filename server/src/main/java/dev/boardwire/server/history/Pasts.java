package dev.boardwire.server.history;

import static dev.boardwire.server.platform.schema.Tables.PAST_ROWS;
import static dev.boardwire.server.platform.schema.Tables.SNAPSHOTS;

import dev.boardwire.server.boards.Parts;
import dev.boardwire.server.changes.PastRows;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Replay;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.ErrorReason;
import java.util.concurrent.atomic.AtomicLong;

/** Works out what boards were, from their last checkpoint and the log. It checks no rights. */
public final class Pasts {
  private final Parts parts;
  private final AtomicLong nodeBytes = new AtomicLong();

  public Pasts(Parts parts) {
    this.parts = parts;
  }

  /** Refuses a revision that is neither kept nor a snapshot's. */
  public PastBoard at(Reading reading, String boardId, long revision) {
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
                Snapshots.STORE,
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
  PastBoard replay(Reading reading, String boardId, long revision) {
    PastBoard past = new PastBoard(parts, boardId, nodeBytes);
    try {
      long checkpoint = Replay.checkpointAt(reading, boardId, revision);
      if (isEmpty(reading, boardId, checkpoint)) {
        throw new Refusal(
            ErrorReason.ERROR_REASON_HISTORY_EXPIRED,
            "The board's past at that revision has not been kept");
      }
      Replay.run(reading, boardId, checkpoint, revision, (event, time) -> past.apply(event));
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
  static boolean isEmpty(Reading reading, String boardId, long checkpoint) {
    return checkpoint != PastRows.IMPORTED
        && !reading
            .sql()
            .fetchExists(
                PAST_ROWS,
                PastRows.onBoard(reading.workspaceId(), boardId),
                PAST_ROWS.REVISION.eq(checkpoint));
  }
}
