package dev.boardwire.bench;

import dev.boardwire.v1.Change;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Something that streams each durable write to its watchers. Each arrives as a decoded change. */
interface FeedUnderTest {
  int CONNECTIONS = 50;

  /**
   * Opens one stream for each consumer, spread over the connections, and returns once all are open.
   */
  AutoCloseable watch(List<Consumer<Change>> consumers);

  /** Writes a change that carries a request id. */
  CompletableFuture<?> write(String requestId);
}
