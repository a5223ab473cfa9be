package dev.boardwire.bench.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.bench.BenchException;
import dev.boardwire.bench.Programs;
import dev.boardwire.client.Boardwire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Three nodes on PostgreSQL, NATS and Redis. Each has a proxy before it, and one before the
 * database.
 */
final class Cluster {
  /** A server's process, and the ways into and out of it. */
  record Node(Service process, Proxy fromClients, Proxy toDatabase) {}

  private static final int NODES = 3;

  final Service postgres;
  final Service nats;
  final Service redis;
  final int natsPort = Programs.freePort();
  final int redisPort = Programs.freePort();
  final List<Node> nodes = new ArrayList<>();

  private final Programs programs;
  private final int postgresPort = Programs.freePort();
  private final String password = UUID.randomUUID().toString();

  Cluster(Programs programs) throws IOException, InterruptedException {
    this.programs = programs;
    Path folder = programs.folder();
    Path natsProgram = Programs.find("nats-server", "nats-server");
    Path redisProgram = Programs.find("redis-server", "redis-server");
    postgres = startPostgres(Programs.find("initdb", "postgresql"));
    nats =
        start(
            "nats",
            new ProcessBuilder(
                natsProgram.toString(),
                "--addr",
                "127.0.0.1",
                "--port",
                "" + natsPort,
                "--jetstream",
                "--store_dir",
                folder + "/nats"),
            "Server is ready");
    redis =
        start(
            "redis",
            new ProcessBuilder(
                redisProgram.toString(),
                "--bind",
                "127.0.0.1",
                "--port",
                "" + redisPort,
                "--dir",
                folder.toString(),
                "--appendonly",
                "yes",
                "--appendfsync",
                "always"),
            "Ready to accept");
    postgres.awaitReady();
    for (int number = 0; number < NODES; number++) {
      nodes.add(startNode(number));
    }
    awaitReady();
  }

  private Service start(String name, ProcessBuilder command, String readyText) throws IOException {
    Service service = new Service(name, command, readyText, programs.folder());
    programs.atEnd(service);
    return service;
  }

  private Service startPostgres(Path initdb) throws IOException, InterruptedException {
    Path home = Files.createDirectory(programs.folder().resolve("postgres"));
    Files.writeString(home.resolve("password"), password);
    List<String> asOwner = List.of();
    // PostgreSQL refuses to run as root.
    if (System.getProperty("user.name").equals("root")) {
      asOwner = List.of("setpriv", "--reuid=nobody", "--regid=65534", "--clear-groups");
      Files.setPosixFilePermissions(
          programs.folder(), PosixFilePermissions.fromString("rwx--x--x"));
      Files.setPosixFilePermissions(home, PosixFilePermissions.fromString("rwx------"));
      Files.setOwner(
          home,
          home.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("nobody"));
    }
    Process creation =
        command(
                asOwner,
                home,
                initdb.toString(),
                "-D",
                "data",
                "-U",
                "postgres",
                "-E",
                "UTF8",
                "--locale",
                "C",
                "--auth",
                "md5",
                "--pwfile",
                "password")
            .redirectErrorStream(true)
            .start();
    String printed = new String(creation.getInputStream().readAllBytes(), UTF_8);
    if (creation.waitFor() != 0) {
      throw new BenchException("initdb failed: " + printed.strip());
    }
    return start(
        "postgres",
        command(
            asOwner,
            home,
            initdb.resolveSibling("postgres").toString(),
            "-D",
            "data",
            "-p",
            "" + postgresPort,
            "-c",
            "listen_addresses=127.0.0.1",
            "-c",
            "unix_socket_directories=",
            "-c",
            "max_connections=200"),
        "ready to accept connections");
  }

  private static ProcessBuilder command(List<String> prefix, Path folder, String... words) {
    return new ProcessBuilder(Stream.concat(prefix.stream(), Stream.of(words)).toList())
        .directory(folder.toFile());
  }

  private Node startNode(int number) throws IOException {
    int port = Programs.freePort();
    Proxy fromClients = new Proxy(port);
    Proxy toDatabase = new Proxy(postgresPort);
    programs.atEnd(fromClients);
    programs.atEnd(toDatabase);
    ProcessBuilder serve =
        new ProcessBuilder(
            System.getProperty("boardwire.launcher"),
            "serve",
            "--grpc-port",
            "" + port,
            "--http-port",
            "0");
    serve.environment().keySet().removeIf(name -> name.startsWith("BOARDWIRE_"));
    serve
        .environment()
        .putAll(
            Map.of(
                "BOARDWIRE_DATA", programs.folder() + "/node-" + number,
                "BOARDWIRE_DATABASE_URL",
                    "postgres://postgres:%s@127.0.0.1:%d/postgres"
                        .formatted(password, toDatabase.port()),
                "BOARDWIRE_NATS_URL", "nats://127.0.0.1:" + natsPort,
                "BOARDWIRE_REDIS_URL", "redis://127.0.0.1:" + redisPort,
                // A node is killed before optimising would pay.
                "BOARDWIRE_JAVA_OPTIONS",
                    System.getenv()
                        .getOrDefault("BOARDWIRE_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1")));
    return new Node(start("node-" + number, serve, "Boardwire is ready"), fromClients, toDatabase);
  }

  /** Returns them in an order in which they can be started. */
  List<Service> services() {
    return Stream.concat(Stream.of(postgres, nats, redis), nodes.stream().map(Node::process))
        .toList();
  }

  void awaitReady() throws IOException, InterruptedException {
    for (Service service : services()) {
      service.awaitReady();
    }
  }

  /** Connects as the operator. Each client prefers another node, and outwaits any fault. */
  Boardwire connect(int client) throws IOException {
    List<String> urls =
        new ArrayList<>(
            nodes.stream().map(node -> "grpc://127.0.0.1:" + node.fromClients().port()).toList());
    Collections.rotate(urls, client);
    // The node that was first to start has it.
    Path token =
        IntStream.range(0, NODES)
            .mapToObj(number -> programs.folder().resolve("node-" + number + "/admin-token"))
            .filter(Files::exists)
            .findAny()
            .orElseThrow();
    Boardwire wire =
        Boardwire.builder()
            .url(String.join(",", urls))
            .token(Files.readString(token).strip())
            .deadline(Duration.ofMinutes(5))
            .build();
    programs.atEnd(wire);
    return wire;
  }
}
