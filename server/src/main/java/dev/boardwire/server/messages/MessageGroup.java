package dev.boardwire.server.messages;

import static dev.boardwire.server.platform.schema.Tables.DEAD_LETTERS;

import com.google.common.hash.Hashing;
import dev.boardwire.server.changes.Rights;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.RowMapping;
import dev.boardwire.v1.DeadLetter;
import dev.boardwire.v1.ErrorReason;
import java.sql.Connection;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;

/** One transaction on a workspace's message log, in two round trips. */
final class MessageGroup {
  private static final String LOCK =
      "select head, dead_count, time from message_logs where workspace_id = ?::uuid for no key update";
  private static final String BEGIN_LOG =
      """
      insert into message_logs (workspace_id)
      select workspace_id from counters where workspace_id = ?::uuid on conflict do nothing""";

  // The cast keeps the planner from the primary key, by which it would read the whole workspace.
  private static final String FIND =
      """
      select given.id, given.topic, position, digest
      from unnest(?::text[], ?::text[]) given(id, topic), lateral (
        select position, sha256(body) digest from messages
        where id = given.id and topic = given.topic and workspace_id::text = ? limit 1) found""";
  private static final String INSERT =
      """
      insert into messages
        (workspace_id, position, time, id, topic, body, way_in, publisher_id, replay_of)
      select ?::uuid, ? + number, ?::timestamptz, id, topic, body, way_in,
        nullif(publisher_id, '')::uuid, replay_of
      from unnest(?::text[], ?::text[], ?::bytea[], ?::int[], ?::text[], ?::bigint[])
        with ordinality given(id, topic, body, way_in, publisher_id, replay_of, number)""";
  private static final String ADVANCE =
      "update message_logs set head = ?, dead_count = ?, time = ?::timestamptz where workspace_id = ?::uuid";
  private static final String TRIM =
      "delete from dead_letters where workspace_id = ?::uuid and number <= ?";
  private static final RowMapping<DeadLetter> DEAD =
      new RowMapping<>(DEAD_LETTERS, DeadLetter.getDefaultInstance(), Set.of());

  private record Key(String id, String topic) {}

  private record Known(long position, Supplier<byte[]> digest) {}

  private final Connection connection;
  private final String workspaceId;
  private final Map<Key, Known> known = new HashMap<>();
  private final List<Incoming> messages = new ArrayList<>();
  private final List<String> publisherIds = new ArrayList<>();
  private final List<DeadLetter> deadLetters = new ArrayList<>();
  private Instant time;
  private long start = -1;
  private long deadCount;

  MessageGroup(Connection connection, String workspaceId, Instant now) {
    this.connection = connection;
    this.workspaceId = workspaceId;
    time = now.truncatedTo(ChronoUnit.MICROS);
  }

  /**
   * Takes the lock and then, in the same round trip, looks up the ids and whatever else is asked.
   */
  <T> T lock(List<Incoming> candidates, Function<Pipeline, T> more) {
    T result = lock(new Pipeline(connection), candidates, more);
    return start >= 0
        ? result
        : lock(new Pipeline(connection).add(BEGIN_LOG, workspaceId), candidates, more);
  }

  private <T> T lock(Pipeline pipeline, List<Incoming> candidates, Function<Pipeline, T> more) {
    pipeline.query(
        LOCK,
        row -> {
          start = row.getLong(1);
          deadCount = row.getLong(2);
          time =
              Collections.max(
                  List.of(time, row.getObject(3, java.time.OffsetDateTime.class).toInstant()));
        },
        workspaceId);
    T result = more.apply(pipeline);
    List<Incoming> named = candidates.stream().filter(Incoming::mayBeRepeat).toList();
    if (!named.isEmpty()) {
      pipeline.query(
          FIND,
          row -> {
            byte[] digest = row.getBytes(4);
            known.put(
                new Key(row.getString(1), row.getString(2)),
                new Known(row.getLong(3), () -> digest));
          },
          named.stream().map(Incoming::id).toArray(String[]::new),
          named.stream().map(Incoming::topic).toArray(String[]::new),
          workspaceId);
    }
    pipeline.run();
    return result;
  }

  Receipt add(Incoming message, String publisherId, Rights rights) {
    if (message.fault() != null) {
      return bury(message, publisherId, message.fault());
    }
    if (!rights.mayPublish(message.topic())) {
      return bury(message, publisherId, TopicRights.denial("topic", message.topic()));
    }
    Key key = new Key(message.id(), message.topic());
    Known first = known.get(key);
    if (first == null) {
      messages.add(message);
      publisherIds.add(publisherId);
      known.put(key, new Known(head(), () -> digestOf(message)));
      return Receipt.stored(message.id(), head(), false);
    }
    return Arrays.equals(first.digest().get(), digestOf(message))
        ? Receipt.stored(message.id(), first.position(), true)
        : bury(
            message,
            publisherId,
            Refusal.ofFields(
                ErrorReason.ERROR_REASON_REQUEST_ID_REUSED,
                Map.of(
                    "id",
                    Texts.quote(message.id()) + " was used for another message on this topic")));
  }

  private static byte[] digestOf(Incoming message) {
    return Hashing.sha256().hashBytes(message.body().asReadOnlyByteBuffer()).asBytes();
  }

  private long head() {
    return start + messages.size();
  }

  private Receipt bury(Incoming message, String publisherId, Refusal fault) {
    String content = Incoming.bad(message.wayIn(), message.body(), fault).body().toStringUtf8();
    deadLetters.add(
        DeadLetter.newBuilder()
            .setId(Ids.next())
            .setNumber(++deadCount)
            .setReason(Texts.line(String.valueOf(fault.getMessage()), 400))
            .setContent(content.replace('\0', '\uFFFD'))
            .setWayIn(message.wayIn())
            .setPublisherId(publisherId)
            .setCreateTime(Times.toTimestamp(time))
            .build());
    return Receipt.refused(fault);
  }

  /** Returns the log's newest position. */
  long commit() {
    Pipeline pipeline = new Pipeline(connection);
    if (!messages.isEmpty()) {
      pipeline.add(
          INSERT,
          workspaceId,
          start,
          time.toString(),
          messages.stream().map(Incoming::id).toArray(String[]::new),
          messages.stream().map(Incoming::topic).toArray(String[]::new),
          messages.stream().map(message -> message.body().toByteArray()).toArray(byte[][]::new),
          messages.stream().mapToInt(message -> message.wayIn().getNumber()).toArray(),
          publisherIds.toArray(String[]::new),
          messages.stream().mapToLong(Incoming::replayOf).toArray());
    }
    if (!deadLetters.isEmpty()) {
      DEAD.insert(pipeline, workspaceId, deadLetters);
      pipeline.add(TRIM, workspaceId, deadCount - Limits.DEAD_LETTERS);
    }
    if (!messages.isEmpty() || !deadLetters.isEmpty()) {
      pipeline.add(ADVANCE, head(), deadCount, time.toString(), workspaceId);
    }
    pipeline.add("commit").run();
    return Math.max(0, head());
  }
}
