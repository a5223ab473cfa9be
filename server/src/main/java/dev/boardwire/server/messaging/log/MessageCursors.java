package dev.boardwire.server.messaging.log;

import static dev.boardwire.server.platform.schema.Tables.MESSAGES;
import static dev.boardwire.server.platform.schema.Tables.MESSAGE_CURSORS;
import static dev.boardwire.server.platform.schema.Tables.MESSAGE_LOGS;

import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Cursor;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** The named positions of one member, or of the server itself, in one workspace's messages. */
public record MessageCursors(DSLContext sql, String workspaceId, String memberId) {
  /** A position, and why it does not move if it does not. */
  public record MessageCursor(long position, String failure) {}

  /** A reader's position, and that of the newest message. */
  public record Progress(MessageCursor state, long head) {}

  // A busy relay runs these dozens of times a second, and rendering costs more than running them.
  private static final String PROGRESS =
      """
      select coalesce(position, 0), coalesce(failure, ''), head
      from message_logs left join message_cursors
        on message_cursors.workspace_id = message_logs.workspace_id and member_id = ? and name = ?
      where message_logs.workspace_id = ?""";
  private static final String SAVE =
      """
      insert into message_cursors (workspace_id, member_id, name, position, failure)
      values (?, ?, ?, ?, ?)
      on conflict (workspace_id, member_id, name) do update
      set position = excluded.position, failure = excluded.failure
      where ? or message_cursors.position <= excluded.position""";

  static MessageCursors of(DSLContext sql, Caller caller) {
    return new MessageCursors(sql, caller.workspaceId(), caller.memberId());
  }

  /** Returns the cursors that say how far each broker has the messages, by the broker's name. */
  public static MessageCursors ofBrokers(DSLContext sql, String workspaceId) {
    return new MessageCursors(sql, workspaceId, Ids.NONE);
  }

  /** Returns a broker's position in the workspace of a row of {@code message_logs}. */
  static Field<Long> positionOf(String broker) {
    return DSL.coalesce(
        DSL.field(
            DSL.select(MESSAGE_CURSORS.POSITION)
                .from(MESSAGE_CURSORS)
                .where(
                    MESSAGE_CURSORS.WORKSPACE_ID.eq(MESSAGE_LOGS.WORKSPACE_ID),
                    MESSAGE_CURSORS.MEMBER_ID.eq(Ids.NONE),
                    MESSAGE_CURSORS.NAME.eq(broker))),
        0L);
  }

  /** Returns the workspaces that have messages which a broker has yet to take. */
  public static List<String> findBehind(DSLContext sql, String broker) {
    return sql.select(MESSAGE_LOGS.WORKSPACE_ID)
        .from(MESSAGE_LOGS)
        .where(positionOf(broker).lt(MESSAGE_LOGS.HEAD))
        .fetch(MESSAGE_LOGS.WORKSPACE_ID);
  }

  /** Returns when the oldest message that a broker has yet to take was stored. */
  public static Optional<Instant> oldestWaiting(DSLContext sql, String broker) {
    Field<Instant> next =
        DSL.field(
            DSL.select(MESSAGES.TIME)
                .from(MESSAGES)
                .where(
                    MESSAGES.WORKSPACE_ID.eq(MESSAGE_LOGS.WORKSPACE_ID),
                    MESSAGES.POSITION.gt(positionOf(broker)))
                .orderBy(MESSAGES.POSITION)
                .limit(1));
    return Optional.ofNullable(
        sql.select(DSL.min(next))
            .from(MESSAGE_LOGS)
            .where(positionOf(broker).lt(MESSAGE_LOGS.HEAD))
            .fetchSingle()
            .value1());
  }

  private Condition own() {
    return MESSAGE_CURSORS.WORKSPACE_ID.eq(workspaceId).and(MESSAGE_CURSORS.MEMBER_ID.eq(memberId));
  }

  public Optional<MessageCursor> find(String name) {
    return sql.select(MESSAGE_CURSORS.POSITION, MESSAGE_CURSORS.FAILURE)
        .from(MESSAGE_CURSORS)
        .where(own(), MESSAGE_CURSORS.NAME.eq(name))
        .fetchOptional(row -> new MessageCursor(row.value1(), row.value2()));
  }

  public Progress progressOf(String name) {
    List<Progress> found = new ArrayList<>();
    sql.connection(
        connection ->
            new Pipeline(connection)
                .query(
                    PROGRESS,
                    row ->
                        found.add(
                            new Progress(
                                new MessageCursor(row.getLong(1), row.getString(2)),
                                row.getLong(3))),
                    memberId,
                    name,
                    workspaceId)
                .run());
    return found.stream().findAny().orElse(new Progress(new MessageCursor(0, ""), 0));
  }

  List<Cursor> list() {
    return sql.select(MESSAGE_CURSORS.NAME, MESSAGE_CURSORS.POSITION)
        .from(MESSAGE_CURSORS)
        .where(own())
        .orderBy(MESSAGE_CURSORS.NAME)
        .fetch(row -> Cursor.newBuilder().setName(row.value1()).setPosition(row.value2()).build());
  }

  void set(Cursor cursor) {
    if (find(cursor.getName()).isEmpty()
        && sql.fetchCount(MESSAGE_CURSORS, own()) >= Limits.CURSORS) {
      throw Refusal.overLimit(
          "A member can have at most " + Limits.CURSORS + " cursors. Delete one");
    }
    save(cursor.getName(), new MessageCursor(cursor.getPosition(), ""), /* mayGoBack= */ true);
  }

  /** Moves a cursor forward, and never back, as a node that has lost its lease meanwhile would. */
  public void advance(String name, MessageCursor state) {
    save(name, state, /* mayGoBack= */ false);
  }

  private void save(String name, MessageCursor state, boolean mayGoBack) {
    sql.connection(
        connection ->
            new Pipeline(connection)
                .add(
                    SAVE, workspaceId, memberId, name, state.position(), state.failure(), mayGoBack)
                .run());
  }

  boolean delete(String name) {
    return sql.deleteFrom(MESSAGE_CURSORS).where(own(), MESSAGE_CURSORS.NAME.eq(name)).execute()
        > 0;
  }
}
