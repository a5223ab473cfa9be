package dev.boardwire.server.messaging.log;

import static dev.boardwire.server.platform.schema.Tables.MESSAGES;
import static dev.boardwire.server.platform.schema.Tables.MESSAGE_LOGS;

import com.google.protobuf.UnsafeByteOperations;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.SkippedRanges;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.StoredMessage;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jooq.DSLContext;

/** Reads one workspace's messages. */
public record MessageLog(DSLContext sql, String workspaceId) {
  static final int PAGE_MESSAGES = 500;
  static final int PAGE_BYTES = 256 * Limits.KIBIBYTE;

  // Sizes are known without reading the bodies, so only those that fit the page are fetched.
  private static final String PAGE =
      """
      select position, id, topic, body, way_in, publisher_id, replay_of, time
      from messages
      where workspace_id = ?::uuid and position > ? and position <= (
        select max(position)
        from (
          select position, sum(octet_length(body)) over (
            order by position rows unbounded preceding) - octet_length(body) bytes_before
          from messages where workspace_id = ?::uuid and position > ? and position <= ?
          order by position limit %d) sized
        where bytes_before < %d)
      order by position""";

  /** Positions that can be resumed from. */
  public record SequenceRange(long oldest, long head, SkippedRanges gaps) {
    void requireKept(long position) {
      if (gaps.contains(position)) {
        throw new Refusal(
            ErrorReason.ERROR_REASON_HISTORY_EXPIRED,
            "The message at position %d was lost when the database failed over, or was restored"
                .formatted(position));
      }
      if (position < oldest || position > head) {
        throw new Refusal(
            ErrorReason.ERROR_REASON_HISTORY_EXPIRED,
            "Messages resume after positions %d to %d, and not after %d"
                .formatted(oldest, head, position));
      }
    }
  }

  /** Messages in order. No other lies between the position that was asked for and through. */
  public record MessagePage(List<StoredMessage> messages, long through) {}

  public SequenceRange span() {
    return sql.select(MESSAGE_LOGS.EXPIRED_THROUGH, MESSAGE_LOGS.HEAD, MESSAGE_LOGS.GAPS)
        .from(MESSAGE_LOGS)
        .where(MESSAGE_LOGS.WORKSPACE_ID.eq(workspaceId))
        .fetchOptional(
            row -> new SequenceRange(row.value1(), row.value2(), SkippedRanges.of(row.value3())))
        .orElse(new SequenceRange(0, 0, SkippedRanges.NONE));
  }

  /** Reads a page of the messages after a position, and up to one that has been committed. */
  public MessagePage read(long after, long through) {
    List<StoredMessage> messages = new ArrayList<>();
    sql.connection(
        connection ->
            new Pipeline(connection)
                .query(
                    PAGE.formatted(PAGE_MESSAGES, PAGE_BYTES),
                    row -> messages.add(toMessage(row)),
                    workspaceId,
                    after,
                    workspaceId,
                    after,
                    through)
                .run());
    return new MessagePage(
        messages,
        messages.isEmpty()
            ? Math.max(after, through)
            : messages.get(messages.size() - 1).getPosition());
  }

  private static StoredMessage toMessage(ResultSet row) throws SQLException {
    return StoredMessage.newBuilder()
        .setPosition(row.getLong(1))
        .setId(row.getString(2))
        .setTopic(row.getString(3))
        .setJsonBytes(UnsafeByteOperations.unsafeWrap(row.getBytes(4)))
        .setWayInValue(row.getInt(5))
        .setPublisherId(Objects.requireNonNullElse(row.getString(6), ""))
        .setReplayOf(row.getLong(7))
        .setCreateTime(Times.toTimestamp(row.getObject(8, OffsetDateTime.class).toInstant()))
        .build();
  }

  /** Returns a position up to which all are older than a time, and after which none is. */
  long lastBefore(Instant time) {
    // Times rise with positions, so halving finds it and no index has to be kept up.
    long low = 0;
    for (long high = span().head(); low < high; ) {
      long middle = low + (high - low) / 2;
      var next =
          sql.select(MESSAGES.POSITION, MESSAGES.TIME)
              .from(MESSAGES)
              .where(MESSAGES.WORKSPACE_ID.eq(workspaceId), MESSAGES.POSITION.gt(middle))
              .orderBy(MESSAGES.POSITION)
              .limit(1)
              .fetchOne();
      if (next != null && next.value2().isBefore(time)) {
        low = next.value1();
      } else {
        high = middle;
      }
    }
    return low;
  }
}
