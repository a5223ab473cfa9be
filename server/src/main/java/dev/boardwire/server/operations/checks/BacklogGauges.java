package dev.boardwire.server.operations.checks;

import static dev.boardwire.server.platform.schema.Tables.SESSIONS;
import static dev.boardwire.server.platform.schema.Tables.TASKS;

import com.google.common.collect.Maps;
import dev.boardwire.server.asking.delivery.DeliveryTask;
import dev.boardwire.server.messaging.log.MessageCursors;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.v1.SessionState;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jooq.impl.DSL;

/** Reads how much waits in the database. All nodes see the same. */
public record BacklogGauges(Database database, Clock clock, List<String> brokers) {
  long openSessions() {
    // Every open one has a next time, and so is in a small index.
    return database
        .sql()
        .fetchCount(
            SESSIONS,
            SESSIONS.NEXT_TIME.isNotNull(),
            SESSIONS.STATE.eq((short) SessionState.SESSION_STATE_OPEN_VALUE));
  }

  /** Returns how long the oldest message to a channel has waited, through all its retries. */
  Duration outboxAge() {
    return Optional.ofNullable(
            database
                .sql()
                .select(DSL.min(TASKS.KEY))
                .from(TASKS)
                .where(TASKS.KIND.eq(DeliveryTask.KIND))
                .fetchSingle()
                .value1())
        .map(key -> since(Ids.timeOf(key)))
        .orElse(Duration.ZERO);
  }

  /** Returns, for each kind of task that is due, how long its oldest has been. */
  Map<String, Duration> overdueTasks() {
    return database
        .sql()
        .select(TASKS.KIND, DSL.min(TASKS.DUE_TIME))
        .from(TASKS)
        .where(TASKS.DUE_TIME.le(clock.instant()))
        .groupBy(TASKS.KIND)
        .fetchMap(row -> row.value1(), row -> since(row.value2()));
  }

  /** Returns, for each broker, how long the oldest message that it has yet to take has waited. */
  Map<String, Duration> relayAges() {
    return Maps.toMap(
        brokers,
        broker ->
            MessageCursors.oldestWaiting(database.sql(), broker)
                .map(this::since)
                .orElse(Duration.ZERO));
  }

  private Duration since(Instant time) {
    return Collections.max(List.of(Duration.between(time, clock.instant()), Duration.ZERO));
  }
}
