package dev.boardwire.server.engine.read;

import dev.boardwire.server.engine.store.WorkingSet;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.FairExecutor;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Runs grids' reads and searches within their time limit, on threads of their own, so that slow
 * ones hold up no other read.
 */
public final class QueryRunner implements SnapshotRunner, AutoCloseable {
  private final ReadExecutor reader;
  private final Duration timeLimit;
  private final WorkerPool workers = new WorkerPool("grid queries", 4);
  private final FairExecutor executor =
      new FairExecutor("grid queries", workers, 2, 8 * Limits.LIVE_GRIDS);

  public QueryRunner(ReadExecutor reader, Duration timeLimit) {
    this.reader = reader;
    this.timeLimit = timeLimit;
  }

  /** Runs a read that names the rows it will need, which then take no round trip of their own. */
  public <R> CompletableFuture<R> submit(
      Caller caller, Consumer<WorkingSet> prefetch, Function<ReadContext, R> read) {
    return submit(caller, StatementTimeout.GRID_ADVICE, prefetch, read);
  }

  /** Returns this runner with other advice for a caller whose read takes too long. */
  public SnapshotRunner advising(String advice) {
    return new SnapshotRunner() {
      @Override
      public <R> CompletableFuture<R> submit(Caller caller, Function<ReadContext, R> read) {
        return QueryRunner.this.submit(caller, advice, rows -> {}, read);
      }
    };
  }

  @Override
  public <R> CompletableFuture<R> submit(Caller caller, Function<ReadContext, R> read) {
    return submit(caller, StatementTimeout.GRID_ADVICE, rows -> {}, read);
  }

  private <R> CompletableFuture<R> submit(
      Caller caller, String advice, Consumer<WorkingSet> prefetch, Function<ReadContext, R> read) {
    try {
      return CompletableFuture.supplyAsync(
          () ->
              StatementTimeout.explaining(
                  timeLimit,
                  advice,
                  () ->
                      reader.run(
                          caller,
                          start -> start.add(StatementTimeout.setting(timeLimit)),
                          prefetch,
                          read)),
          executor.of(caller.memberId()));
    } catch (Refusal refusal) {
      return CompletableFuture.failedFuture(refusal);
    }
  }

  @Override
  public void close() {
    workers.close();
  }
}
