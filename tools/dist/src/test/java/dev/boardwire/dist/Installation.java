package dev.boardwire.dist;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The assembled programs, run as processes on one data folder. */
final class Installation implements AutoCloseable {
  static final Path CHECKOUT = Path.of(System.getProperty("boardwire.checkout"));

  static final Path LAUNCHER = CHECKOUT.resolve("tools/dist/target/boardwire/bin/boardwire");

  record Result(int status, String out, String err) {}

  record Started(Process process, Path out, Path err) {
    Result finish() throws IOException, InterruptedException {
      return new Result(process.waitFor(), Files.readString(out), Files.readString(err));
    }

    /** Returns what a program that must succeed prints. */
    @CanIgnoreReturnValue
    String succeed() throws IOException, InterruptedException {
      Result result = finish();
      assertThat(result.status()).as(result.out() + result.err()).isZero();
      return result.out();
    }
  }

  final Path data;
  final Map<String, String> variables = new HashMap<>();
  private final Path folder;
  private final List<Started> started = new ArrayList<>();
  private Started server;
  private final Path launcher;

  Installation(Path folder) {
    this(folder, LAUNCHER);
    // These servers start from an archive of their classes.
    variables.merge(
        "BOARDWIRE_JAVA_OPTIONS",
        " -Xshare:auto -XX:SharedArchiveFile=" + CHECKOUT.resolve("tools/dist/target/server.jsa"),
        String::concat);
  }

  Installation(Path folder, Path launcher) {
    this.launcher = launcher;
    this.folder = folder;
    data = folder.resolve("test data");
    variables.put("BOARDWIRE_DATA", data.toString());
    // As after logging in from a machine whose locale this one lacks.
    variables.put("LC_ALL", "xx_XX.UTF-8");
    // These servers are stopped before optimising would pay.
    variables.put("BOARDWIRE_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1");
  }

  static ServerSocket takePort() throws IOException {
    return new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
  }

  static String freePort() throws IOException {
    try (ServerSocket socket = takePort()) {
      return Integer.toString(socket.getLocalPort());
    }
  }

  Started start(String... arguments) throws IOException {
    return startProgram(
        folder,
        Stream.concat(Stream.of(launcher.toString()), Stream.of(arguments)).toArray(String[]::new));
  }

  /** Starts any program, with the variables by which it finds this server. */
  Started startProgram(Path workingFolder, String... command) throws IOException {
    Path out = folder.resolve(started.size() + ".out");
    Path err = folder.resolve(started.size() + ".err");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(workingFolder.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.matches("BOARDWIRE_.*|JAVA_TOOL_OPTIONS|_JAVA_OPTIONS"));
    builder.environment().putAll(variables);
    started.add(new Started(builder.start(), out, err));
    return started.get(started.size() - 1);
  }

  Result run(String... arguments) throws IOException, InterruptedException {
    return start(arguments).finish();
  }

  /** Starts a server, and returns once it says that it is ready. */
  void serve(String grpcPort) throws IOException {
    serve(grpcPort, "0");
  }

  void serve(String grpcPort, String httpPort) throws IOException {
    server = start("serve", "--grpc-port", grpcPort, "--http-port", httpPort);
    await()
        .atMost(Duration.ofMinutes(2))
        .until(() -> !server.process().isAlive() || printed().contains("Boardwire is ready"));
    assertThat(Files.readString(server.out())).as(printed()).startsWith("Boardwire is ready");
  }

  String printed() throws IOException {
    return Files.readString(server.out()) + Files.readString(server.err());
  }

  String log() throws IOException {
    return Files.readString(server.err());
  }

  Boardwire connect() {
    return Boardwire.builder().environment(variables).deadline(Duration.ofMinutes(2)).build();
  }

  void kill() throws InterruptedException {
    server.process().destroyForcibly().waitFor();
  }

  void signal(String name) throws IOException, InterruptedException {
    startProgram(folder, "sh", "-c", "kill -" + name + " " + server.process().pid()).succeed();
  }

  void stop() throws InterruptedException {
    server.process().destroy();
    server.process().waitFor();
  }

  /**
   * Returns the lines in which the embedded database gives its process id, port and socket folder.
   */
  List<String> postmaster() throws IOException {
    Path file = data.resolve("postgres/data/postmaster.pid");
    return Files.exists(file) ? Files.readAllLines(file) : List.of();
  }

  Optional<ProcessHandle> database() throws IOException {
    return postmaster().stream().findFirst().map(Long::valueOf).flatMap(ProcessHandle::of);
  }

  @Override
  public void close() throws IOException {
    started.forEach(each -> each.process().destroy());
    started.forEach(each -> each.process().onExit().join());
    database().ifPresent(ProcessHandle::destroy);
  }
}
