package dev.boardwire.server.sessions;

import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Turns;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Terms;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Does the checks that are too slow for a network thread or a workspace's lock. */
public final class Judges implements AutoCloseable {
  private final Workers workers = new Workers("schema checks", 2);
  private final Turns turns = new Turns("schema checks", workers, 1, 256);

  /** Checks terms, and fills in their defaults. */
  public CompletableFuture<Terms> check(Caller caller, String path, Terms terms) {
    return run(
        caller,
        ReplyFormats.isQuick(terms.getReplyFormat(), terms.getDefaultAnswer()),
        () -> TermsCheck.checked(path, terms));
  }

  <T> CompletableFuture<T> run(Caller caller, boolean isQuick, Supplier<T> check) {
    try {
      return CompletableFuture.supplyAsync(
          check, isQuick ? Runnable::run : turns.of(caller.workspaceId() + caller.memberId()));
    } catch (Refusal overloaded) {
      return CompletableFuture.failedFuture(overloaded);
    }
  }

  @Override
  public void close() {
    workers.close();
  }
}
