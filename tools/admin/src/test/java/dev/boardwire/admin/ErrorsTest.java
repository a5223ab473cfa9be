package dev.boardwire.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ErrorsTest {
  @RegisterExtension static final TestServer server = new TestServer();
  @TempDir Path folder;

  private final Shell shell = Shell.of(server);

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "bord list| Did you mean board?",
        "card| Say what to do",
        "card add Roadmap| LANE",
        "card add Roadmap Now Title --priority soon| must be one of none, low, medium, high, urgent",
        "card add Roadmap Now Title --due 31/01/2027| must be a day",
        "card add Roadmap Now Title --first --last| only one of",
        "board update Roadmap| at least one option",
        "ask me Ready? --card Roadmap 1 --card Roadmap 2| --card can be given only once",
        "grid query Deals --sub-rows 1 notes --sub-rows 2 notes| only once",
        "watch --after many| --after"
      })
  void wrongUsageExitsWithTwo(String command, String cause) {
    assertThat(shell.fails(2, command.split(" "))).contains(cause, "--help");
  }

  @Test
  void unknownAndAmbiguousNamesSayWhatToDo() {
    TestBoard board = server.newBoard("Todo");
    Card first = board.addCard("Todo", "Twin");
    board.addCard("Todo", "Twin");

    assertThat(shell.fails(1, "board", "show", "Nowhere"))
        .contains("no board \"Nowhere\"", "boardwire board list");
    assertThat(shell.fails(1, "card", "delete", board.id(), "Twin"))
        .contains("2 cards are called", first.getId());
    assertThat(board.titlesIn("Todo")).hasSize(2);
  }

  @ParameterizedTest
  @CsvSource({
    "branch, --location Oslo, branches",
    "activity, --approvers judge_activity --days 1, activities"
  })
  void deletedNamesakesAreCounted(String noun, String options, String plural) {
    shell.ok("permission", "add", "judge_" + noun);
    for (int turn = 0; turn < 2; turn++) {
      shell.ok(Shell.words(noun + " add Twin " + options));
      shell.ok(noun, "delete", "Twin");
    }

    assertThat(shell.fails(1, noun, "restore", "Twin"))
        .contains("2 deleted " + plural + " are called");
  }

  @Test
  void wrongTokenIsNotRepeated() {
    for (String token : List.of("bwt_mistyped", "with a space")) {
      assertThat(shell.with("BOARDWIRE_TOKEN", token).fails(1, "board", "list"))
          .contains("token", "BOARDWIRE_TOKEN")
          .doesNotContain(token);
    }
  }

  @Test
  void missingServerSaysHowToStartOne() throws IOException {
    int port;
    try (ServerSocket free = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }

    assertThat(shell.with("BOARDWIRE_DATA", folder.toString()).fails(1, "board", "list"))
        .contains("No server has run on", "boardwire serve");
    assertThat(shell.with("BOARDWIRE_URL", "127.0.0.1:" + port).fails(1, "board", "list"))
        .contains("127.0.0.1:" + port, "boardwire serve");
    assertThat(shell.with("BOARDWIRE_URL", "postgres://db").fails(1, "board", "list"))
        .contains("grpc://HOST:PORT");
  }

  @Test
  void resultThatCannotBeWrittenIsAFailure() {
    assertThat(shell.start(true, "token", "create", "Lost").awaitStatus()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"board export BOARD", "grid export BOARD", "wiki export BOARD plan"})
  void fileThatCannotBeWrittenSaysSoOnce(String command) {
    TestBoard board = server.newBoard("Todo");
    shell.ok("wiki", "add", board.id(), "Plan");

    Shell.Result result = shell.runUnread(command.replace("BOARD", board.id()).split(" "));

    assertThat(result.status()).isEqualTo(1);
    assertThat(result.err())
        .isEqualTo("boardwire: The result could not be written to standard output.\n");
  }

  @Test
  void badFileGetsOneMessage() throws IOException {
    Path file = folder.resolve("board.json");

    assertThat(shell.fails(1, "board", "import", file.toString())).contains("does not exist");
    assertThat(shell.fails(1, "board", "import", folder.toString())).contains("is a folder");
    assertThat(shell.fails(1, "board", "import", Files.writeString(file, "Dear diary").toString()))
        .contains("not a board's export", "Nothing was imported");
    assertThat(
            shell.fails(1, "board", "import", Files.writeString(file, "{\"lists\": [{").toString()))
        .contains("cut short", "line 1");
  }
}
