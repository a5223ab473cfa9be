package dev.boardwire.server.engine.read;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.engine.log.RevisionCounter;
import dev.boardwire.server.engine.store.WorkingSet;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.FairExecutor;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.SkippedRanges;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.server.platform.rpc.Responses;
import io.grpc.stub.StreamObserver;
import java.sql.Connection;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** Runs reads, each in one snapshot, in which the caller's rights are checked too. */
public final class ReadExecutor implements SnapshotRunner, AutoCloseable {
  private final Database database;
  private final Authorizer authorizer;
  private final Clock clock;
  private final WorkerPool reads = new WorkerPool("reads", 8, 4096);
  // Apart from the rest, since each goes at its client's pace.
  private final WorkerPool streams = new WorkerPool("streamed reads", 6);
  private final FairExecutor executor = new FairExecutor("streamed reads", streams, 2, 1024);

  public ReadExecutor(Database database, Authorizer authorizer, Clock clock) {
    this.database = database;
    this.authorizer = authorizer;
    this.clock = clock;
  }

  /**
   * Reads for a caller, and then, after the snapshot, writes something that stays out of the log.
   */
  public <T, R> CompletableFuture<R> readThen(
      Caller caller, Function<ReadContext, T> read, Function<T, R> write) {
    return reads.submit(() -> write.apply(run(caller, read)));
  }

  /** Reads for the current caller, and answers in as many messages as the read sends. */
  public <R> void stream(
      StreamObserver<R> responses, BiConsumer<ReadContext, PacedStream<R>> read) {
    Caller caller = Caller.current();
    PacedStream<R> stream = new PacedStream<>(responses);
    Function<ReadContext, Boolean> sending =
        context -> {
          read.accept(context, stream);
          return true;
        };
    Responses.end(
        responses,
        CompletableFuture.supplyAsync(() -> run(caller, sending), executor.of(caller.memberId())));
  }

  @Override
  public <R> CompletableFuture<R> submit(Caller caller, Function<ReadContext, R> read) {
    return reads.submit(() -> run(caller, read));
  }

  /** Runs a short blocking step, such as a look-up before sign-in, off the network thread. */
  public <R> CompletableFuture<R> offload(Supplier<R> step) {
    return reads.submit(step);
  }

  /**
   * Refuses a caller whose token or rights do not allow the call, for work that reads nothing else.
   */
  public void authorize(Caller caller) {
    run(caller, ReadContext::revision);
  }

  /** Reads on this thread. */
  @CanIgnoreReturnValue
  public <R> R run(Caller caller, Function<ReadContext, R> read) {
    return run(caller, start -> {}, rows -> {}, read);
  }

  /**
   * Runs a read whose settings, and the rows that it prefetches, share the round trip in which it
   * begins.
   */
  public <R> R run(
      Caller caller,
      Consumer<Pipeline> settings,
      Consumer<WorkingSet> prefetch,
      Function<ReadContext, R> read) {
    String workspaceId = caller.workspaceId();
    List<RevisionCounter> found = new ArrayList<>();
    WorkingSet rows = new WorkingSet(workspaceId);
    prefetch.accept(rows);
    return database.read(
        settings
            .andThen(start -> RevisionCounter.read(start, workspaceId, found::add))
            .andThen(rows::fetchPrefetched),
        connection -> {
          RevisionCounter counter = found.stream().findAny().orElseThrow(Refusal::invalidToken);
          rows.useConnection(() -> connection);
          ReadContext context = new ReadContext(rows, counter, true, caller, clock.instant());
          context.admit(authorizer);
          R result = read.apply(context);
          context.confirmAuthorized();
          return result;
        });
  }

  /**
   * Returns the admission of callers, for work outside the log that serves many in one transaction.
   * The result gives a caller's rights, or throws the {@code Refusal} that a read would.
   */
  public Function<Caller, Rights> admissions(Connection connection, String workspaceId) {
    return RevisionCounter.read(connection, workspaceId)
        .map(counter -> admissions(connection, workspaceId, counter.accessRevision()))
        .orElse(
            caller -> {
              throw Refusal.invalidToken();
            });
  }

  /**
   * Returns the admission of callers at an access revision that the transaction has read, or is
   * going to confirm.
   */
  public Function<Caller, Rights> admissions(
      Connection connection, String workspaceId, long accessRevision) {
    RevisionCounter counter =
        new RevisionCounter(accessRevision, accessRevision, 0, 0, SkippedRanges.NONE);
    WorkingSet rows = new WorkingSet(workspaceId);
    rows.useConnection(() -> connection);
    Instant now = clock.instant();
    return caller -> {
      ReadContext context = new ReadContext(rows, counter, true, caller, now);
      context.admit(authorizer);
      return context.rights();
    };
  }

  @Override
  public void close() {
    reads.close();
    streams.close();
  }
}
