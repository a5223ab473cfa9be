package dev.boardwire.server.engine.read;

import dev.boardwire.server.platform.rpc.Caller;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Runs a read for a caller in one snapshot, on threads of its own. */
public interface SnapshotRunner {
  <R> CompletableFuture<R> submit(Caller caller, Function<ReadContext, R> read);
}
