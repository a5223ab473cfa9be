package dev.boardwire.server.changes;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Migrations;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.timers.Schedule;
import dev.boardwire.v1.ErrorReason;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jooq.exception.DataAccessException;

/** One workspace in one transaction, and the commands that have been applied to it. */
final class Ledger {

  /** A forecast judges tokens, and stamps changes, by the time at which it began. */
  private static final Duration LONGEST_FORECAST = Duration.ofMillis(100);

  private final String workspaceId;
  private final Rules rules;
  private final WorkingSet rows;
  private final Map<Requests.Key, Requests.Remembered> remembered = new HashMap<>();
  private final Map<Requests.Key, Requests.Remembered> toRemember = new LinkedHashMap<>();
  private final List<LogEntry> entries = new ArrayList<>();
  private final List<Ledger> others = new ArrayList<>();
  private final Schedule schedule = new Schedule();
  private final Counter start;
  private final Counter committed;
  private final Instant now;
  private Counter counter;
  private int bytes;

  private Ledger(
      String workspaceId, WorkingSet rows, Rules rules, Counter start, Counter committed) {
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
  static Ledger lock(String workspaceId, WorkingSet rows, Rules rules, List<Submission<?>> group) {
    List<Counter> found = new ArrayList<>();
    Pipeline pipeline = rows.pipeline();
    Counter.lock(
        pipeline,
        workspaceId,
        row -> {
          found.add(row);
          // Before the results that follow, which are true whatever the revision is.
          rows.confirm(row.revision());
        });
    Map<Requests.Key, Requests.Remembered> remembered = new HashMap<>();
    Requests.find(
        pipeline,
        workspaceId,
        group.stream()
            .filter(each -> !each.requestId().isEmpty())
            .map(Submission::key)
            .distinct()
            .toList(),
        remembered);
    Lookahead lookahead = new Lookahead(rows);
    group.forEach(submission -> submission.command().expect(lookahead));
    rows.fetchExpected(pipeline);
    pipeline.run();
    Counter locked = found.stream().findAny().orElseThrow(Refusal::invalidToken);
    Ledger ledger = new Ledger(workspaceId, rows, rules, locked, locked);
    ledger.remembered.putAll(remembered);
    return ledger;
  }

  /** Hands the rows on, once this has been written, to a ledger that can only {@link #forecast}. */
  Ledger next() {
    rows.useConnection(null);
    return new Ledger(workspaceId, rows, rules, counter, start);
  }

  /**
   * Applies a command if it succeeds on what is in memory, and otherwise leaves no trace. Even a
   * refusal must wait for the lock, since the request may be the repeat of a success.
   */
  boolean forecast(Submission<?> submission) {
    if (rules.clock().instant().isAfter(now.plus(LONGEST_FORECAST))) {
      return false;
    }
    rows.mark();
    try {
      applyOrThrow(new Change(this, submission.caller(), submission.overrideReason()), submission);
      rules.listener().forecast(true);
      return true;
    } catch (RuntimeException | Error failure) {
      rows.undo();
      rules.listener().forecast(false);
      return false;
    }
  }

  /** Applies one command, or notes its failure. It throws if the transaction must be given up. */
  void apply(Submission<?> submission) {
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

  private void applyOrKeepRefusal(Submission<?> submission) {
    Change change = new Change(this, submission.caller(), submission.overrideReason());
    try {
      applyOrThrow(change, submission);
    } catch (Refusal refusal) {
      if (!change.keepsChangesAfter(refusal)) {
        throw refusal;
      }
      append(change, finish(change, submission.requestId()));
      submission.failed(refusal);
    }
  }

  private static LogEntry finish(Change change, String requestId) {
    change.confirmAuthorized();
    change.react();
    return change.toEntry(requestId);
  }

  private <R> void applyOrThrow(Change change, Submission<R> submission) {
    change.admit(rules.guard());
    Requests.Remembered first = remembered.get(submission.key());
    if (first == null) {
      submission.succeeded(applyNew(change, submission));
    } else {
      submission.repeated(repeat(change, submission, first));
    }
  }

  private <R> R applyNew(Change change, Submission<R> submission) {
    R response = submission.command().apply(change);
    LogEntry entry = finish(change, submission.requestId());
    rows.confirmNothingLacked();
    if (!submission.requestId().isEmpty()) {
      ByteString result = ((Message) response).toByteString();
      var request =
          new Requests.Remembered(
              submission.digest(), List.copyOf(change.authorizedScopes()), result);
      remembered.put(submission.key(), request);
      toRemember.put(submission.key(), request);
    }
    bytes += response instanceof Message message ? message.getSerializedSize() : 0;
    append(change, entry);
    return response;
  }

  private void append(Change change, LogEntry entry) {
    entries.add(entry);
    bytes += entry.bytes().size() + change.scheduled().bytes();
    schedule.addAll(change.scheduled());
    counter = counter.next(change.changesAccess());
  }

  private ByteString repeat(Change change, Submission<?> again, Requests.Remembered first) {
    if (!first.digest().equals(again.digest())) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_REQUEST_ID_REUSED,
          "The request id " + Texts.quote(again.requestId()) + " was used for another request");
    }
    first.scopeIds().forEach(scopeId -> change.authorize(scopeId, "result of", "that request"));
    ByteString response =
        first.response() != null
            ? first.response()
            : Requests.findResponse(Sql.on(rows.connection()), workspaceId, again.key());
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
    otherRows.useConnection(rows.connection());
    Ledger other = lock(otherWorkspaceId, otherRows, rules, List.of());
    Change change = new Change(other, Caller.system(otherWorkspaceId), "");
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
      Requests.remember(pipeline, workspaceId, now, toRemember);
      schedule.writeTo(pipeline);
      pipeline.add(Migrations.REQUIRE_KNOWN_SCHEMA);
    }
    return pipeline;
  }

  void announce() {
    if (!entries.isEmpty()) {
      rules.listener().committed(workspaceId, entries, schedule.hasDueAt(now));
    }
    others.forEach(Ledger::announce);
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

  Counter counter() {
    return counter;
  }

  Instant now() {
    return now;
  }
}
