package dev.boardwire.loopback;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * A real nats-server or redis-server on loopback, which keeps its port and files across restarts.
 */
public final class BrokerProcess implements AutoCloseable {
  private final Path folder;
  private final int port = freePort();
  private final String scheme;
  private final List<String> command = new ArrayList<>();
  private Process process;

  private BrokerProcess(String scheme) {
    this.scheme = scheme;
    try {
      folder = Files.createTempDirectory("boardwire-" + scheme);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  /** Starts NATS with JetStream, and these lines of configuration, in which PORT is its port. */
  public static BrokerProcess nats(String... configuration) {
    BrokerProcess nats = new BrokerProcess("nats");
    nats.command.addAll(
        List.of(
            Files.isExecutable(Path.of("/usr/sbin/nats-server"))
                ? "/usr/sbin/nats-server"
                : "nats-server",
            "-c"));
    return nats.configure(
        "listen: \"127.0.0.1:PORT\"\njetstream { store_dir: store }", configuration);
  }

  /** Starts Redis, which forgets everything when it stops unless these lines say otherwise. */
  public static BrokerProcess redis(String... configuration) {
    BrokerProcess redis = new BrokerProcess("redis");
    redis.command.add("redis-server");
    return redis.configure("bind 127.0.0.1\nport PORT\nsave \"\"", configuration);
  }

  private BrokerProcess configure(String usual, String... more) {
    try {
      String text =
          (usual + "\n" + String.join("\n", more) + "\n").replace("PORT", Integer.toString(port));
      command.add(Files.writeString(folder.resolve("broker.conf"), text).toString());
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
    start();
    return this;
  }

  /**
   * Returns one below those that the system hands out, so that nothing takes it during an outage.
   */
  public static int freePort() {
    while (true) {
      try (ServerSocket probe =
          new ServerSocket(
              ThreadLocalRandom.current().nextInt(12_000, 25_000),
              0,
              InetAddress.getLoopbackAddress())) {
        return probe.getLocalPort();
      } catch (IOException taken) {
        // Another is tried.
      }
    }
  }

  public int port() {
    return port;
  }

  public String url() {
    return scheme + "://127.0.0.1:" + port;
  }

  /** Starts it unless it runs, and waits until it is ready. */
  public void start() {
    if (process != null && process.isAlive()) {
      return;
    }
    Path log = folder.resolve("log");
    try {
      process =
          new ProcessBuilder(command)
              .directory(folder.toFile())
              .redirectErrorStream(true)
              .redirectOutput(log.toFile())
              .start();
      await()
          .atMost(Duration.ofMinutes(1))
          .pollInterval(Duration.ofMillis(10))
          .until(
              () ->
                  !process.isAlive()
                      || Files.readString(log)
                          .matches("(?s).*(Server is ready|Ready to accept).*"));
      assertThat(process.isAlive()).as(Files.readString(log)).isTrue();
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  public void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() throws IOException {
    kill();
    com.google.common.io.MoreFiles.deleteRecursively(
        folder, com.google.common.io.RecursiveDeleteOption.ALLOW_INSECURE);
  }
}
