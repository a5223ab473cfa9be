package dev.boardwire.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.loopback.BrokerProcess;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.testkit.TestServer;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GatewayCommandsTest {
  @AutoClose static final BrokerProcess redisServer = BrokerProcess.redis();

  @RegisterExtension
  static final TestServer server = new TestServer("--redis-url", redisServer.url());

  @TempDir Path folder;
  private final Shell shell =
      Shell.of(server).with("BOARDWIRE_TOKEN", server.newWorkspace().token());

  private List<String> stored() {
    return Shell.each(shell.json("messages", "list"), "json");
  }

  @Test
  void publishesSubscribesListsAndReplays() {
    assertThat(shell.ok("publish", "orders.paid", "{\"total\": 42}", "--id", "one"))
        .isEqualTo("Published one, at position 1\n");
    assertThat(shell.ok("publish", "orders.paid", "{\"total\": 42}", "--id", "one"))
        .startsWith("Already stored as one");
    shell.typing("{\n\t\"topic\": \"orders.sent\", \"data\": \"\u009b31m\"}\n").ok("publish", "-");
    shell.ok("publish", "{\"topic\": \"other\"}");

    assertThat(shell.ok("subscribe", "orders.*", "--after", "0", "--count", "2").lines())
        .containsExactly(
            "{\"topic\":\"orders.paid\",\"data\":{\"total\": 42}}",
            "{ \"topic\": \"orders.sent\", \"data\": \"\\u009b31m\"}");
    assertThat(shell.ok("messages", "replay", "orders.paid", "--since", "2h"))
        .isEqualTo("Published 1 again\n");
    assertThat(shell.ok("messages", "list", "orders.>"))
        .contains("replay of 1", "grpc")
        .doesNotContain("other", "\u009b");
    assertThat(shell.run("messages", "list", "--limit", "2").err()).contains("--after 2");
    assertThat(shell.json("messages", "list", "--until", "2020-01-01").getAsJsonArray()).isEmpty();
    await()
        .untilAsserted(
            () ->
                assertThat(shell.ok("messages", "status"))
                    .contains("position 4", "connected, has all"));
  }

  @Test
  void cursorGoesOnAfterWhatWasPrinted() {
    shell
        .typing("{\"topic\":\"a\"}\n{\"topic\":\"b\"}\n{\"topic\":\"c\"}")
        .ok("publish", "--file", "-");

    assertThat(shell.start(true, "subscribe", "--cursor", "mine", "--after", "0").awaitStatus())
        .isZero();
    assertThat(shell.ok("subscribe", "--cursor", "mine", "--count", "1"))
        .isEqualTo("{\"topic\":\"a\"}\n");
    assertThat(
            shell
                .json("subscribe", "--cursor", "mine", "--count", "1")
                .getAsJsonObject()
                .get("position")
                .getAsInt())
        .isEqualTo(2);

    assertThat(shell.ok("messages", "cursors")).containsPattern("mine +2");
    shell.ok("messages", "forget", "mine");
    assertThat(shell.fails(1, "messages", "forget", "mine")).contains("no cursor");
  }

  @ParameterizedTest
  @CsvSource({"UTF-8, false, 1", "UTF-8, true, 2", "UTF-16LE, true, 2", "UTF-16BE, true, 3"})
  void fileReadsTheSameHoweverItWasSaved(String charset, boolean hasMark, int ending)
      throws IOException {
    List<String> lines = List.of("{\"topic\": \"größe\"}", "{\"topic\": \"b\", \"data\": \"😀\"}");
    String end = List.of("\n", "\r\n", "\r").get(ending - 1);
    Path file =
        Files.write(
            folder.resolve("messages"),
            ((hasMark ? "\uFEFF" : "") + String.join(end + " " + end, lines) + end)
                .getBytes(charset));

    assertThat(shell.ok("publish", "--file", file.toString())).isEqualTo("Published 2\n");
    assertThat(stored()).isEqualTo(lines);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{\"topic\":\"é\"} | is not UTF-8 text",
        "LONG | must be at most 1024 KiB",
        "{\"topic\":\"b\",} | is not a JSON object",
        "{\"topic\": | is not a JSON object",
        "{\"topic\":\"b\",\"data\":\"x\ty\"} | is not a JSON object",
        "'{\"topic\":\"b\"}\f' | is not a JSON object",
        "[{\"topic\":\"b\"}] | is not a JSON object"
      })
  void fileWithALineThatCannotBeReadPublishesNothing(String line, String cause) throws IOException {
    String text = "{\"topic\":\"a\"}\r\n\r\n" + line.replace("LONG", "x".repeat(2 << 20));
    Path file = Files.write(folder.resolve("messages"), text.getBytes(StandardCharsets.ISO_8859_1));

    assertThat(shell.fails(1, "publish", "--file", file.toString()))
        .contains("Line 3 of " + file + " " + cause, "Nothing was published");
    assertThat(stored()).isEmpty();
  }

  @Test
  void joinedFilesMayEachStartWithAByteOrderMark() throws IOException {
    Path file =
        Files.writeString(folder.resolve("messages"), "\uFEFF{\"topic\":\"a\"}\r\n".repeat(2));

    assertThat(shell.ok("publish", "--file", file.toString())).isEqualTo("Published 2\n");
  }

  @Test
  void badLinesOfAStreamAreNamedAndDoNotStopTheRest() {
    String text =
        "{\"topic\":\"a\"}\r\noops\r\n" + "x".repeat(2 << 20) + "\r\n{}\r\n{\"topic\":\"b\"}";

    Shell.Result result = shell.typing(text).run("publish", "--file", "-");

    assertThat(result.status()).isEqualTo(1);
    assertThat(result.out()).isEqualTo("Published 2, 3 refused\n");
    assertThat(result.err())
        .contains(
            "Line 2: message: is not JSON",
            "Line 3: must be at most 1024 KiB",
            "Line 4: topic: is required");
    assertThat(stored()).containsExactly("{\"topic\":\"a\"}", "{\"topic\":\"b\"}");
    assertThat(shell.ok("messages", "dead")).contains("{}", "topic: is required");
  }

  @Test
  void mistakesSayWhatToDo() {
    assertThat(shell.fails(2, "publish", "orders.paid")).contains("Give a topic and its data");
    assertThat(shell.fails(1, "publish", "orders.paid", "hello")).contains("DATA is not JSON");
    assertThat(shell.fails(1, "publish", "orders.*", "1")).contains("wildcards");
    assertThat(shell.fails(1, "publish", "--file", folder.resolve("none").toString()))
        .contains("does not exist");
    assertThat(shell.fails(1, "messages", "skip", "redis", "9")).contains("past the newest");
    assertThat(shell.fails(2, "messages", "replay")).contains("which topics");
    assertThat(shell.fails(2, "messages", "list", "--since", "soon")).contains("so long ago");
    assertThat(shell.fails(2, "export", "add", "one")).contains("--nats, --redis");
    assertThat(shell.fails(1, "export", "add", "one", "--nats", "changes"))
        .contains("BOARDWIRE_NATS_URL");

    shell.ok("member", "add", "Bot", "--service", "--publish", "orders.>");
    Shell bot =
        shell.with(
            "BOARDWIRE_TOKEN", shell.ok("token", "create", "test", "--member", "bot").strip());
    bot.ok("publish", "orders.paid", "1");
    assertThat(bot.fails(1, "subscribe", "orders.>")).contains("--read TOPIC");
    assertThat(shell.ok("member", "list")).contains("publishes orders.>");
  }

  @Test
  void exportsAreAddedConsumedPausedRewoundAndDeleted() {
    try (Endpoint endpoint = new Endpoint()) {
      assertThat(
              shell.ok("export", "add", "audit", "--webhook", endpoint.url(), "--entity", "card"))
          .startsWith("whsec_");
      shell.ok(
          "export",
          "add",
          "mine",
          "--consumer",
          "--entity",
          "card",
          "--event",
          "created,moved",
          "--board",
          "Roadmap");
      shell.ok(
          "export", "add", "stream", "--redis", "changes", "--max-length", "100", "--after", "0");
      shell.ok("card", "add", "Roadmap", "Now", "Book the venue");
      shell.ok("card", "move", "Roadmap", "1", "Next");

      assertThat(endpoint.next().text("type")).isEqualTo("dev.boardwire.card.created");
      assertThat(shell.ok("export", "consume", "mine", "--count", "1"))
          .contains("\"event\":\"created\"");
      assertThat(shell.ok("export", "consume", "mine", "--count", "1"))
          .contains("\"event\":\"moved\"");
      shell.ok("export", "rewind", "mine", "0");
      assertThat(shell.ok("export", "consume", "mine", "--count", "1"))
          .contains("\"event\":\"created\"");

      shell.ok("export", "pause", "stream");
      shell.ok("export", "update", "stream", "--entity", "lane");
      assertThat(shell.ok("export", "show", "stream"))
          .contains("stream: paused", "redis changes", "lane", "Behind");
      shell.ok("export", "resume", "stream");
      assertThat(shell.ok("export", "update", "audit", "--new-secret")).startsWith("whsec_");
      shell.ok("export", "delete", "audit");
      assertThat(shell.ok("export", "list"))
          .contains("a consumer", "running")
          .doesNotContain("audit");
    }
  }
}
