package dev.boardwire.bench.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.bench.BenchException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** One program of the cluster. It keeps its ports and its files when it is started again. */
final class Service implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofMinutes(3);

  private final String name;
  private final ProcessBuilder command;
  private final String readyText;
  private final Path log;
  private long logStart;
  private Process process;
  private boolean wasKilled;
  private boolean isClosed;
  private int ownDeaths;

  Service(String name, ProcessBuilder command, String readyText, Path folder) throws IOException {
    this.name = name;
    this.readyText = readyText;
    log = folder.resolve(name + ".log");
    this.command =
        command
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
    process = this.command.start();
  }

  String name() {
    return name;
  }

  String log() throws IOException {
    return new String(Files.readAllBytes(log), UTF_8);
  }

  /** Starts it again if it has ended, as a service manager would. */
  synchronized void revive() throws IOException {
    if (!isClosed && !process.isAlive()) {
      // A start can fairly fail, since the database may be down.
      ownDeaths += !wasKilled && hasSaidReady() ? 1 : 0;
      wasKilled = false;
      logStart = Files.size(log);
      process = command.start();
    }
  }

  /** Returns how often it has ended by itself after it was ready. */
  int ownDeaths() {
    return ownDeaths;
  }

  private boolean hasSaidReady() throws IOException {
    try (InputStream written = Files.newInputStream(log)) {
      written.skipNBytes(logStart);
      return new String(written.readAllBytes(), UTF_8).contains(readyText);
    }
  }

  void awaitReady() throws IOException, InterruptedException {
    long deadline = System.nanoTime() + TIMEOUT.toNanos();
    while (!process.isAlive() || !hasSaidReady()) {
      if (System.nanoTime() > deadline) {
        throw new BenchException(
            name + " did not start: " + log().lines().reduce("", (before, last) -> last));
      }
      revive();
      Thread.sleep(100);
    }
  }

  /** Ends it and its children with no warning. */
  void kill() throws IOException, InterruptedException {
    wasKilled = true;
    // Frozen first, so that it neither starts a child nor notices that one has died.
    signal("STOP");
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly().waitFor();
  }

  /** Asks it to stop, as a service manager would, and waits until it has. */
  void stop() throws InterruptedException {
    wasKilled = true;
    process.destroy();
    process.waitFor();
  }

  void pause(Duration time) throws IOException, InterruptedException {
    signal("STOP");
    try {
      Thread.sleep(time.toMillis());
    } finally {
      signal("CONT");
    }
  }

  private void signal(String signal) throws IOException, InterruptedException {
    if (process.isAlive()) {
      new ProcessBuilder("sh", "-c", "kill -" + signal + " " + process.pid()).start().waitFor();
    }
  }

  @Override
  public synchronized void close() throws IOException, InterruptedException {
    isClosed = true;
    signal("CONT");
    process.destroy();
    if (!process.waitFor(30, TimeUnit.SECONDS)) {
      kill();
    }
  }
}
