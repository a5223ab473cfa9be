package dev.boardwire.server.messaging.log;

import static dev.boardwire.server.platform.schema.Tables.MESSAGES;
import static dev.boardwire.server.platform.schema.Tables.OUTBOX_MESSAGES;

import com.google.common.collect.Lists;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.storage.v1.OutboxMessage;
import dev.boardwire.v1.PublishRequest;
import dev.boardwire.v1.PublishResponse;
import dev.boardwire.v1.WayIn;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jooq.impl.DSL;

/**
 * Publishes the messages of commits. The message log has a lock of its own, so a commit only stores
 * its messages here, and a task then appends them in order. Their ids keep a repeat of that task
 * from appending any twice.
 */
public final class CommitOutbox implements TaskHandler {
  private static final String KIND = "commit messages";
  private static final int STEP_MESSAGES = 500;
  private static final Store<OutboxMessage> STORE =
      new Store<>(OUTBOX_MESSAGES, OutboxMessage.getDefaultInstance());

  private final Database database;
  private final ReadExecutor reader;
  private final MessageAppender appender;
  private final Consumer<Caller> requireRoom;

  /** The consumer refuses a caller whose workspace may store nothing more. */
  public CommitOutbox(
      Database database,
      ReadExecutor reader,
      MessageAppender appender,
      Consumer<Caller> requireRoom) {
    this.database = database;
    this.reader = reader;
    this.appender = appender;
    this.requireRoom = requireRoom;
  }

  /** Reads a message outside the lock, and returns the step that publishes it. */
  CompletableFuture<Command<PublishResponse>> prepare(Caller caller, PublishRequest request) {
    IncomingMessage message = IncomingMessage.read(WayIn.WAY_IN_COMMIT, request.getJsonBytes(), "");
    if (message.fault() != null) {
      throw message.fault();
    }
    return CompletableFuture.completedFuture(context -> add(context, message));
  }

  private PublishResponse add(WriteContext context, IncomingMessage message) {
    TopicRights.requirePublishable(context.rights(), "topic", message.topic());
    requireRoom.accept(context.caller());
    PublishResponse.Builder response = PublishResponse.newBuilder().setId(message.id());
    if (message.mayBeRepeat() && isRepeat(context, message)) {
      return response.setDuplicate(true).build();
    }
    int step =
        context
            .remember(CommitOutbox.class, AtomicInteger.class, AtomicInteger::new)
            .incrementAndGet();
    context.insertWithoutEvent(
        STORE,
        OutboxMessage.newBuilder()
            .setId(Ids.next())
            .setRevision(context.revision())
            .setStep(step)
            .setMessageId(message.id())
            .setTopic(message.topic())
            .setJsonBytes(message.body())
            .setPublisherId(context.caller().memberId())
            .build());
    context.schedule(new Task(context.workspaceId(), KIND, ""), Duration.ZERO);
    return response.build();
  }

  /**
   * Tells whether the same message has been published, and refuses another under its id. One
   * statement reads both tables, so none is missed on its way between them.
   */
  private static boolean isRepeat(WriteContext context, IncomingMessage message) {
    byte[] body = message.body().toByteArray();
    // The cast keeps the planner from the primary key, by which it would read the whole workspace.
    List<Boolean> sameness =
        context
            .sql()
            .select(DSL.field(MESSAGES.BODY.eq(body)))
            .from(MESSAGES)
            .where(
                MESSAGES.WORKSPACE_ID.cast(String.class).eq(context.workspaceId()),
                MESSAGES.ID.eq(message.id()),
                MESSAGES.TOPIC.eq(message.topic()))
            .unionAll(
                DSL.select(DSL.field(OUTBOX_MESSAGES.JSON.eq(message.body().toStringUtf8())))
                    .from(OUTBOX_MESSAGES)
                    .where(
                        STORE.in(context),
                        OUTBOX_MESSAGES.MESSAGE_ID.eq(message.id()),
                        OUTBOX_MESSAGES.TOPIC.eq(message.topic())))
            .fetch(row -> row.value1());
    if (sameness.contains(false)) {
      throw MessageBatch.reuseOf(message);
    }
    return !sameness.isEmpty();
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Duration lease() {
    return Duration.ofSeconds(10);
  }

  @Override
  public int concurrency() {
    return 8;
  }

  @Override
  public Optional<Duration> run(Task task) {
    Caller system = Caller.system(task.workspaceId());
    List<OutboxMessage> rows = reader.run(system, CommitOutbox::oldest);
    if (rows.isEmpty()) {
      return Optional.empty();
    }
    int start = 0;
    for (int end = 1; end <= rows.size(); end++) {
      String publisherId = rows.get(start).getPublisherId();
      if (end == rows.size() || !rows.get(end).getPublisherId().equals(publisherId)) {
        Producer.appendAll(
            appender,
            system.trustedAs(task.workspaceId(), publisherId),
            Lists.transform(
                rows.subList(start, end),
                row ->
                    IncomingMessage.own(
                        WayIn.WAY_IN_COMMIT,
                        row.getMessageId(),
                        row.getTopic(),
                        row.getJsonBytes())));
        start = end;
      }
    }
    // No command reads these rows by id again, so they can go without the workspace's lock.
    database
        .sql()
        .deleteFrom(OUTBOX_MESSAGES)
        .where(
            OUTBOX_MESSAGES.WORKSPACE_ID.eq(task.workspaceId()),
            Sql.isAnyOf(OUTBOX_MESSAGES.ID, Lists.transform(rows, OutboxMessage::getId)))
        .execute();
    return Optional.of(Duration.ZERO);
  }

  private static List<OutboxMessage> oldest(ReadContext context) {
    List<OutboxMessage> rows = new ArrayList<>();
    AtomicInteger bytes = new AtomicInteger();
    context.scan(
        STORE,
        DSL.noCondition(),
        List.of(OUTBOX_MESSAGES.REVISION, OUTBOX_MESSAGES.STEP),
        row ->
            rows.add(row)
                && rows.size() < STEP_MESSAGES
                && bytes.addAndGet(row.getSerializedSize()) < Limits.MEBIBYTE);
    return rows;
  }
}
