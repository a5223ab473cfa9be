package dev.boardwire.server.grids;

import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Turns;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Replies;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * Runs grids' reads and searches within their time limit, on threads of their own, so that slow
 * ones hold up no other read.
 */
public final class QueryRunner implements AutoCloseable {
  private final Reader reader;
  private final Duration timeLimit;
  private final Workers workers = new Workers("grid queries", 4);
  private final Turns turns = new Turns("grid queries", workers, 2, 8 * Limits.LIVE_GRIDS);

  public QueryRunner(Reader reader, Duration timeLimit) {
    this.reader = reader;
    this.timeLimit = timeLimit;
  }

  public <R> void reply(StreamObserver<R> responses, Function<Reading, R> read) {
    Replies.reply(responses, submit(Caller.current(), read));
  }

  /** The advice is for a caller whose read takes too long. */
  public <R> void reply(StreamObserver<R> responses, String advice, Function<Reading, R> read) {
    Replies.reply(responses, submit(Caller.current(), advice, read));
  }

  <R> CompletableFuture<R> submit(Caller caller, Function<Reading, R> read) {
    return submit(caller, TimeLimit.GRID_ADVICE, read);
  }

  private <R> CompletableFuture<R> submit(Caller caller, String advice, Function<Reading, R> read) {
    try {
      return CompletableFuture.supplyAsync(
          () ->
              TimeLimit.explaining(
                  timeLimit,
                  advice,
                  () -> reader.run(caller, start -> start.add(TimeLimit.setting(timeLimit)), read)),
          turns.of(caller.memberId()));
    } catch (Refusal refusal) {
      return CompletableFuture.failedFuture(refusal);
    }
  }

  @Override
  public void close() {
    workers.close();
  }
}
