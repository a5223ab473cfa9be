package dev.boardwire.server.boards.resource;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.v1.Epic;
import java.time.Duration;
import java.util.Optional;

/** Keeps up the figures that follow from what happens on a board. */
public final class ActivityTracker {
  /** The kind of task that is due this long after a board's first change since it last ran. */
  public static final String SNAPSHOT_TASK = "snapshot";

  private static final Duration SNAPSHOT_DELAY = Duration.ofMinutes(5);

  private ActivityTracker() {}

  /** To the second, which saves a busy board a write in most groups. */
  public static void onBoard(WriteContext context, String boardId) {
    BoardTally tally = context.get(BoardStores.TALLY, boardId);
    if (!tally.getAwaitsSnapshot()) {
      context.schedule(new Task(context.workspaceId(), SNAPSHOT_TASK, boardId), SNAPSHOT_DELAY);
    } else if (tally.getLastActivityTime().getSeconds() == context.now().getEpochSecond()) {
      return;
    }
    context.saveWithoutEvent(
        BoardStores.TALLY,
        tally.toBuilder().setLastActivityTime(context.time()).setAwaitsSnapshot(true).build());
  }

  /** Tells whether a board has changed since this was last asked. */
  public static boolean takeSnapshotTurn(WriteContext context, String boardId) {
    Optional<BoardTally> waiting =
        context.find(BoardStores.TALLY, boardId).filter(BoardTally::getAwaitsSnapshot);
    waiting.ifPresent(
        tally ->
            context.saveWithoutEvent(
                BoardStores.TALLY, tally.toBuilder().clearAwaitsSnapshot().build()));
    return waiting.isPresent();
  }

  static void onEpic(WriteContext context, String epicId) {
    Epic epic = context.get(BoardStores.EPIC, epicId);
    context.updateComputed(
        BoardStores.EPIC,
        epic.getBoardId(),
        epic.toBuilder().setLastActivityTime(context.time()).build());
  }

  public static int nextCardNumber(WriteContext context, String boardId) {
    BoardTally tally = context.get(BoardStores.TALLY, boardId);
    int number = tally.getLastCardNumber() + 1;
    context.saveWithoutEvent(
        BoardStores.TALLY, tally.toBuilder().setLastCardNumber(number).build());
    return number;
  }
}
