package dev.boardwire.server.messaging.log;

import static dev.boardwire.server.platform.schema.Tables.DEAD_LETTERS;

import com.google.common.hash.Hashing;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.RowMapping;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.DeadLetter;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.StoredMessage;
import java.sql.Connection;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jooq.exception.DataAccessException;

/** A transaction on a workspace's message log, in one or two round trips. */
final class MessageBatch {
  private static final String LOCK =
      """
      select head, dead_count, time, access_revision from message_logs join counters using (workspace_id)
      where workspace_id = ?::uuid for no key update of message_logs""";
  private static final String BEGIN_LOG =
      """
      insert into message_logs (workspace_id)
      select workspace_id from counters where workspace_id = ?::uuid on conflict do nothing""";

  // The cast keeps the planner from the primary key, by which it would read the whole workspace.
  private static final String FIND =
      """
      select given.id, given.topic, position, digest
      from %s, lateral (
        select position, sha256(body) digest from messages
        where id = given.id and topic = given.topic and workspace_id::text = ? limit 1) found"""
          .formatted(Sql.given("id", "topic"));
  private static final String TRIM =
      "delete from dead_letters where workspace_id = ?::uuid and number <= ?";
  private static final String REPEATED_ID = "23505";
  private static final RowMapping<DeadLetter> DEAD =
      new RowMapping<>(DEAD_LETTERS, DeadLetter.getDefaultInstance(), Set.of());

  private record TopicKey(String id, String topic) {}

  private record Known(long position, Supplier<byte[]> digest) {}

  private final Connection connection;
  private final String workspaceId;
  private final Map<TopicKey, Known> known = new HashMap<>();
  private final List<StoredMessage> messages = new ArrayList<>();
  private final List<DeadLetter> deadLetters = new ArrayList<>();
  private final LogState start;
  private final boolean hasFoundRepeat;
  private final Instant time;

  private MessageBatch(
      Connection connection,
      String workspaceId,
      Instant now,
      LogState start,
      Map<TopicKey, Known> stored) {
    this.connection = connection;
    this.workspaceId = workspaceId;
    this.start = start;
    hasFoundRepeat = !stored.isEmpty();
    known.putAll(stored);
    time = Collections.max(List.of(now.truncatedTo(ChronoUnit.MICROS), start.time()));
  }

  /** Reads nothing, and guesses that the log is in that state and has none of the group's ids. */
  static MessageBatch guess(
      Connection connection, String workspaceId, Instant now, LogState state) {
    return new MessageBatch(connection, workspaceId, now, state, Map.of());
  }

  /** Takes the lock and then, in the same round trip, looks up the ids. */
  static MessageBatch lock(
      Connection connection, String workspaceId, Instant now, List<IncomingMessage> candidates) {
    List<LogState> states = new ArrayList<>();
    Map<TopicKey, Known> stored = new HashMap<>();
    read(new Pipeline(connection), workspaceId, candidates, states, stored);
    if (states.isEmpty()) {
      read(
          new Pipeline(connection).add(BEGIN_LOG, workspaceId),
          workspaceId,
          candidates,
          states,
          stored);
    }
    LogState state = states.stream().findAny().orElseThrow(Refusal::invalidToken);
    return new MessageBatch(connection, workspaceId, now, state, stored);
  }

  private static void read(
      Pipeline pipeline,
      String workspaceId,
      List<IncomingMessage> candidates,
      List<LogState> states,
      Map<TopicKey, Known> stored) {
    pipeline.query(
        LOCK,
        row ->
            states.add(
                new LogState(
                    row.getLong(1),
                    row.getLong(2),
                    row.getObject(3, OffsetDateTime.class).toInstant(),
                    row.getLong(4))),
        workspaceId);
    List<IncomingMessage> named = candidates.stream().filter(IncomingMessage::mayBeRepeat).toList();
    if (!named.isEmpty()) {
      pipeline.query(
          FIND,
          row -> {
            byte[] digest = row.getBytes(4);
            stored.put(
                new TopicKey(row.getString(1), row.getString(2)),
                new Known(row.getLong(3), () -> digest));
          },
          named.stream().map(IncomingMessage::id).toArray(String[]::new),
          named.stream().map(IncomingMessage::topic).toArray(String[]::new),
          workspaceId);
    }
    pipeline.run();
  }

  LogState start() {
    return start;
  }

  LogState end() {
    boolean isEmpty = messages.isEmpty() && deadLetters.isEmpty();
    return isEmpty ? start : new LogState(head(), deadCount(), time, start.accessRevision());
  }

  List<StoredMessage> messages() {
    return messages;
  }

  boolean hasFoundRepeat() {
    return hasFoundRepeat;
  }

  AppendResult add(IncomingMessage message, String publisherId, Rights rights) {
    if (message.fault() != null) {
      return deadLetter(message, publisherId, message.fault());
    }
    if (!rights.mayPublish(message.topic())) {
      return deadLetter(message, publisherId, TopicRights.denial("topic", message.topic()));
    }
    TopicKey key = new TopicKey(message.id(), message.topic());
    Known first = known.get(key);
    if (first == null) {
      messages.add(
          StoredMessage.newBuilder()
              .setPosition(head() + 1)
              .setId(message.id())
              .setTopic(message.topic())
              .setJsonBytes(message.body())
              .setWayIn(message.ingress())
              .setPublisherId(publisherId)
              .setReplayOf(message.replayOf())
              .setCreateTime(Times.toTimestamp(time))
              .build());
      known.put(key, new Known(head(), () -> digestOf(message)));
      return AppendResult.stored(message.id(), head(), false);
    }
    return Arrays.equals(first.digest().get(), digestOf(message))
        ? AppendResult.stored(message.id(), first.position(), true)
        : deadLetter(message, publisherId, reuseOf(message));
  }

  /** Refuses a message whose id another on its topic has. */
  static Refusal reuseOf(IncomingMessage message) {
    return Refusal.ofFields(
        ErrorReason.ERROR_REASON_REQUEST_ID_REUSED,
        Map.of("id", Texts.quote(message.id()) + " was used for another message on this topic"));
  }

  private static byte[] digestOf(IncomingMessage message) {
    return Hashing.sha256().hashBytes(message.body().asReadOnlyByteBuffer()).asBytes();
  }

  private long head() {
    return start.head() + messages.size();
  }

  private long deadCount() {
    return start.deadCount() + deadLetters.size();
  }

  private AppendResult deadLetter(IncomingMessage message, String publisherId, Refusal fault) {
    String content =
        IncomingMessage.bad(message.ingress(), message.body(), fault).body().toStringUtf8();
    deadLetters.add(
        DeadLetter.newBuilder()
            .setId(Ids.next())
            .setNumber(deadCount() + 1)
            .setReason(Texts.line(String.valueOf(fault.getMessage()), 400))
            .setContent(content.replace('\0', '\uFFFD'))
            .setWayIn(message.ingress())
            .setPublisherId(publisherId)
            .setCreateTime(Times.toTimestamp(time))
            .build());
    return AppendResult.refused(fault);
  }

  /** Commits what has been added under the lock. */
  void commit() {
    Pipeline pipeline = new Pipeline(connection);
    if (!end().equals(start)) {
      new AppendStatement(workspaceId, start, end(), messages, /* isLocked= */ true)
          .addTo(pipeline);
    }
    if (!deadLetters.isEmpty()) {
      DEAD.insert(pipeline, workspaceId, deadLetters);
      pipeline.add(TRIM, workspaceId, deadCount() - Limits.DEAD_LETTERS);
    }
    pipeline.add("commit").run();
  }

  /**
   * Stores what has been added to a guess, in one statement that commits by itself. Unless this
   * returns true, nothing is stored and no receipt holds.
   */
  boolean commitIfGuessHolds() {
    if (messages.isEmpty() || !deadLetters.isEmpty()) {
      return false;
    }
    Pipeline pipeline = new Pipeline(connection);
    new AppendStatement(workspaceId, start, end(), messages, /* isLocked= */ false).addTo(pipeline);
    try {
      return pipeline.run() > 0;
    } catch (DataAccessException failure) {
      // After any other failure the group may have been committed.
      if (!REPEATED_ID.equals(failure.sqlState())) {
        throw failure;
      }
      return false;
    }
  }
}
