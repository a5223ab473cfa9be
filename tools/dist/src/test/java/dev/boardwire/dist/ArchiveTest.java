package dev.boardwire.dist;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.MoreCollectors;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Places;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestDatabase;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateBoardRequest;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.Session;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** The archive as someone gets it: unpacked far from the checkout, and run through a link. */
class ArchiveTest {
  @TempDir static Path folder;

  private static Path home;
  private static Path link;
  private static Installation installed;
  private static Boardwire wire;

  @BeforeAll
  static void unpackAndServe() throws Exception {
    Path place = Files.createDirectory(folder.resolve("with a space"));
    link = folder.resolve("boardwire");
    installed = new Installation(folder, link);
    Path archive =
        only(Installation.CHECKOUT.resolve("tools/dist/target"), "boardwire-[0-9].*\\.tar\\.gz");
    installed.startProgram(place, "tar", "xzf", archive.toString()).succeed();
    home = only(place, "boardwire-.*");
    Files.createSymbolicLink(link, folder.relativize(home.resolve("bin/boardwire")));

    // The other tests run on the Java of the build. These take the newest, if there is one.
    newerJava().ifPresent(java -> installed.variables.put("JAVA_HOME", java.toString()));
    installed.variables.putAll(
        Map.of(
            "BOARDWIRE_HTTP_PORT",
            Installation.freePort(),
            "BOARDWIRE_LOG_FORMAT",
            "json",
            "BOARDWIRE_LOG_CALLS",
            "true",
            "TMPDIR",
            folder.toString()));
    installed.serve("0", installed.variables.get("BOARDWIRE_HTTP_PORT"));
    wire = installed.connect();
  }

  private static Path only(Path parent, String name) throws IOException {
    try (Stream<Path> files = Files.list(parent)) {
      return files
          .filter(file -> file.getFileName().toString().matches(name))
          .collect(MoreCollectors.onlyElement());
    }
  }

  private static Optional<Path> newerJava() throws IOException {
    Path usual = Path.of("/usr/lib/jvm");
    try (Stream<Path> homes = Files.isDirectory(usual) ? Files.list(usual) : Stream.empty()) {
      return homes
          .filter(
              java ->
                  java.toString().matches(".*-2[5-9]-.*") && Files.exists(java.resolve("bin/java")))
          .findAny();
    }
  }

  @AfterAll
  static void stop() throws IOException {
    wire.close();
    installed.close();
  }

  @Test
  void tutorialRuns() throws Exception {
    assertThat(
            installed
                .startProgram(home, Installation.CHECKOUT + "/tools/dist/src/test/tutorial.sh")
                .succeed())
        .contains("is whole", "ok       database");
    assertThat(wire.sessions().list())
        .anyMatch(session -> session.getAnswer().getText().equals("approve"));
    assertThat(
            List.of(
                "proto/boardwire/v1/card.proto",
                "proto/buf/validate/validate.proto",
                "deploy/Dockerfile"))
        .allMatch(file -> Files.exists(home.resolve(file)));
  }

  @Test
  void logIsJsonAndNamesEachCallsRequest() throws Exception {
    wire.boards()
        .create(
            CreateBoardRequest.newBuilder()
                .setRequestId("find-me")
                .setBoard(Board.newBuilder().setName("A private name"))
                .build());

    List<JsonNode> lines = installed.log().lines().map(Http::parse).toList();
    assertThat(lines)
        .filteredOn(line -> line.path("request_id").asString().equals("find-me"))
        .singleElement()
        .asString()
        .contains(
            "BoardService/CreateBoard",
            "\"status\":\"OK\"",
            wire.auth().whoAmI().getMember().getId());
    assertThat(installed.log())
        .doesNotContain(
            "A private name", Files.readString(installed.data.resolve("admin-token")).strip());
  }

  @ParameterizedTest
  @CsvSource({
    "stdio, current, 2026-07-28",
    "http, current, 2026-07-28",
    "stdio, legacy, 2025-11-25",
    "http, legacy, 2025-11-25"
  })
  void officialMcpClientSplitsATaskFailsOnceIsRejectedAndThenPasses(
      String transport, String generation, String version) throws Exception {
    TestBoard board = TestBoard.create(wire, "Jobs", "Plan", "Queue", "Review", "Done");
    wire.lanes()
        .update(
            board.lane("Done").toBuilder().setCategory(LaneCategory.LANE_CATEGORY_DONE).build(),
            "category");
    wire.lanes()
        .update(
            board.lane("Queue").toBuilder()
                .setRetryPause(com.google.protobuf.Duration.newBuilder().setSeconds(1))
                .build(),
            "retry_pause");
    wire.gates()
        .set(
            GateClient.approval(
                    board.laneId("Review"),
                    board.laneId("Done"),
                    board.laneId("Queue"),
                    wire.auth().whoAmI().getMember().getId())
                .build());
    board.addCard("Plan", "A post");
    Member account = wire.members().createServiceAccount("Agent " + transport + " " + generation);
    wire.boards().setMember(board.id(), account.getId(), ScopeRole.SCOPE_ROLE_EDITOR);

    Installation.Started agent =
        installed.startProgram(
            folder,
            "env",
            "BOARDWIRE_TOKEN=" + wire.tokens().create(account.getId(), "Agent").getSecret(),
            "node",
            Installation.CHECKOUT + "/tools/examples/node/agent.mjs",
            transport.equals("http")
                ? "http://127.0.0.1:" + installed.variables.get("BOARDWIRE_HTTP_PORT") + "/mcp"
                : link.toString(),
            generation);
    for (String decision : List.of("reject", "approve", "approve")) {
      await()
          .atMost(Duration.ofMinutes(2))
          .until(() -> !board.titlesIn("Review").isEmpty() || !agent.process().isAlive());
      wire.cards()
          .list(board.laneId("Review"))
          .forEach(
              card ->
                  wire.sessions().answer(card.getReview().getSessionId(), decision, "Too long"));
    }

    assertThat(agent.succeed()).contains("protocol " + version);
    assertThat(wire.cards().list(board.laneId("Done")))
        .extracting(Card::getTitle, Card::getDescription)
        .containsExactly(tuple("Write", "Mended: Too long"), tuple("Publish", "A draft"));
    assertThat(board.changesAfter(0).toString()).contains("The first draft was no good");
    wire.boards().delete(board.id());
  }

  private static void answer(String question, String answer, Installation.Started asker) {
    Supplier<Optional<Session>> asked =
        () ->
            wire.sessions().list().stream()
                .filter(session -> session.getMessage().equals(question))
                .findAny();
    await()
        .atMost(Duration.ofMinutes(2))
        .pollInterval(Duration.ofMillis(300))
        .until(() -> asked.get().isPresent() || !asker.process().isAlive());
    asked.get().ifPresent(session -> wire.sessions().answer(session.getId(), answer));
  }

  @Test
  @EnabledIfSystemProperty(
      named = "boardwire.installed",
      matches = "true",
      disabledReason = "It needs the libraries installed, as ./check has them")
  void projectOutsideTheCheckoutRunsTheReadmesExample() throws Exception {
    Path project = folder.resolve("project");
    Files.createDirectories(project.resolve("src/main/java"));
    Files.writeString(
        project.resolve("pom.xml"),
        Files.readString(Installation.CHECKOUT.resolve("tools/dist/src/test/outside-pom.xml"))
            .replace("<!-- dependency -->", firstBlock("docs/sdk.md", "xml")));
    Files.writeString(
        project.resolve("src/main/java/Example.java"),
        "import dev.boardwire.client.*; import dev.boardwire.v1.*; import java.util.*;\n"
            + "public class Example { public static void main(String[] arguments) {\n"
            + firstBlock("README.md", "java")
            + "}}");
    installed
        .startProgram(
            project, "mvn", "--batch-mode", "--quiet", "compile", "dependency:copy-dependencies")
        .succeed();

    Installation.Started example =
        installed.startProgram(
            project, "java", "-cp", "target/classes:target/dependency/*", "Example");
    answer("Sign the contract?", "yes", example);

    example.succeed();
    assertThat(wire.boards().list()).extracting(Board::getName).contains("Launch");
    try (Stream<Path> libraries = Files.list(project.resolve("target/dependency"))) {
      assertThat(libraries.map(jar -> jar.getFileName().toString()))
          .noneMatch(name -> name.matches(".*(kotlin|server|jackson).*"));
    }
    for (String module : List.of("client-sdk", "tools/testkit")) {
      assertThat(List.of("sources", "javadoc"))
          .allSatisfy(
              kind ->
                  assertThat(
                          only(
                              Installation.CHECKOUT.resolve(module + "/target"),
                              ".*-" + kind + "\\.jar"))
                      .isNotEmptyFile());
    }
  }

  private static String firstBlock(String page, String language) throws IOException {
    return Pattern.compile("(?s)```" + language + "\n(.*?)```")
        .matcher(Files.readString(home.resolve(page)))
        .results()
        .findFirst()
        .orElseThrow()
        .group(1);
  }

  @Test
  void backupTakenDuringWritesRestoresOnAnotherPostgresWithEveryBoardAsAtItsRevision()
      throws Exception {
    List<TestBoard> boards =
        IntStream.range(0, 3)
            .mapToObj(index -> TestBoard.create(wire, "Busy " + index, "Left", "Right"))
            .toList();
    AtomicBoolean isOver = new AtomicBoolean();
    List<CompletableFuture<Void>> writers =
        boards.stream()
            .map(
                board ->
                    CompletableFuture.runAsync(
                        () -> {
                          for (int number = 0; !isOver.get(); number++) {
                            Card card = board.addCard("Left", "Card " + number);
                            wire.cards().move(card.getId(), board.laneId("Right"), Places.first());
                          }
                        },
                        task -> new Thread(task).start()))
            .toList();
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> boards.stream().allMatch(board -> !board.titlesIn("Right").isEmpty()));
    Path file = folder.resolve("busy.backup");
    long revision =
        Http.parse(installed.start("backup", file.toString(), "--json").succeed())
            .path("revision")
            .longValue();
    await().atMost(Duration.ofMinutes(1)).until(() -> boards.get(0).revision() > revision);
    isOver.set(true);
    writers.forEach(CompletableFuture::join);

    try (TestDatabase outside = new TestDatabase();
        Installation copy = new Installation(Files.createDirectory(folder.resolve("copy")), link)) {
      copy.variables.put("BOARDWIRE_DATABASE_URL", outside.url());
      assertThat(copy.start("restore", file.toString()).succeed())
          .contains("Deliveries are paused");
      copy.serve("0");
      try (Boardwire restored = copy.connect()) {
        assertThat(restored.boards().list()).hasSizeGreaterThanOrEqualTo(boards.size());
        for (Board board : restored.boards().list()) {
          BoardContent then = wire.history().load(board.getId(), revision);
          BoardContent now = restored.boards().load(board.getId());
          assertThat(now.allCards()).isEqualTo(then.allCards());
          assertThat(now.allLanes()).isEqualTo(then.allLanes());
        }
      }
    }
  }
}
