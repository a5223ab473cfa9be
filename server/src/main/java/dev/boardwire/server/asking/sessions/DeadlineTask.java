package dev.boardwire.server.asking.sessions;

import static dev.boardwire.server.platform.schema.Tables.SESSIONS;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Session;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.jooq.impl.DSL;

/**
 * Expires sessions and takes their steps on time. A workspace has one task, which is due when its
 * earliest session is; so opening and answering a session cost no timer of their own.
 */
public final class DeadlineTask implements TaskHandler {
  private static final String KIND = "session deadlines";
  private static final int STEP_SESSIONS = 200;

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final SessionManager sessions;

  public DeadlineTask(WriteExecutor writer, ReadExecutor reader, SessionManager sessions) {
    this.reader = reader;
    this.writer = writer;
    this.sessions = sessions;
  }

  static void expect(WriteContext context, Session session) {
    context.scheduleBy(taskOf(context), Times.toInstant(session.getNextTime()));
  }

  private static Task taskOf(ReadContext context) {
    return new Task(context.workspaceId(), KIND, "");
  }

  /**
   * Reads a session that the caller may see. One that is past its deadline is first expired, so
   * that nobody is shown an open question that can no longer be answered.
   */
  public <R> CompletableFuture<R> read(
      Caller caller, String id, BiFunction<ReadContext, Session, R> read) {
    return reader
        .submit(
            caller,
            context ->
                Optional.of(SessionManager.get(context, id))
                    .filter(session -> !SessionManager.isOverdue(context, session))
                    .map(session -> read.apply(context, session)))
        .thenCompose(
            result ->
                result
                    .map(CompletableFuture::completedFuture)
                    .orElseGet(() -> expireAndRead(caller, id, read)));
  }

  private <R> CompletableFuture<R> expireAndRead(
      Caller caller, String id, BiFunction<ReadContext, Session, R> read) {
    return writer
        .submit(
            Caller.system(caller.workspaceId()),
            context -> sessions.advance(context, context.get(SessionStores.SESSION, id)))
        .thenCompose(
            expired ->
                reader.submit(
                    caller, snapshot -> read.apply(snapshot, SessionManager.get(snapshot, id))));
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
   * Handles the deadlines that are due, and schedules the next under the lock, where no opening can
   * come between.
   */
  private void sweep(WriteContext context) {
    List<String> due =
        context.firstIds(
            SessionStores.SESSION,
            SESSIONS.NEXT_TIME.le(context.now()),
            STEP_SESSIONS,
            SESSIONS.NEXT_TIME);
    context.prefetch(SessionStores.SESSION, due);
    for (int done = 0; done < due.size() && !context.isLarge(); done++) {
      sessions.advance(context, context.get(SessionStores.SESSION, due.get(done)));
      // So that the size counts what follows from it, such as the move of a gate's card.
      context.react();
    }
    Instant next =
        context
            .sql()
            .select(DSL.min(SESSIONS.NEXT_TIME))
            .from(SESSIONS)
            .where(SessionStores.SESSION.in(context), SESSIONS.NEXT_TIME.isNotNull())
            .fetchSingle()
            .value1();
    context.reschedule(taskOf(context), Optional.ofNullable(next));
  }
}
