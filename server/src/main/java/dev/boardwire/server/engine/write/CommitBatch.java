package dev.boardwire.server.engine.write;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.log.IdempotencyStore;
import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.engine.log.RevisionCounter;
import dev.boardwire.server.engine.store.WorkingSet;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Migrations;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.PendingTasks;
import dev.boardwire.v1.ErrorReason;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jooq.exception.DataAccessException;

/** A batch of commands that are applied to one workspace in one transaction. */
final class CommitBatch {

  private final String workspaceId;
  private final WriteEnvironment environment;
  private final WorkingSet rows;
  private final Map<IdempotencyStore.RequestKey, IdempotencyStore.StoredResponse> remembered =
      new HashMap<>();
  private final Map<IdempotencyStore.RequestKey, IdempotencyStore.AppliedRequest> toRemember =
      new LinkedHashMap<>();
  private final List<LogEntry> entries = new ArrayList<>();
  private final List<CommitBatch> others = new ArrayList<>();
  private final PendingTasks schedule = new PendingTasks();
  private final RevisionCounter start;
  private final RevisionCounter committed;
  private final Instant now;
  private RevisionCounter counter;
  private int bytes;

  private CommitBatch(
      String workspaceId,
      WorkingSet rows,
      WriteEnvironment environment,
      RevisionCounter start,
      RevisionCounter committed) {
    this.committed = committed;
    this.workspaceId = workspaceId;
    this.rows = rows;
    this.environment = environment;
    this.start = start;
    counter = start;
    // Read after the group before has read it, so that times rise with revisions.
    now = environment.clock().instant().truncatedTo(ChronoUnit.MICROS);
  }

  /** Takes the lock and then, in the same round trip, reads what the group is known to need. */
  static CommitBatch lock(
      String workspaceId,
      WorkingSet rows,
      WriteEnvironment environment,
      List<PendingCommand<?>> group) {
    List<RevisionCounter> found = new ArrayList<>();
    Pipeline pipeline = rows.pipeline();
    RevisionCounter.lock(
        pipeline,
        workspaceId,
        row -> {
          found.add(row);
          // Before the results that follow, which are true whatever the revision is.
          rows.confirm(row.revision());
        });
    Map<IdempotencyStore.RequestKey, IdempotencyStore.StoredResponse> remembered = new HashMap<>();
    IdempotencyStore.find(
        pipeline,
        workspaceId,
        group.stream()
            .filter(each -> !each.requestId().isEmpty())
            .map(PendingCommand::key)
            .distinct()
            .toList(),
        remembered);
    rows.beforeLocking();
    Prefetch prefetch = new Prefetch(rows);
    group.forEach(submission -> submission.command().prefetch(prefetch));
    rows.fetchPrefetched(pipeline);
    pipeline.run();
    RevisionCounter locked = found.stream().findAny().orElseThrow(Refusal::invalidToken);
    CommitBatch batch = new CommitBatch(workspaceId, rows, environment, locked, locked);
    batch.remembered.putAll(remembered);
    return batch;
  }

  /** Returns the batch that follows this one on the same rows, once this has been written. */
  CommitBatch next() {
    return new CommitBatch(workspaceId, rows, environment, counter, start);
  }

  /** Applies one command, or notes its failure. It throws if the transaction must be given up. */
  void apply(PendingCommand<?> submission) {
    rows.mark();
    try {
      applyOrKeepRefusal(submission);
    } catch (DataAccessException broken) {
      throw broken;
    } catch (RuntimeException failure) {
      if (!rows.undo()) {
        throw failure;
      }
      submission.failed(failure);
    }
  }

  private void applyOrKeepRefusal(PendingCommand<?> submission) {
    WriteContext context = new WriteContext(this, submission.caller(), submission.overrideReason());
    try {
      applyOrThrow(context, submission, () -> {});
    } catch (Refusal refusal) {
      if (!context.keepsChangesAfter(refusal)) {
        throw refusal;
      }
      append(context, finish(context, submission.requestId()));
      submission.failed(refusal);
    }
  }

  private static LogEntry finish(WriteContext context, String requestId) {
    context.confirmAuthorized();
    context.react();
    return context.toEntry(requestId);
  }

  /** Applies a command, and leaves undoing it to the caller if it, or the last check, throws. */
  <R> void applyOrThrow(WriteContext context, PendingCommand<R> submission, Runnable beforeAppend) {
    context.admit(environment.authorizer());
    IdempotencyStore.AppliedRequest inThisBatch = toRemember.get(submission.key());
    IdempotencyStore.StoredResponse first =
        inThisBatch != null ? inThisBatch.stored() : remembered.get(submission.key());
    if (first == null) {
      submission.succeeded(applyNew(context, submission, beforeAppend), context.remainingSteps());
    } else {
      submission.repeated(repeat(context, submission, first));
    }
  }

  private <R> R applyNew(
      WriteContext context, PendingCommand<R> submission, Runnable beforeAppend) {
    R response = submission.command().apply(context);
    LogEntry entry = finish(context, submission.requestId());
    beforeAppend.run();
    if (!submission.requestId().isEmpty()) {
      toRemember.put(
          submission.key(),
          new IdempotencyStore.AppliedRequest(
              submission.digest(), List.copyOf(context.authorizedScopes()), (Message) response));
    }
    bytes += response instanceof Message message ? message.getSerializedSize() : 0;
    append(context, entry);
    return response;
  }

  private void append(WriteContext context, LogEntry entry) {
    entries.add(entry);
    bytes += entry.bytes().size() + context.scheduled().bytes();
    schedule.addAll(context.scheduled());
    counter = counter.next(context.changesAccess());
  }

  private ByteString repeat(
      WriteContext context, PendingCommand<?> again, IdempotencyStore.StoredResponse first) {
    if (!first.digest().equals(again.digest())) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_REQUEST_ID_REUSED,
          "The request id " + Texts.quote(again.requestId()) + " was used for another request");
    }
    first.scopeIds().forEach(context::authorizeRepeat);
    ByteString response =
        first.response() != null
            ? first.response()
            : IdempotencyStore.findResponse(Sql.on(rows.connection()), workspaceId, again.key());
    if (response == null) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_NOT_FOUND,
          "The request was applied, and what it returned has since been purged");
    }
    bytes += response.size();
    return response;
  }

  <R> R applyElsewhere(String otherWorkspaceId, Command<R> command) {
    WorkingSet otherRows = new WorkingSet(otherWorkspaceId);
    otherRows.useConnection(rows::connection);
    CommitBatch other = lock(otherWorkspaceId, otherRows, environment, List.of());
    WriteContext context = new WriteContext(other, Caller.system(otherWorkspaceId), "");
    context.admit(environment.authorizer());
    R result = command.apply(context);
    other.append(context, finish(context, ""));
    other.write().run();
    others.add(other);
    return result;
  }

  /** Returns the statements that write the counter, the rows and the log. */
  Pipeline write() {
    Pipeline pipeline = rows.pipeline();
    if (!entries.isEmpty()) {
      counter.writeOver(start, pipeline, workspaceId);
      rows.writeTo(pipeline);
      Set<String> partIds = ChangeLog.append(pipeline, workspaceId, now, entries);
      IdempotencyStore.remember(pipeline, workspaceId, now, toRemember, partIds);
      schedule.writeTo(pipeline);
      pipeline.add(Migrations.REQUIRE_KNOWN_SCHEMA);
    }
    return pipeline;
  }

  void announce() {
    if (!entries.isEmpty()) {
      environment.listener().committed(workspaceId, entries, schedule.hasDueAt(now));
    }
    others.forEach(CommitBatch::announce);
  }

  /** Tells whether the group has used up its share of memory. */
  boolean isFull() {
    return bytes >= Limits.GROUP_BYTES;
  }

  DeferredEdits deferredEdits() {
    return environment.deferredEdits();
  }

  Automation automation() {
    return environment.automation();
  }

  Reaction reaction() {
    return environment.reaction();
  }

  boolean accessIsCommitted() {
    return counter.accessRevision() == committed.accessRevision();
  }

  WorkingSet rows() {
    return rows;
  }

  RevisionCounter counter() {
    return counter;
  }

  Instant now() {
    return now;
  }
}
