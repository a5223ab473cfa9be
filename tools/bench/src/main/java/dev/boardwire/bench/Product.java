package dev.boardwire.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.ScopeRole;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** A server in a process of its own, started as a user would start it. */
final class Product implements AutoCloseable {
  private final Map<String, String> variables;
  private final Postgres database;
  private final Process process;
  private final Boardwire admin;
  private final Member member;
  private final String memberToken;

  /** The URL of NATS may be empty. */
  Product(Programs programs, String natsUrl)
      throws IOException, InterruptedException, SQLException {
    Path data = Files.createTempDirectory(programs.folder(), "data");
    variables = Map.of("BOARDWIRE_DATA", data.toString());
    String outsideUrl = System.getenv().getOrDefault("BOARDWIRE_DATABASE_URL", "");
    Postgres outside = outsideUrl.isBlank() ? null : Postgres.parse(outsideUrl).scratch(programs);
    process =
        serve(programs, "The server", variables, natsUrl, outside == null ? "" : outside.jdbcUrl());
    database = outside == null ? Postgres.embeddedIn(data) : outside;
    if (!database.ask("show fsync").equals("on")
        || database.ask("show synchronous_commit").equals("off")) {
      throw new BenchException("The database must be durable: fsync and synchronous_commit on");
    }
    admin = Boardwire.builder().environment(variables).build();
    member =
        admin
            .members()
            .create(
                CreateMemberRequest.newBuilder()
                    .setMember(
                        Member.newBuilder()
                            .setName("Benchmark")
                            .setKind(MemberKind.MEMBER_KIND_SERVICE_ACCOUNT)
                            .addPublishTopics("bench.>"))
                    .build())
            .getMember();
    memberToken = admin.tokens().create(member.getId(), "Benchmark").getSecret();
  }

  @CanIgnoreReturnValue
  private static Process serve(
      Programs programs,
      String name,
      Map<String, String> variables,
      String natsUrl,
      String databaseUrl)
      throws IOException, InterruptedException {
    ProcessBuilder serve =
        new ProcessBuilder(
            System.getProperty("boardwire.launcher"),
            "serve",
            "--host",
            "127.0.0.1",
            "--grpc-port",
            "0",
            "--http-port",
            "0",
            // Calls are counted as usual, but a fast machine must not be refused.
            "--rate-limits",
            "reads=999999999/minute,writes=999999999/minute");
    serve.environment().putAll(variables);
    // Never the user's own brokers.
    serve
        .environment()
        .putAll(
            Map.of(
                "BOARDWIRE_NATS_URL",
                natsUrl,
                "BOARDWIRE_REDIS_URL",
                "",
                "BOARDWIRE_DATABASE_URL",
                databaseUrl));
    return programs.start(name, serve, "Boardwire is ready");
  }

  /**
   * Starts a second node on the same database, and returns a way to connect to it as {@link
   * #connect()} does.
   */
  Supplier<Boardwire> addNode(Programs programs) throws IOException, InterruptedException {
    Map<String, String> own =
        Map.of("BOARDWIRE_DATA", Files.createTempDirectory(programs.folder(), "data").toString());
    serve(programs, "The second node", own, "", database.jdbcUrl());
    return () ->
        Boardwire.builder().environment(own).token(memberToken).executor(Runnable::run).build();
  }

  Postgres database() {
    return database;
  }

  Boardwire admin() {
    return admin;
  }

  /** Creates a board that the measured clients may edit, and returns its lanes. */
  List<Lane> newBoard(int lanes) {
    Board board = admin.boards().create("Benchmark");
    admin.boards().setMember(board.getId(), member.getId(), ScopeRole.SCOPE_ROLE_EDITOR);
    return IntStream.range(0, lanes)
        .mapToObj(lane -> admin.lanes().create(board.getId(), "Lane " + lane))
        .toList();
  }

  /**
   * Opens a connection of its own, as a plain member. Callbacks run on the network's threads, as
   * pgbench's do and as those of the etcd clients here do.
   */
  Boardwire connect() {
    return connect(memberToken);
  }

  /** Connects a client that gives each refusal straight back. */
  Boardwire connectWithNoRetries() {
    return Boardwire.builder()
        .environment(variables)
        .token(memberToken)
        .executor(Runnable::run)
        .retryFor(Duration.ZERO)
        .build();
  }

  /** Has the server collect its garbage, and returns what is left. */
  long liveHeapMebibytes() throws IOException {
    Process count =
        new ProcessBuilder(
                System.getProperty("java.home") + "/bin/jcmd",
                Long.toString(process.pid()),
                "GC.class_histogram")
            .start();
    String classes = new String(count.getInputStream().readAllBytes(), UTF_8).strip();
    return Long.parseLong(classes.substring(classes.lastIndexOf(' ') + 1)) / (1024 * 1024);
  }

  String memberToken() {
    return memberToken;
  }

  Boardwire connect(String token) {
    return Boardwire.builder().environment(variables).token(token).executor(Runnable::run).build();
  }

  @Override
  public void close() {
    admin.close();
  }
}
