package dev.boardwire.server.platform.database;

import static dev.boardwire.server.platform.schema.Tables.COUNTERS;
import static dev.boardwire.server.platform.schema.Tables.MESSAGE_LOGS;
import static dev.boardwire.server.platform.schema.Tables.TIMELINES;

import com.google.common.collect.Sets;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Notices that the database may have lost commits, and then moves every log's counter far ahead so
 * that no position is given twice. The signs are a new PostgreSQL timeline, or a counter below a
 * position that this node has seen.
 */
public final class FailoverDetector {
  private static final Logger log = LoggerFactory.getLogger(FailoverDetector.class);

  /**
   * The identity of one run of one PostgreSQL server. Commits can be lost only between two of them.
   */
  record ServerRun(long timeline, String startTime) {
    static final String SELECT =
        "select substr(pg_walfile_name(pg_current_wal_lsn()), 1, 8), pg_postmaster_start_time()::text";

    static ServerRun of(ResultSet row) throws SQLException {
      return new ServerRun(Long.parseLong(row.getString(1), 16), row.getString(2));
    }
  }

  private final Clock clock;
  private final Map<String, Long> seenRevisions = new ConcurrentHashMap<>();
  private final Map<String, Long> seenMessages = new ConcurrentHashMap<>();
  private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
  private @Nullable ServerRun checkedRun;
  private int timelineId;

  FailoverDetector(Clock clock) {
    this.clock = clock;
  }

  /** Adds what drops a cache after a failover. It must not block, or use the database. */
  public void onFailover(Runnable listener) {
    listeners.add(listener);
  }

  /** Notes a position that has been committed. */
  void saw(LogNotifier.Log kind, String workspaceId, long position) {
    (kind == LogNotifier.Log.CHANGES ? seenRevisions : seenMessages)
        .merge(workspaceId, position, Math::max);
  }

  /** Returns when the last failover was noticed, by any node. */
  public static Optional<Instant> lastTime(DSLContext sql) {
    List<Instant> newest =
        sql.select(TIMELINES.START_TIME)
            .from(TIMELINES)
            .orderBy(TIMELINES.ID.desc())
            .limit(2)
            .fetch(TIMELINES.START_TIME);
    return newest.size() == 2 ? Optional.of(newest.get(0)) : Optional.empty();
  }

  /**
   * Checks a new connection for a failover. It must return before anything else is read or written
   * there.
   */
  synchronized void check(Connection connection, ServerRun run) {
    if (run.equals(checkedRun)) {
      return;
    }
    int current =
        Sql.on(connection).transactionResult(transaction -> enter(transaction.dsl(), run));
    if (checkedRun != null && current != timelineId) {
      log.warn("The database has failed over, so this node drops its caches");
      seenRevisions.clear();
      seenMessages.clear();
      listeners.forEach(Runnable::run);
    }
    checkedRun = run;
    timelineId = current;
  }

  /** Returns the id of the row of the timeline that is written from now on. */
  private int enter(DSLContext sql, ServerRun run) {
    sql.execute("set local synchronous_commit = on; lock table {0} in exclusive mode", TIMELINES);
    var last = sql.selectFrom(TIMELINES).orderBy(TIMELINES.ID.desc()).limit(1).fetchOne();
    if (last != null) {
      boolean isNewTimeline = last.get(TIMELINES.TIMELINE) != run.timeline();
      if (!isNewTimeline && !hasGoneBack(sql)) {
        return last.get(TIMELINES.ID);
      }
      jump(sql);
      log.warn(
          "The database {}, and may have lost its last commits. Revisions and message positions jump ahead, and clients that saw lost ones reload",
          isNewTimeline
              ? "is on the new timeline " + run.timeline()
              : "is behind what this node has seen");
    }
    return sql.insertInto(TIMELINES)
        .set(TIMELINES.TIMELINE, run.timeline())
        .set(TIMELINES.START_TIME, clock.instant())
        .returningResult(TIMELINES.ID)
        .fetchSingle()
        .value1();
  }

  private boolean hasGoneBack(DSLContext sql) {
    // Copied first, so that the queries find all of it unless it has been lost.
    Map<String, Long> revisions = Map.copyOf(seenRevisions);
    Map<String, Long> messages = Map.copyOf(seenMessages);
    return sql
        .select(COUNTERS.WORKSPACE_ID, COUNTERS.REVISION, DSL.coalesce(MESSAGE_LOGS.HEAD, 0L))
        .from(COUNTERS)
        .leftJoin(MESSAGE_LOGS)
        .on(MESSAGE_LOGS.WORKSPACE_ID.eq(COUNTERS.WORKSPACE_ID))
        .where(
            Sql.isAnyOf(COUNTERS.WORKSPACE_ID, Sets.union(revisions.keySet(), messages.keySet())))
        .fetch()
        .stream()
        .anyMatch(
            row ->
                row.value2() < revisions.getOrDefault(row.value1(), 0L)
                    || row.value3() < messages.getOrDefault(row.value1(), 0L));
  }

  private void jump(DSLContext sql) {
    Field<Long> revision = SkippedRanges.jumpFrom(COUNTERS.REVISION, clock);
    sql.update(COUNTERS)
        .set(COUNTERS.REVISION, revision)
        .set(COUNTERS.ACCESS_REVISION, revision)
        .set(COUNTERS.GAPS, withGap(COUNTERS.GAPS, COUNTERS.REVISION, revision))
        .execute();
    Field<Long> head = SkippedRanges.jumpFrom(MESSAGE_LOGS.HEAD, clock);
    createMessageLogs(sql);
    sql.update(MESSAGE_LOGS)
        .set(MESSAGE_LOGS.HEAD, head)
        .set(MESSAGE_LOGS.GAPS, withGap(MESSAGE_LOGS.GAPS, MESSAGE_LOGS.HEAD, head))
        .execute();
  }

  /**
   * Gives every workspace a log of messages, since its first messages may be those that were lost.
   */
  public static void createMessageLogs(DSLContext sql) {
    sql.insertInto(MESSAGE_LOGS, MESSAGE_LOGS.WORKSPACE_ID)
        .select(DSL.select(COUNTERS.WORKSPACE_ID).from(COUNTERS))
        .onConflictDoNothing()
        .execute();
  }

  private static Field<Long[]> withGap(Field<Long[]> gaps, Field<Long> from, Field<Long> to) {
    return DSL.arrayConcat(gaps, DSL.array(from, to));
  }
}
