package dev.boardwire.server.boards.claims;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jooq.impl.DSL;

/**
 * Ends the claims that have lapsed. A workspace has one task, which is due when its earliest claim
 * is; so a claim costs no timer of its own.
 */
public record LapseTask(WriteExecutor writer, FailedAttempts failures) implements TaskHandler {
  private static final String KIND = "claim";

  static void expect(WriteContext context, Instant expireTime) {
    context.scheduleBy(taskOf(context), expireTime);
  }

  private static Task taskOf(ReadContext context) {
    return new Task(context.workspaceId(), KIND, "");
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Duration lease() {
    return Duration.ofSeconds(5);
  }

  @Override
  public int concurrency() {
    return 4;
  }

  @Override
  public Optional<Duration> run(Task task) {
    writer.execute(Caller.system(task.workspaceId()), this::sweep);
    return Optional.empty();
  }

  /**
   * Ends what has lapsed, and schedules the next run under the lock, where no claim can come
   * between.
   */
  private void sweep(WriteContext context) {
    failures.lapseSome(context, DSL.noCondition());
    context.reschedule(
        taskOf(context),
        context
            .firstIds(BoardStores.CARD, CARDS.CLAIM_ID.isNotNull(), 1, CARDS.CLAIM_EXPIRE_TIME)
            .stream()
            .findAny()
            .map(
                id ->
                    Times.toInstant(context.get(BoardStores.CARD, id).getClaim().getExpireTime())));
  }
}
