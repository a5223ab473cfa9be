package dev.boardwire.server.changes;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import java.sql.Connection;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;

/** Commits a group of one workspace's commands together, and tells each caller their outcome. */
final class GroupCommitter {
  private static final int KEPT_BYTES = 48 * Limits.MEBIBYTE;

  private final Database database;
  private final Guard guard;
  private final Clock clock;
  private final CommitListener listener;
  private final Cache<String, WorkingSet> keptRows =
      Caffeine.newBuilder()
          .maximumWeight(KEPT_BYTES)
          .weigher(
              (String workspaceId, WorkingSet rows) -> (int) rows.bytes() + 8 * Limits.KIBIBYTE)
          .executor(Runnable::run)
          .build();

  GroupCommitter(Database database, Guard guard, Clock clock, CommitListener listener) {
    this.database = database;
    this.guard = guard;
    this.clock = clock;
    this.listener = listener;
  }

  /** Returns the commands that did not fit, which are the last of the group. */
  List<Submission<?>> commit(String workspaceId, List<Submission<?>> group) {
    List<Submission<?>> applied = new ArrayList<>();
    Ledger ledger;
    try {
      ledger = database.write(connection -> apply(connection, workspaceId, group, applied));
    } catch (RuntimeException | Error failure) {
      fail(workspaceId, group, failure);
      return List.of();
    }
    ledger.rows().committedAt(ledger.counter().revision());
    keptRows.put(workspaceId, ledger.rows());
    try {
      ledger.announce(listener);
    } finally {
      applied.forEach(Submission::tellCaller);
    }
    return group.subList(applied.size(), group.size());
  }

  private Ledger apply(
      Connection connection,
      String workspaceId,
      List<Submission<?>> group,
      List<Submission<?>> applied) {
    WorkingSet rows = keptRows.get(workspaceId, key -> new WorkingSet(connection, workspaceId));
    rows.resumeOn(connection);
    Ledger ledger = new Ledger(connection, workspaceId, rows, guard, clock, group);
    for (Submission<?> submission : group) {
      if (ledger.isFull()) {
        break;
      }
      ledger.apply(submission);
      applied.add(submission);
    }
    ledger.commit();
    return ledger;
  }

  private void fail(String workspaceId, List<Submission<?>> group, Throwable failure) {
    keptRows.invalidate(workspaceId);
    // After an outage the commit may have happened. Only a retry with a request id can tell.
    if (group.size() == 1 || Sql.isOutage(failure)) {
      for (Submission<?> submission : group) {
        submission.failed(failure);
        submission.tellCaller();
      }
    } else {
      group.forEach(submission -> commit(workspaceId, List.of(submission)));
    }
  }
}
