package dev.boardwire.server.engine.replay;

import static dev.boardwire.server.platform.schema.Tables.CHANGES;
import static dev.boardwire.server.platform.schema.Tables.COUNTERS;
import static dev.boardwire.server.platform.schema.Tables.REQUESTS;

import com.google.common.collect.Lists;
import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.log.IdempotencyStore;
import dev.boardwire.server.engine.log.LogParts;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.database.Database;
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
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Forgets old request ids and, where the operator has set a retention, old history. */
public final class HistoryRetention implements TaskHandler {
  public static final Task TASK = new Task(Ids.NONE, "retention", "");

  private static final Duration REQUESTS_KEPT = Duration.ofHours(25);
  private static final Duration PERIOD = Duration.ofMinutes(10);
  private static final int STEP_ROWS = 5000;
  private static final int STEP_ENTRIES_WITH_PARTS = 50;
  private static final int STEP_WORKSPACES = 20;

  /** Keeps what must outlast the entries that are about to go. */
  public interface CheckpointWriter {
    void keepThrough(String workspaceId, long revision, Runnable expire);
  }

  private final CheckpointWriter checkpoints;
  private final DSLContext sql;
  private final Clock clock;
  private final Optional<Duration> historyKept;

  public HistoryRetention(
      Database database,
      Clock clock,
      Optional<Duration> historyKept,
      CheckpointWriter checkpoints) {
    this.checkpoints = checkpoints;
    this.sql = database.sql();
    this.clock = clock;
    this.historyKept = historyKept;
  }

  /**
   * Makes every earlier position in the feed unusable. After a restore, new changes would otherwise
   * take revisions that clients have seen with other content.
   */
  public static void startNewHistory(DSLContext sql, Clock clock) {
    Field<Long> jumped = SkippedRanges.jumpFrom(COUNTERS.REVISION, clock);
    sql.update(COUNTERS)
        .set(COUNTERS.REVISION, jumped)
        .set(COUNTERS.ACCESS_REVISION, jumped)
        .set(COUNTERS.RESTARTED_AT, jumped)
        .execute();
  }

  @Override
  public String kind() {
    return TASK.kind();
  }

  @Override
  public Optional<Duration> run(Task task) {
    Instant now = clock.instant();
    boolean hasMore =
        Sql.deleteSome(sql, REQUESTS, REQUESTS.TIME.lt(now.minus(REQUESTS_KEPT)), STEP_ROWS) > 0;
    if (historyKept.isPresent()) {
      hasMore |= expireHistory(now.minus(historyKept.get()));
    }
    return Optional.of(hasMore ? Duration.ZERO : PERIOD);
  }

  private boolean expireHistory(Instant cutoff) {
    Field<Instant> oldest =
        DSL.field(
            DSL.select(CHANGES.TIME)
                .from(CHANGES)
                .where(CHANGES.WORKSPACE_ID.eq(COUNTERS.WORKSPACE_ID))
                .orderBy(CHANGES.REVISION)
                .limit(1));
    List<String> workspaceIds =
        sql.select(COUNTERS.WORKSPACE_ID)
            .from(COUNTERS)
            .where(oldest.lt(cutoff))
            .limit(STEP_WORKSPACES)
            .fetch(COUNTERS.WORKSPACE_ID);
    workspaceIds.forEach(workspaceId -> expireHistory(workspaceId, cutoff));
    return !workspaceIds.isEmpty();
  }

  private void expireHistory(String workspaceId, Instant cutoff) {
    Condition inWorkspace = CHANGES.WORKSPACE_ID.eq(workspaceId);
    long through = 0;
    for (var entry :
        sql.select(CHANGES.REVISION, CHANGES.TIME)
            .from(CHANGES)
            .where(inWorkspace)
            .orderBy(CHANGES.REVISION)
            .limit(STEP_ROWS)
            .fetch()) {
      if (!entry.value2().isBefore(cutoff)) {
        break;
      }
      through = entry.value1();
    }
    long last = through;
    checkpoints.keepThrough(workspaceId, last, () -> expire(workspaceId, last));
  }

  private void expire(String workspaceId, long through) {
    // First the positions expire and then their entries go, so no reader ever finds a gap.
    sql.update(COUNTERS)
        .set(COUNTERS.EXPIRED_THROUGH, DSL.greatest(COUNTERS.EXPIRED_THROUGH, DSL.val(through)))
        .where(COUNTERS.WORKSPACE_ID.eq(workspaceId))
        .execute();
    Condition isExpired = CHANGES.WORKSPACE_ID.eq(workspaceId).and(CHANGES.REVISION.le(through));
    List<Long> withParts =
        sql.select(CHANGES.REVISION)
            .from(CHANGES)
            .where(isExpired, CHANGES.WHOLE_BYTES.isNotNull())
            .fetch(CHANGES.REVISION);
    Lists.partition(withParts, STEP_ENTRIES_WITH_PARTS)
        .forEach(revisions -> deleteWithParts(workspaceId, revisions));
    sql.deleteFrom(CHANGES).where(isExpired).execute();
  }

  private void deleteWithParts(String workspaceId, List<Long> revisions) {
    Condition areThey = ChangeLog.isAnyOf(workspaceId, revisions);
    Instant rememberedSince = clock.instant().minus(REQUESTS_KEPT).minus(PERIOD);
    for (long revision :
        sql.select(CHANGES.REVISION)
            .from(CHANGES)
            .where(areThey, CHANGES.TIME.ge(rememberedSince))
            .fetch(CHANGES.REVISION)) {
      ChangeLog.fetchPage(sql, workspaceId, Map.of(revision, 0))
          .forEach(
              entry ->
                  IdempotencyStore.detachResponse(sql, workspaceId, IdempotencyStore.keyOf(entry)));
    }
    sql.transaction(
        transaction -> {
          DSLContext locked = transaction.dsl();
          locked
              .selectOne()
              .from(COUNTERS)
              .where(COUNTERS.WORKSPACE_ID.eq(workspaceId))
              .forNoKeyUpdate()
              .execute();
          LogParts.release(
              locked,
              workspaceId,
              revisions,
              () -> locked.deleteFrom(CHANGES).where(areThey).execute());
        });
  }
}
