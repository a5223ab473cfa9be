package dev.boardwire.server.workflows.recordboards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Lane;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.jooq.Condition;

/**
 * Brings the cards of a board or a lane into line with their records: after a restore, or a change
 * to the meaning of the lanes or to the table. It does so in small steps, so that the change itself
 * is quick and never refused.
 */
public record RecordCardResync(WriteExecutor writer, RecordCardSync cards) implements TaskHandler {
  private static final String KIND = "record card catch-up";
  private static final int STEP_CARDS = 20;

  /** The id is that of the board or the lane. */
  static void schedule(WriteContext context, String holderId) {
    context.schedule(new Task(context.workspaceId(), KIND, holderId), Duration.ZERO);
  }

  @Override
  public String kind() {
    return KIND;
  }

  /**
   * Resyncs some cards. The position is not stored, so that another such change meanwhile starts
   * from the first card.
   */
  @Override
  public Optional<Duration> run(Task task) {
    OptionalInt last = OptionalInt.of(0);
    while (last.isPresent()) {
      int after = last.getAsInt();
      last =
          writer.run(
              Caller.system(task.workspaceId()), context -> step(context, task.key(), after));
    }
    return Optional.empty();
  }

  @Override
  public Duration maxRunTime() {
    return Duration.ofDays(1);
  }

  /** Returns the number of the last card that it has seen to, or nothing at the end. */
  private OptionalInt step(WriteContext context, String holderId, int after) {
    context.noteRestoring();
    Optional<Lane> lane = context.find(BoardStores.LANE, holderId);
    Condition isLeft =
        CARDS
            .BOARD_ID
            .eq(lane.map(Lane::getBoardId).orElse(holderId))
            .and(CARDS.NUMBER.gt(after))
            .and(CARDS.RECORD_ID.isNotNull());
    List<String> ids =
        context.inIndexOrder(
            () ->
                context.firstIds(
                    BoardStores.CARD,
                    lane.isPresent() ? isLeft.and(CARDS.LANE_ID.eq(holderId)) : isLeft,
                    STEP_CARDS,
                    CARDS.NUMBER));
    context.prefetch(BoardStores.CARD, ids);
    OptionalInt last = OptionalInt.empty();
    for (int index = 0; index < ids.size() && !context.isLarge(); index++) {
      cards.catchUp(context, ids.get(index));
      // So that what a gate asks about the card counts towards the size.
      context.react();
      last = OptionalInt.of(context.get(BoardStores.CARD, ids.get(index)).getNumber());
    }
    return last;
  }
}
