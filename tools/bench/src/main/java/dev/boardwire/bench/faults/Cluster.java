package dev.boardwire.bench.faults;

import com.google.common.collect.Streams;
import dev.boardwire.bench.Programs;
import dev.boardwire.client.Boardwire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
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

  final ReplicatedPostgres postgres;
  final NatsCluster nats;
  final Service redis;
  final int redisPort = Programs.freePort();
  final List<Node> nodes = new ArrayList<>();

  private final Programs programs;

  Cluster(Programs programs, boolean canFillDisk) throws IOException, InterruptedException {
    this.programs = programs;
    Path folder = programs.folder();

    Path redisProgram = Programs.find("redis-server", "redis-server");
    nats = new NatsCluster(programs);
    postgres = new ReplicatedPostgres(programs, canFillDisk);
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

  private Node startNode(int number) throws IOException {
    int port = Programs.freePort();
    Proxy fromClients = new Proxy(port);
    Proxy toDatabase = new Proxy(postgres.primary().port());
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
                "BOARDWIRE_DATA",
                programs.folder() + "/node-" + number,
                "BOARDWIRE_DATABASE_URL",
                postgres.url(toDatabase.port()),
                "BOARDWIRE_NATS_URL",
                nats.url,
                "BOARDWIRE_REDIS_URL",
                "redis://127.0.0.1:" + redisPort,
                // A node is killed before optimising would pay.
                "BOARDWIRE_JAVA_OPTIONS",
                System.getenv().getOrDefault("BOARDWIRE_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1")));
    return new Node(start("node-" + number, serve, "Boardwire is ready"), fromClients, toDatabase);
  }

  /** Returns them in an order in which they can be started. */
  List<Service> services() {
    return Streams.concat(
            Stream.of(postgres.primary().process(), redis),
            nats.servers.stream(),
            nodes.stream().map(Node::process))
        .toList();
  }

  void awaitReady() throws IOException, InterruptedException {
    for (Service service : services()) {
      service.awaitReady();
    }
  }

  /** Replaces the primary with a standby, and leads the nodes to that. */
  void failOver(ReplicatedPostgres.Instance standby)
      throws IOException, InterruptedException, SQLException {
    postgres.failOver(standby);
    nodes.forEach(node -> node.toDatabase().retarget(standby.port()));
  }

  /** Connects as the operator. */
  Boardwire connect(int client) throws IOException {
    return connect(client, operatorToken());
  }

  /** The node that was first to start has it. */
  String operatorToken() throws IOException {
    return Files.readString(
            IntStream.range(0, NODES)
                .mapToObj(number -> programs.folder().resolve("node-" + number + "/admin-token"))
                .filter(Files::exists)
                .findAny()
                .orElseThrow())
        .strip();
  }

  /** Each client prefers another node, and outwaits any fault. */
  Boardwire connect(int client, String token) {
    List<String> urls =
        new ArrayList<>(
            nodes.stream().map(node -> "grpc://127.0.0.1:" + node.fromClients().port()).toList());
    Collections.rotate(urls, client);
    Boardwire wire =
        Boardwire.builder()
            .url(String.join(",", urls))
            .token(token)
            .deadline(Duration.ofMinutes(5))
            .build();
    programs.atEnd(wire);
    return wire;
  }
}
