package dev.boardwire.admin.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.Boardwire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * A server of the demo's own, on a temporary folder. Neither outlives the demo, even after Ctrl-C.
 */
final class DemoServer implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofMinutes(3);

  private final Path folder = Files.createTempDirectory("boardwire-demo");
  private final Path log = folder.resolve("server.log");
  private final Map<String, String> variables =
      Map.of("BOARDWIRE_DATA", folder.resolve("data").toString());
  private final Process process;

  DemoServer(String launcher, int httpPort) throws IOException {
    ProcessBuilder serve =
        new ProcessBuilder(
                launcher, "serve", "--grpc-port", "0", "--http-port", Integer.toString(httpPort))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    // The user's settings could name a database that is in use.
    serve.environment().keySet().removeIf(name -> name.startsWith("BOARDWIRE_"));
    serve.environment().putAll(variables);
    // It is stopped before optimising would pay.
    serve.environment().put("BOARDWIRE_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1");
    process = serve.start();
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
  }

  /** Waits until it is ready, and returns the options of a client that acts as its admin. */
  Boardwire.Builder awaitReady() throws IOException, InterruptedException {
    long deadline = System.nanoTime() + TIMEOUT.toNanos();
    while (!printed().contains("Boardwire is ready")) {
      if (process.waitFor(100, TimeUnit.MILLISECONDS) || System.nanoTime() > deadline) {
        throw new CommandException(
            "The demo's server did not start",
            TerminalText.cut(printed().strip().replaceFirst("^boardwire: ", ""), 400));
      }
    }
    return Boardwire.builder().environment(variables);
  }

  private String printed() throws IOException {
    return new String(Files.readAllBytes(log), UTF_8);
  }

  @Override
  public synchronized void close() {
    process.destroy();
    process.onExit().join();
    try {
      if (Files.exists(folder)) {
        MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
      }
    } catch (IOException failure) {
      throw CommandException.withFile(folder, failure);
    }
  }
}
