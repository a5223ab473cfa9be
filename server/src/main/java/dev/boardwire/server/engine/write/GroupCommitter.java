package dev.boardwire.server.engine.write;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.engine.log.RevisionCounter;
import dev.boardwire.server.engine.store.WorkingSet;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.concurrent.Backlog;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.Sql;
import java.sql.Connection;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Commits groups of one workspace's commands, and tells each caller their outcome. */
final class GroupCommitter implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(GroupCommitter.class);
  private static final int KEPT_BYTES = 48 * Limits.MEBIBYTE;

  private final Database database;
  private final WriteEnvironment environment;

  // Their work never waits, and more of them would only take turns with the commits.
  private final WorkerPool helpers =
      new WorkerPool("next groups", Math.max(1, Runtime.getRuntime().availableProcessors() / 2));
  private final Cache<String, WorkingSet> keptRows =
      Caffeine.newBuilder()
          .maximumWeight(KEPT_BYTES)
          .weigher(
              (String workspaceId, WorkingSet rows) -> (int) rows.bytes() + 8 * Limits.KIBIBYTE)
          .executor(Runnable::run)
          .build();

  GroupCommitter(Database database, WriteEnvironment environment) {
    this.database = database;
    this.environment = environment;
  }

  /** Commits what is waiting, and then each group that got ready while the one before committed. */
  void commit(String workspaceId, Backlog<PendingCommand<?>> backlog) {
    List<PendingCommand<?>> waiting = backlog.take(Limits.GROUP_COMMANDS);
    Group group = waiting.isEmpty() ? null : new Group(workspaceId, backlog, waiting, null);
    while (group != null) {
      group = group.commit(backlog.mayKeepThread());
    }
  }

  @Override
  public void close() {
    helpers.close();
  }

  /** The commands of one transaction. */
  private final class Group {
    private final String workspaceId;
    private final Backlog<PendingCommand<?>> backlog;
    private final @Nullable CommitBatch speculation;
    private List<PendingCommand<?>> commands;
    private @Nullable SpeculativeBatch next;

    /**
     * The index of the command that is being applied, and so of the one that has given up the
     * transaction.
     */
    private int applying = -1;

    /** A group of commands to commit. With a speculation, they have been applied to it already. */
    Group(
        String workspaceId,
        Backlog<PendingCommand<?>> backlog,
        List<PendingCommand<?>> commands,
        @Nullable CommitBatch speculation) {
      this.workspaceId = workspaceId;
      this.backlog = backlog;
      this.commands = commands;
      this.speculation = speculation;
    }

    /** Returns the group that has got ready meanwhile, if one may and has. */
    @CanIgnoreReturnValue
    @Nullable Group commit(boolean mayTakeMore) {
      CommitBatch batch;
      try {
        batch = database.write(connection -> write(connection, mayTakeMore));
      } catch (RuntimeException | Error failure) {
        backlog.putBack(next == null ? List.of() : next.close());
        fail(failure);
        return null;
      }
      List<PendingCommand<?>> ready = next == null ? List.of() : next.complete();
      batch.rows().committedAt(batch.counter().revision());
      keptRows.put(workspaceId, batch.rows());
      announce(batch);
      return next == null || ready.isEmpty()
          ? null
          : new Group(workspaceId, backlog, ready, next.batch());
    }

    private CommitBatch write(Connection connection, boolean mayTakeMore) {
      CommitBatch batch = speculation == null ? lockAndApply(connection, mayTakeMore) : speculation;
      batch.rows().useConnection(() -> connection);
      Pipeline commit = batch.write().add("commit");
      if (mayTakeMore && SpeculativeBatch.isWorthwhileAfter(batch)) {
        next = new SpeculativeBatch(batch, environment, backlog, helpers);
        next.open();
      }
      commit.run();
      return batch;
    }

    private CommitBatch lockAndApply(Connection connection, boolean mayTakeMore) {
      WorkingSet rows = keptRows.get(workspaceId, WorkingSet::new);
      rows.useConnection(() -> connection);
      if (mayTakeMore && rows.isContended()) {
        // Those that arrive while another node has the lock would otherwise wait for it once more.
        Pipeline wait = rows.pipeline();
        RevisionCounter.lock(wait, workspaceId, counter -> {});
        wait.run();
        commands =
            Stream.concat(
                    commands.stream(),
                    backlog.take(Limits.GROUP_COMMANDS - commands.size()).stream())
                .toList();
      }
      CommitBatch batch = CommitBatch.lock(workspaceId, rows, environment, commands);
      int count = 0;
      while (count < commands.size() && !batch.isFull()) {
        applying = count;
        batch.apply(commands.get(count++));
      }
      applying = -1;
      backlog.putBack(commands.subList(count, commands.size()));
      commands = commands.subList(0, count);
      return batch;
    }

    private void announce(CommitBatch batch) {
      try {
        batch.announce();
      } catch (RuntimeException | Error failure) {
        // The feed polls, and so makes up for it.
        log.error("A commit could not be announced", failure);
      }
      commands.forEach(PendingCommand::tellCaller);
    }

    private void fail(Throwable failure) {
      keptRows.invalidate(workspaceId);
      // After an outage the commit may have happened. Only a retry with a request id can tell.
      if (Sql.isOutage(failure) || (speculation == null && commands.size() == 1)) {
        for (PendingCommand<?> submission : commands) {
          submission.failed(failure);
          submission.tellCaller();
        }
      } else if (speculation != null) {
        backlog.putBack(commands);
      } else if (applying >= 0) {
        // Only that one must run alone. Those behind it wait for the next group.
        backlog.putBack(commands.subList(applying + 1, commands.size()));
        Stream.of(commands.subList(0, applying), commands.subList(applying, applying + 1))
            .filter(part -> !part.isEmpty())
            .forEach(part -> new Group(workspaceId, backlog, part, null).commit(false));
      } else {
        commands.forEach(one -> new Group(workspaceId, backlog, List.of(one), null).commit(false));
      }
    }
  }
}
