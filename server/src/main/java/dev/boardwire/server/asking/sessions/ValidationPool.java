package dev.boardwire.server.asking.sessions;

import dev.boardwire.server.asking.formats.ReplyFormats;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.FairExecutor;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Terms;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Does the checks that are too slow for a network thread or a workspace's lock. */
public final class ValidationPool implements AutoCloseable {
  private final WorkerPool workers = new WorkerPool("schema checks", 2);
  private final FairExecutor executor = new FairExecutor("schema checks", workers, 1, 256);

  /** Checks terms, and fills in their defaults. */
  public CompletableFuture<Terms> check(Caller caller, String path, Terms terms) {
    return run(
        caller,
        ReplyFormats.isQuick(terms.getReplyFormat(), terms.getDefaultAnswer()),
        () -> TermsValidator.checked(path, terms));
  }

  <T> CompletableFuture<T> run(Caller caller, boolean isQuick, Supplier<T> check) {
    try {
      return CompletableFuture.supplyAsync(
          check, isQuick ? Runnable::run : executor.of(caller.workspaceId() + caller.memberId()));
    } catch (Refusal overloaded) {
      return CompletableFuture.failedFuture(overloaded);
    }
  }

  @Override
  public void close() {
    workers.close();
  }
}
