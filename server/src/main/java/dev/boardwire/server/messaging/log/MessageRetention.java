package dev.boardwire.server.messaging.log;

import static dev.boardwire.server.platform.schema.Tables.MESSAGES;
import static dev.boardwire.server.platform.schema.Tables.MESSAGE_LOGS;

import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.FailoverDetector;
import dev.boardwire.server.platform.database.SkippedRanges;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Query;
import org.jooq.impl.DSL;

/** Forgets old messages, and with them their ids. It keeps those that NATS has yet to take. */
public final class MessageRetention implements TaskHandler {
  public static final Task TASK = new Task(Ids.NONE, "message retention", "");

  private static final Duration PERIOD = Duration.ofMinutes(10);
  private static final int STEP_ROWS = 5000;
  private static final int STEP_WORKSPACES = 20;

  private final DSLContext sql;
  private final Clock clock;
  private final Duration kept;
  private final Field<Long> expendable;

  /** The broker is the name of the one whose cursor holds messages back, if there is one. */
  public MessageRetention(Database database, Clock clock, Duration kept, Optional<String> broker) {
    this.sql = database.sql();
    this.clock = clock;
    this.kept = kept;
    expendable = broker.map(MessageCursors::positionOf).orElse(MESSAGE_LOGS.HEAD);
  }

  /**
   * Moves every log far ahead after a restore, and expires all earlier positions. It works on the
   * schema of any backup.
   *
   * @return what makes the restored positions usable again, once the database has been migrated
   */
  public static List<Query> startNewHistory(DSLContext sql, Clock clock) {
    FailoverDetector.createMessageLogs(sql);
    var restored =
        sql.select(MESSAGE_LOGS.WORKSPACE_ID, MESSAGE_LOGS.EXPIRED_THROUGH, MESSAGE_LOGS.HEAD)
            .from(MESSAGE_LOGS)
            .fetch();
    Field<Long> jumped = SkippedRanges.jumpFrom(MESSAGE_LOGS.HEAD, clock);
    sql.update(MESSAGE_LOGS)
        .set(MESSAGE_LOGS.HEAD, jumped)
        .set(MESSAGE_LOGS.EXPIRED_THROUGH, jumped)
        .execute();
    return restored.map(
        log ->
            DSL.update(MESSAGE_LOGS)
                .set(MESSAGE_LOGS.EXPIRED_THROUGH, log.value2())
                .set(
                    MESSAGE_LOGS.GAPS,
                    DSL.arrayConcat(
                        MESSAGE_LOGS.GAPS,
                        DSL.array(DSL.val(log.value3()), MESSAGE_LOGS.EXPIRED_THROUGH)))
                .where(MESSAGE_LOGS.WORKSPACE_ID.eq(log.value1())));
  }

  @Override
  public String kind() {
    return TASK.kind();
  }

  @Override
  public Optional<Duration> run(Task task) {
    Instant cutoff = clock.instant().minus(kept);
    Field<Instant> oldest =
        DSL.field(
            DSL.select(MESSAGES.TIME)
                .from(MESSAGES)
                .where(
                    MESSAGES.WORKSPACE_ID.eq(MESSAGE_LOGS.WORKSPACE_ID),
                    MESSAGES.POSITION.le(expendable))
                .orderBy(MESSAGES.POSITION)
                .limit(1));
    Map<String, Long> due =
        sql.select(MESSAGE_LOGS.WORKSPACE_ID, expendable)
            .from(MESSAGE_LOGS)
            .where(oldest.lt(cutoff))
            .limit(STEP_WORKSPACES)
            .fetchMap(row -> row.value1(), row -> row.value2());
    due.forEach(
        (workspaceId, last) ->
            expire(
                workspaceId, Math.min(last, new MessageLog(sql, workspaceId).lastBefore(cutoff))));
    return Optional.of(due.isEmpty() ? PERIOD : Duration.ZERO);
  }

  private void expire(String workspaceId, long through) {
    // First the positions expire and then their messages go, so no subscriber ever finds a gap.
    sql.update(MESSAGE_LOGS)
        .set(MESSAGE_LOGS.EXPIRED_THROUGH, through)
        .where(MESSAGE_LOGS.WORKSPACE_ID.eq(workspaceId), MESSAGE_LOGS.EXPIRED_THROUGH.lt(through))
        .execute();
    Sql.deleteSome(
        sql,
        MESSAGES,
        MESSAGES.WORKSPACE_ID.eq(workspaceId).and(MESSAGES.POSITION.le(through)),
        STEP_ROWS);
  }
}
