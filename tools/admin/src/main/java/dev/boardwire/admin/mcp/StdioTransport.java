package dev.boardwire.admin.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.boardwire.mcp.Agent;
import dev.boardwire.mcp.McpRequest;
import dev.boardwire.mcp.McpServer;
import dev.boardwire.mcp.ProtocolError;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** The protocol over a pair of streams, one message to a line. */
final class StdioTransport implements AutoCloseable {
  private static final int MAX_LINE_BYTES = 4 * 1024 * 1024;
  private static final int MAX_CALLS = 32;
  private static final Duration LAST_CALLS = Duration.ofSeconds(5);

  private final Agent agent;
  private final Consumer<Object> output;
  private final Map<Object, Future<?>> running = new ConcurrentHashMap<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();

  StdioTransport(Agent agent, Consumer<Object> output) {
    this.agent = agent;
    this.output = output;
  }

  /** Returns when the input ends. */
  void serve(InputStream input) throws IOException {
    InputStream bytes = new BufferedInputStream(input);
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    for (boolean hasEnded = false; !hasEnded; ) {
      int next = bytes.read();
      hasEnded = next < 0;
      if (hasEnded || next == '\n') {
        take(line);
        line.reset();
      } else if (line.size() <= MAX_LINE_BYTES) {
        line.write(next);
      }
    }
  }

  private void take(ByteArrayOutputStream line) {
    String text = line.toString(UTF_8);
    try {
      if (line.size() > MAX_LINE_BYTES) {
        throw new ProtocolError(ProtocolError.INVALID_REQUEST, "A message can have at most 4 MiB");
      }
      if (!text.isBlank()) {
        take(McpRequest.parse(text));
      }
    } catch (ProtocolError error) {
      output.accept(error.toReply(null));
    }
  }

  private void take(McpRequest.Batch batch) {
    for (McpRequest request : batch.requests()) {
      if (request.method().equals("notifications/cancelled")) {
        Optional.ofNullable(request.parameters().get("requestId"))
            .map(running::remove)
            .ifPresent(call -> call.cancel(true));
      }
    }
    if (batch.callsATool()) {
      start(batch);
    } else {
      McpServer.answer(agent, batch, output).ifPresent(output);
    }
  }

  /** Runs a tool on a thread of its own, so that one which waits for a person holds up no other. */
  private void start(McpRequest.Batch batch) {
    Object id = batch.isArray() ? new Object() : requireNonNull(batch.first().id());
    if (running.containsKey(id)) {
      output.accept(
          new ProtocolError(ProtocolError.INVALID_REQUEST, "A call with that id is still running")
              .toReply(id));
    } else if (running.size() >= MAX_CALLS) {
      output.accept(McpServer.busy(batch.first()));
    } else {
      // Nothing is sent for a call that has been cancelled.
      FutureTask<Boolean> call =
          new FutureTask<>(
              () ->
                  McpServer.answer(
                          agent,
                          batch,
                          progress ->
                              Optional.of(progress)
                                  .filter(any -> running.containsKey(id))
                                  .ifPresent(output))
                      .filter(reply -> running.remove(id) != null)
                      .ifPresent(output),
              true);
      running.put(id, call);
      threads.execute(call);
    }
  }

  /**
   * Calls that are nearly done may finish. Waits are given up, which leaves their questions open.
   */
  @Override
  public void close() {
    threads.shutdown();
    try {
      if (!threads.awaitTermination(LAST_CALLS.toMillis(), TimeUnit.MILLISECONDS)) {
        running.clear();
        threads.shutdownNow();
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
