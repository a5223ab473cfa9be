package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The processes and the scratch folder of a run. None outlives it, even after Ctrl-C. */
public final class Programs implements AutoCloseable {
  private static final Set<Integer> GIVEN_PORTS = ConcurrentHashMap.newKeySet();

  private final Path folder = Files.createTempDirectory("boardwire-bench");
  private final Deque<AutoCloseable> started = new ArrayDeque<>();

  public Programs() throws IOException {
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    atEnd(
        () -> {
          try (Stream<Path> paths = Files.walk(folder)) {
            for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
              Files.delete(path);
            }
          }
        });
  }

  public static Path find(String program, String debianPackage) {
    List<Path> folders = new ArrayList<>();
    // Debian's pgbench on the PATH is a wrapper, which is there even when the program is not.
    File[] versions =
        Objects.requireNonNullElse(new File("/usr/lib/postgresql").listFiles(), new File[0]);
    Arrays.stream(versions)
        .sorted(Comparator.reverseOrder())
        .forEach(version -> folders.add(version.toPath().resolve("bin")));
    Arrays.stream(System.getenv().getOrDefault("PATH", "").split(":", -1))
        .map(Path::of)
        .forEach(folders::add);
    // Where Debian puts nats-server, and which an ordinary user's PATH lacks.
    folders.add(Path.of("/usr/sbin"));
    return folders.stream()
        .map(each -> each.resolve(program))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseThrow(
            () ->
                new BenchException(
                    program + " is not installed. On Debian: apt-get install " + debianPackage));
  }

  /**
   * Returns one below those that the system hands out, so that nothing takes it during an outage.
   */
  public static int freePort() {
    while (true) {
      try (ServerSocket probe =
          new ServerSocket(
              ThreadLocalRandom.current().nextInt(26_000, 32_000),
              0,
              InetAddress.getLoopbackAddress())) {
        if (GIVEN_PORTS.add(probe.getLocalPort())) {
          return probe.getLocalPort();
        }
      } catch (IOException taken) {
        // Another is tried.
      }
    }
  }

  public Path folder() {
    return folder;
  }

  public synchronized void atEnd(AutoCloseable step) {
    started.push(step);
  }

  /** Starts a program, and returns once it has printed a text. */
  @CanIgnoreReturnValue
  Process start(String name, ProcessBuilder builder, String readyText)
      throws IOException, InterruptedException {
    Path log = folder.resolve(name + ".log");
    Process process = builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    atEnd(
        () -> {
          process.destroy();
          process.waitFor(60, TimeUnit.SECONDS);
        });
    for (int tries = 0; !Files.readString(log).contains(readyText); tries++) {
      if (process.waitFor(100, TimeUnit.MILLISECONDS) || tries > 1200) {
        throw new BenchException(name + " did not start: " + Files.readString(log).strip());
      }
    }
    return process;
  }

  @Override
  public synchronized void close() {
    while (!started.isEmpty()) {
      try {
        started.pop().close();
      } catch (Exception failure) {
        System.err.println("boardwire: Tidying up failed: " + failure);
      }
    }
  }
}
