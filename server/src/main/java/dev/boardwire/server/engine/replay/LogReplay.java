package dev.boardwire.server.engine.replay;

import static dev.boardwire.server.platform.schema.Tables.CHECKPOINTS;

import com.google.protobuf.Timestamp;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.LogScanner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.RowHistory;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import java.util.function.BiConsumer;
import org.jooq.impl.DSL;

/**
 * Tells a board's history with nothing left out. Where the log has only a reload, and at the start,
 * things come whole, as carried ARRIVED events.
 */
public final class LogReplay {
  private LogReplay() {}

  /** Returns the last revision, up to this one, at which the whole board is kept. */
  public static long checkpointAt(ReadContext context, String boardId, long revision) {
    return context
        .sql()
        .select(DSL.coalesce(DSL.max(CHECKPOINTS.REVISION), RowHistory.IMPORTED))
        .from(CHECKPOINTS)
        .where(
            CHECKPOINTS.WORKSPACE_ID.eq(context.workspaceId()),
            CHECKPOINTS.BOARD_ID.eq(boardId),
            CHECKPOINTS.REVISION.le(revision))
        .fetchSingle()
        .value1();
  }

  /** Hands over each event from a checkpoint on, with its time. The checkpoint's own have none. */
  public static void run(
      ReadContext context,
      String boardId,
      long checkpoint,
      long through,
      BiConsumer<Event, Timestamp> consumer) {
    BiConsumer<Long, Timestamp> carry =
        (revision, time) ->
            RowHistory.read(
                context,
                boardId,
                revision,
                row ->
                    consumer.accept(
                        Events.carried(EventType.EVENT_TYPE_ARRIVED, boardId, row), time));
    if (checkpoint != RowHistory.IMPORTED) {
      carry.accept(checkpoint, Timestamp.getDefaultInstance());
    }
    new LogScanner(context, checkpoint, through)
        .oldestFirst(
            boardId,
            change -> {
              for (Event event : change.getEventsList()) {
                if (!event.getBoardId().equals(boardId)) {
                  continue;
                }
                // A reload is the last event of its change.
                if (event.getType() == EventType.EVENT_TYPE_RELOAD) {
                  carry.accept(change.getRevision(), change.getTime());
                } else {
                  consumer.accept(event, change.getTime());
                }
                if (event.getType() == EventType.EVENT_TYPE_CREATED
                    && event.getResource().hasBoard()) {
                  carry.accept(RowHistory.IMPORTED, change.getTime());
                }
              }
              return true;
            });
  }
}
