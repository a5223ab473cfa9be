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
import org.jooq.exception.DataAccessException;

/** One workspace in one transaction, and the commands that have been applied to it. */
final class CommitBatch {

  private final String workspaceId;
  private final WriteEnvironment rules;
  private final WorkingSet rows;
  private final Map<IdempotencyStore.Key, IdempotencyStore.Remembered> remembered = new HashMap<>();
  private final Map<IdempotencyStore.Key, IdempotencyStore.Remembered> toRemember =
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
      WriteEnvironment rules,
      RevisionCounter start,
      RevisionCounter committed) {
    this.committed = committed;
    this.workspaceId = workspaceId;
    this.rows = rows;
    this.rules = rules;
    this.start = start;
    counter = start;
    // Read after the group before has read it, so that times rise with revisions.
    now = rules.clock().instant().truncatedTo(ChronoUnit.MICROS);
  }

  /** Takes the lock and then, in the same round trip, reads what the group is known to need. */
  static CommitBatch lock(
      String workspaceId, WorkingSet rows, WriteEnvironment rules, List<PendingCommand<?>> group) {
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
    Map<IdempotencyStore.Key, IdempotencyStore.Remembered> remembered = new HashMap<>();
    IdempotencyStore.find(
        pipeline,
        workspaceId,
        group.stream()
            .filter(each -> !each.requestId().isEmpty())
            .map(PendingCommand::key)
            .distinct()
            .toList(),
        remembered);
    Prefetch lookahead = new Prefetch(rows);
    group.forEach(submission -> submission.command().expect(lookahead));
    rows.fetchExpected(pipeline);
    pipeline.run();
    RevisionCounter locked = found.stream().findAny().orElseThrow(Refusal::invalidToken);
    CommitBatch ledger = new CommitBatch(workspaceId, rows, rules, locked, locked);
    ledger.remembered.putAll(remembered);
    return ledger;
  }

  /** Returns the batch that follows this one on the same rows, once this has been written. */
  CommitBatch next() {
    return new CommitBatch(workspaceId, rows, rules, counter, start);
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
    WriteContext change = new WriteContext(this, submission.caller(), submission.overrideReason());
    try {
      applyOrThrow(change, submission, () -> {});
    } catch (Refusal refusal) {
      if (!change.keepsChangesAfter(refusal)) {
        throw refusal;
      }
      append(change, finish(change, submission.requestId()));
      submission.failed(refusal);
    }
  }

  private static LogEntry finish(WriteContext change, String requestId) {
    change.confirmAuthorized();
    change.react();
    return change.toEntry(requestId);
  }

  /** Applies a command, and leaves undoing it to the caller if it, or the last check, throws. */
  <R> void applyOrThrow(WriteContext change, PendingCommand<R> submission, Runnable beforeAppend) {
    change.admit(rules.guard());
    IdempotencyStore.Remembered first = remembered.get(submission.key());
    if (first == null) {
      submission.succeeded(applyNew(change, submission, beforeAppend));
    } else {
      submission.repeated(repeat(change, submission, first));
    }
  }

  private <R> R applyNew(WriteContext change, PendingCommand<R> submission, Runnable beforeAppend) {
    R response = submission.command().apply(change);
    LogEntry entry = finish(change, submission.requestId());
    beforeAppend.run();
    if (!submission.requestId().isEmpty()) {
      ByteString result = ((Message) response).toByteString();
      var request =
          new IdempotencyStore.Remembered(
              submission.digest(), List.copyOf(change.authorizedScopes()), result);
      remembered.put(submission.key(), request);
      toRemember.put(submission.key(), request);
    }
    bytes += response instanceof Message message ? message.getSerializedSize() : 0;
    append(change, entry);
    return response;
  }

  private void append(WriteContext change, LogEntry entry) {
    entries.add(entry);
    bytes += entry.bytes().size() + change.scheduled().bytes();
    schedule.addAll(change.scheduled());
    counter = counter.next(change.changesAccess());
  }

  private ByteString repeat(
      WriteContext change, PendingCommand<?> again, IdempotencyStore.Remembered first) {
    if (!first.digest().equals(again.digest())) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_REQUEST_ID_REUSED,
          "The request id " + Texts.quote(again.requestId()) + " was used for another request");
    }
    first.scopeIds().forEach(scopeId -> change.authorize(scopeId, "result of", "that request"));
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
    CommitBatch other = lock(otherWorkspaceId, otherRows, rules, List.of());
    WriteContext change = new WriteContext(other, Caller.system(otherWorkspaceId), "");
    change.admit(rules.guard());
    R result = command.apply(change);
    other.append(change, finish(change, ""));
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
      ChangeLog.append(pipeline, workspaceId, now, entries);
      IdempotencyStore.remember(pipeline, workspaceId, now, toRemember);
      schedule.writeTo(pipeline);
      pipeline.add(Migrations.REQUIRE_KNOWN_SCHEMA);
    }
    return pipeline;
  }

  void announce() {
    if (!entries.isEmpty()) {
      rules.listener().committed(workspaceId, entries, schedule.hasDueAt(now));
    }
    others.forEach(CommitBatch::announce);
  }

  /** Tells whether the group has used up its share of memory. */
  boolean isFull() {
    return bytes >= Limits.GROUP_BYTES;
  }

  Reaction reaction() {
    return rules.reaction();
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
