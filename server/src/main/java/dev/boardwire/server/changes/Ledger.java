package dev.boardwire.server.changes;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.ErrorReason;
import java.sql.Connection;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jooq.exception.DataAccessException;

/** One workspace, locked in one transaction, and the commands that have been applied to it. */
final class Ledger {
  private final Connection connection;
  private final String workspaceId;
  private final Guard guard;
  private final Clock clock;
  private final WorkingSet rows;
  private final Map<Requests.Key, Requests.Remembered> remembered = new HashMap<>();
  private final Map<Requests.Key, Requests.Remembered> toRemember = new LinkedHashMap<>();
  private final List<LogEntry> entries = new ArrayList<>();
  private final List<Ledger> others = new ArrayList<>();
  private final Counter locked;
  private final Instant now;
  private Counter counter;
  private int bytes;
  private boolean hasDueTask;

  /** Takes the lock and then, in the same round trip, reads what the group is known to need. */
  Ledger(
      Connection connection,
      String workspaceId,
      WorkingSet rows,
      Guard guard,
      Clock clock,
      List<Submission<?>> group) {
    this.connection = connection;
    this.workspaceId = workspaceId;
    this.rows = rows;
    this.guard = guard;
    this.clock = clock;
    List<Counter> found = new ArrayList<>();
    Pipeline pipeline = new Pipeline(connection);
    Counter.lock(
        pipeline,
        workspaceId,
        row -> {
          found.add(row);
          // Before the results that follow, which are true whatever the revision is.
          rows.confirm(row.revision());
        });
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
    locked = found.stream().findAny().orElseThrow(Refusal::invalidToken);
    counter = locked;
    // Read under the lock, so that times rise with revisions.
    now = clock.instant().truncatedTo(ChronoUnit.MICROS);
  }

  /** Applies one command, or notes its failure. It throws if the transaction must be given up. */
  <R> void apply(Submission<R> submission) {
    rows.mark();
    try {
      Change change = new Change(this, submission.caller());
      change.admit(guard);
      Requests.Remembered first = remembered.get(submission.key());
      if (first == null) {
        submission.succeeded(applyNew(change, submission));
      } else {
        submission.repeated(repeat(change, submission, first));
      }
    } catch (DataAccessException broken) {
      throw broken;
    } catch (RuntimeException failure) {
      if (!rows.undo()) {
        throw failure;
      }
      submission.failed(failure);
    }
  }

  private <R> R applyNew(Change change, Submission<R> submission) {
    R response = submission.command().apply(change);
    change.confirmAuthorized();
    LogEntry entry = change.toEntry(submission.requestId());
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
    bytes += entry.bytes().size();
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
            : Requests.findResponse(Sql.on(connection), workspaceId, again.key());
    if (response == null) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_NOT_FOUND,
          "The request was applied, and what it returned has since been purged");
    }
    bytes += response.size();
    return response;
  }

  <R> R applyElsewhere(String otherWorkspaceId, Command<R> command) {
    Ledger other =
        new Ledger(
            connection,
            otherWorkspaceId,
            new WorkingSet(connection, otherWorkspaceId),
            guard,
            clock,
            List.of());
    Change change = new Change(other, Caller.system(otherWorkspaceId));
    change.admit(guard);
    R result = command.apply(change);
    other.append(change, change.toEntry(""));
    other.write().run();
    others.add(other);
    return result;
  }

  /** Writes the rows, the log and the counter, and commits, all in one round trip. */
  void commit() {
    write().add("commit").run();
  }

  private Pipeline write() {
    Pipeline pipeline = new Pipeline(connection);
    rows.writeTo(pipeline);
    if (!entries.isEmpty()) {
      ChangeLog.append(pipeline, workspaceId, now, entries);
      Requests.remember(pipeline, workspaceId, now, toRemember);
      counter.write(pipeline, workspaceId);
    }
    return pipeline;
  }

  void announce(CommitListener listener) {
    if (!entries.isEmpty()) {
      listener.committed(workspaceId, entries, hasDueTask);
    }
    others.forEach(other -> other.announce(listener));
  }

  /** Tells whether the group has used up its share of memory. */
  boolean isFull() {
    return bytes >= Limits.GROUP_BYTES;
  }

  void noteDueTask() {
    hasDueTask = true;
  }

  boolean accessIsCommitted() {
    return counter.accessRevision() == locked.accessRevision();
  }

  Connection connection() {
    return connection;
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
