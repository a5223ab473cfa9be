package dev.boardwire.server.messaging.exports;

import static dev.boardwire.server.platform.schema.Tables.EXPORTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_HISTORY_EXPIRED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Leases;
import dev.boardwire.server.platform.database.LogNotifier;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.server.platform.tasks.LogConsumerScheduler;
import dev.boardwire.server.platform.tasks.TaskRunner;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.ExportedEvent;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jooq.DSLContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the exports that have one kind of sink, on the node that has the lease for it. */
public final class ExportSender implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(ExportSender.class);
  private static final int BATCH_EVENTS = 200;
  private static final int BATCH_BYTES = 256 * Limits.KIBIBYTE;

  /** The time after which an export gives others a turn, and sees whether it has been changed. */
  private static final Duration TURN = Duration.ofSeconds(1);

  /** What all senders use. */
  public record SenderContext(
      Database database,
      ReadExecutor reader,
      WriteExecutor writer,
      LogNotifier notifier,
      ExportSinks sinks,
      Clock clock) {}

  private record Job(
      ExportCursors.CursorKey key, Export export, ExportCursors.ExportCursor state, long head) {}

  private record Permit(Rights rights, ExportSinks.ExportSink sink) {}

  private final SenderContext shared;
  private final DSLContext sql;
  private final ChangeLog changes;
  private final Export.SinkCase kind;
  private final LogConsumerScheduler<ExportCursors.CursorKey> scheduler;
  private volatile Map<String, List<ExportCursors.CursorKey>> byWorkspace = Map.of();

  public ExportSender(SenderContext shared, Export.SinkCase kind, Leases.Lease lease) {
    this.shared = shared;
    this.kind = kind;
    sql = shared.database().sql();
    changes = new ChangeLog(shared.database());
    // A webhook's thread mostly waits, and must not keep another export waiting.
    int threads = kind == Export.SinkCase.WEBHOOK ? 32 : 4;
    scheduler =
        new LogConsumerScheduler<>(
            "exports to " + nameOf(kind),
            threads,
            Duration.ofMillis(20),
            lease::isHeld,
            new Steps());
    shared
        .notifier()
        .listen(
            LogNotifier.Log.CHANGES,
            (workspaceId, revision) ->
                byWorkspace.getOrDefault(workspaceId, List.of()).forEach(scheduler::wake));
  }

  private static String nameOf(Export.SinkCase kind) {
    return kind.name().toLowerCase(Locale.ROOT);
  }

  public void start() {
    scheduler.start();
  }

  @Override
  public void close() {
    scheduler.close();
  }

  private final class Steps implements LogConsumerScheduler.Work<ExportCursors.CursorKey> {
    @Override
    public Collection<ExportCursors.CursorKey> findBehind() {
      Map<ExportCursors.CursorKey, Boolean> running =
          ExportCursors.running(
              sql, requireNonNull(EXPORTS.field(nameOf(kind))), shared.clock().instant());
      byWorkspace =
          running.keySet().stream()
              .collect(Collectors.groupingBy(ExportCursors.CursorKey::workspaceId));
      return Maps.filterValues(running, isDue -> isDue).keySet();
    }

    @Override
    public String ownerOf(ExportCursors.CursorKey key) {
      return key.workspaceId();
    }

    @Override
    public LogConsumerScheduler.StepOutcome step(ExportCursors.CursorKey key) {
      Optional<Job> due =
          shared.reader().run(Caller.system(key.workspaceId()), context -> findDue(context, key));
      if (due.isEmpty()) {
        return LogConsumerScheduler.StepOutcome.CAUGHT_UP;
      }
      Job job = due.get();
      try {
        ChangeLog.EntryPage page =
            changes.read(
                key.workspaceId(), job.export().getBoardId(), job.state().place().revision());
        // Read after the page, so that nothing is sent which came after a revocation or a pause.
        Caller owner =
            Caller.withoutToken(key.workspaceId(), job.export().getOwnerId(), RpcInfo.NONE);
        return shared
            .reader()
            .run(owner, context -> permit(context, job.export()))
            .map(permit -> send(job, permit, page))
            .orElse(LogConsumerScheduler.StepOutcome.MORE);
      } catch (Refusal refusal) {
        return fail(job, job.state(), OutboundException.permanent(explain(refusal)));
      }
    }
  }

  private Optional<Job> findDue(ReadContext context, ExportCursors.CursorKey key) {
    return context
        .find(ExportManager.EXPORT, key.id())
        .filter(export -> !export.getPaused() && export.getSinkCase() == kind)
        .map(
            export -> new Job(key, export, ExportCursors.read(context, export), context.revision()))
        .filter(job -> job.state().place().revision() < job.head())
        .filter(
            job ->
                !Objects.requireNonNullElse(job.state().retryTime(), Instant.MIN)
                    .isAfter(context.now()));
  }

  private Optional<Permit> permit(ReadContext context, Export export) {
    return context
        .find(ExportManager.EXPORT, export.getId())
        .filter(export::equals)
        .map(same -> new Permit(context.rights(), shared.sinks().open(context, export)));
  }

  private static String explain(Refusal refusal) {
    return switch (refusal.reason()) {
      case ERROR_REASON_INVALID_TOKEN -> "Its owner has been deactivated";
      case ERROR_REASON_HISTORY_EXPIRED -> "Its place in the history has expired. Rewind it";
      default -> String.valueOf(refusal.getMessage());
    };
  }

  private LogConsumerScheduler.StepOutcome send(Job job, Permit permit, ChangeLog.EntryPage page) {
    CloudEvents writer = new CloudEvents(job.key().workspaceId(), job.export());
    ExportCursors.ExportCursor state = job.state();
    List<CloudEvents.PendingEvent> events =
        page.entries().stream()
            .flatMap(entry -> writer.of(entry.change(), permit.rights()::maySee))
            .toList();
    int next =
        Lists.transform(events, CloudEvents.PendingEvent::id).indexOf(state.place().lastEventId())
            + 1;
    long startNanos = System.nanoTime();
    while (next < events.size()) {
      // After a failure one event goes alone, so that its followers are not repeated at each try.
      int size = kind == Export.SinkCase.WEBHOOK || state.failures() > 0 ? 1 : BATCH_EVENTS;
      List<ExportedEvent> batch =
          writeSome(events.subList(next, Math.min(next + size, events.size())));
      try {
        permit.sink().send(batch);
      } catch (OutboundException failure) {
        return fail(job, state, failure);
      }
      next += batch.size();
      if (next < events.size()) {
        ExportedEvent last = batch.get(batch.size() - 1);
        state =
            new ExportCursors.ExportCursor(
                new ExportCursors.CursorPosition(last.getRevision() - 1, last.getId()),
                0,
                "",
                null);
        ExportCursors.save(sql, job.key(), job.export().getEpoch(), state);
        if (System.nanoTime() - startNanos > TURN.toNanos()) {
          return LogConsumerScheduler.StepOutcome.MORE;
        }
      }
    }
    ExportCursors.advance(
        sql,
        job.key(),
        job.export().getEpoch(),
        new ExportCursors.CursorPosition(page.through(), ""));
    return page.through() < job.head()
        ? LogConsumerScheduler.StepOutcome.MORE
        : LogConsumerScheduler.StepOutcome.CAUGHT_UP;
  }

  private static List<ExportedEvent> writeSome(List<CloudEvents.PendingEvent> events) {
    List<ExportedEvent> written = new ArrayList<>();
    for (int bytes = 0; written.size() < events.size() && bytes < BATCH_BYTES; ) {
      ExportedEvent event = events.get(written.size()).write();
      written.add(event);
      bytes += event.getSerializedSize();
    }
    return written;
  }

  /** An export never passes an event over. A webhook is tried ever more rarely, by the clock. */
  private LogConsumerScheduler.StepOutcome fail(
      Job job, ExportCursors.ExportCursor state, OutboundException failure) {
    int failures = state.failures() + 1;
    if (failures == 1) {
      log.warn(
          "The export {} of workspace {} waits: {}",
          job.key().id(),
          job.key().workspaceId(),
          failure.detail());
    }
    Instant retryTime =
        kind == Export.SinkCase.WEBHOOK
            ? shared
                .clock()
                .instant()
                .plus(
                    Collections.max(List.of(TaskRunner.pauseAfter(failures), failure.retryAfter())))
            : null;
    ExportCursors.save(
        sql,
        job.key(),
        job.export().getEpoch(),
        new ExportCursors.ExportCursor(state.place(), failures, failure.detail(), retryTime));
    if (failure.kind() == OutboundException.FailureKind.GONE) {
      shared
          .writer()
          .run(
              Caller.system(job.key().workspaceId()),
              context -> ExportManager.pause(context, job.export()));
    }
    return retryTime == null
        ? LogConsumerScheduler.StepOutcome.FAILED
        : LogConsumerScheduler.StepOutcome.CAUGHT_UP;
  }
}
