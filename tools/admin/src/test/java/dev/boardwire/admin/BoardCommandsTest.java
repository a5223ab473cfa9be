package dev.boardwire.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BoardCommandsTest {
  private static final Path SAMPLE =
      Path.of(System.getProperty("boardwire.checkout"), "tools/examples/trello-sample.json");

  @RegisterExtension static final TestServer server = new TestServer();

  private final Shell shell = Shell.of(server);
  private final TestBoard board = server.newBoard("Todo", "Done");
  private final String name = server.client().boards().get(board.id()).getName();

  @Test
  void importAndShowPrintTheFormsThatScriptsRelyOn() {
    JsonObject imported = shell.json("board", "import", SAMPLE.toString()).getAsJsonObject();
    JsonObject shown =
        shell.json("board", "show", imported.get("boardId").getAsString()).getAsJsonObject();

    assertThat(imported.get("counts"))
        .isEqualTo(
            JsonParser.parseString(
                "{lanes: 4, cards: 6, labels: 3, checklists: 1, checkItems: 2, comments: 2, attachments: 1}"));
    assertThat(imported.getAsJsonArray("warnings")).isEmpty();
    assertThat(shown.get("id")).isEqualTo(imported.get("boardId"));
    assertThat(shown.get("name").getAsString()).isEqualTo("Conference");
    assertThat(shown.getAsJsonPrimitive("revision").isNumber()).isTrue();
    assertThat(Shell.each(shown.get("lanes"), "name")).containsExactly("To do", "Doing", "Done");
    assertThat(
            Shell.each(
                shown.getAsJsonArray("lanes").get(0).getAsJsonObject().get("cards"), "title"))
        .containsExactly("Invite the speakers", "Print the badges");
  }

  @Test
  void importReadsStandardInputAndWarnsOnStandardError() {
    Shell.Result result =
        shell
            .typing("{\"lists\": [], \"cards\": [], \"customFields\": [{\"name\": \"Cost\"}]}")
            .run("board", "import", "-", "--name", "Piped", "--json");

    assertThat(result.err())
        .isEqualTo("warning: The custom field \"Cost\" and its values were not imported.\n");
    assertThat(
            JsonParser.parseString(result.out())
                .getAsJsonObject()
                .getAsJsonObject("counts")
                .get("cards")
                .getAsInt())
        .isZero();
  }

  @Test
  void cardIsNamedByNumberTitleOrId() {
    String id =
        shell
            .json("card", "add", name, "todo", "Book the venue")
            .getAsJsonObject()
            .get("id")
            .getAsString();
    shell.ok("card", "add", name, "Done", "@all done");

    for (String card : List.of("1", "#1", "book the VENUE", id)) {
      assertThat(
              shell
                  .json("card", "move", board.id(), card, "Done", "--before", "2")
                  .getAsJsonObject()
                  .get("id")
                  .getAsString())
          .isEqualTo(id);
    }
    assertThat(board.titlesIn("Done")).containsExactly("Book the venue", "@all done");
  }

  @Test
  void cardIsFilledInAndShownWithAllThatIsOnIt() {
    shell.ok("label", "add", name, "Bug", "--color", "#C9372C");
    shell.ok("label", "update", name, "Bug", "--name", "Fault");
    shell.ok(
        "card",
        "add",
        name,
        "Todo",
        "Card",
        "--priority",
        "high",
        "--due",
        "2027-01-31",
        "--start",
        "2027-01-01T09:00Z",
        "--label",
        "Fault",
        "--assignee",
        "me");
    shell.ok(
        "card", "update", name, "1", "--start", "none", "--done", "--description", "Two\nlines");
    shell.ok("checklist", "add", name, "1", "Later");
    shell.ok("checklist", "add", name, "1", "Steps");
    shell.ok("checklist", "move", name, "1", "Steps", "--first");
    shell.ok("checklist", "rename", name, "1", "Later", "Afterwards");
    shell.ok("item", "add", name, "1", "Steps", "Sign", "--assignee", "admin");
    shell.ok("item", "add", name, "1", "Afterwards", "Quote");
    shell.ok("item", "move", name, "1", "Quote", "--to", "Steps", "--first");
    shell.ok("item", "update", name, "1", "Quote", "--done");
    shell.ok("attachment", "add", name, "1", "https://example.com/plan", "--name", "Draft");
    shell.ok("attachment", "update", name, "1", "Draft", "--name", "Plan");
    String commentId =
        shell.json("comment", "add", name, "1", "Helo").getAsJsonObject().get("id").getAsString();
    shell.ok("comment", "edit", name, "1", commentId, "Hello");

    assertThat(shell.ok("card", "show", name, "1"))
        .doesNotContain("Start")
        .containsSubsequence(
            "#1 Card",
            "Todo",
            "high",
            "2027-01-31, done",
            "Fault",
            "@admin",
            "Two\nlines",
            "Steps\n  [x] Quote\n  [ ] Sign (@admin)",
            "Afterwards",
            "Plan: https://example.com/plan",
            "@admin, ",
            "  Hello");
    Map.of("checklist", "Afterwards", "item", "Sign", "attachment", "Plan", "comment", commentId)
        .forEach(
            (noun, thing) -> {
              assertThat(shell.ok(noun, "list", name, "1")).contains(thing);
              shell.ok(noun, "delete", name, "1", thing);
              assertThat(shell.ok(noun, "list", name, "1")).doesNotContain(thing);
            });
    shell.ok("label", "delete", name, "Fault");
    assertThat(Shell.each(shell.json("trash", "list", name), "kind"))
        .containsExactlyInAnyOrder("checklist", "check_item", "attachment", "comment", "label");
  }

  @Test
  void boardsAndLanesAreCreatedChangedDeletedAndRestored() {
    shell.ok("board", "create", "Launch", "--lane", "A", "--lane", "B", "--background", "dots");
    shell.ok("board", "update", "Launch", "--name", "Lift-off", "--color", "#112233");
    shell.ok("lane", "add", "Lift-off", "C", "--first", "--wip-limit", "1", "--enforced");
    shell.ok("lane", "move", "Lift-off", "B", "--after", "C");
    shell.ok("lane", "update", "Lift-off", "A", "--archived");
    shell.ok("card", "add", name, "Todo", "Traveller");
    shell.ok("card", "move", name, "1", "C", "--to-board", "Lift-off");

    assertThat(shell.fails(1, "card", "add", "Lift-off", "C", "One too many"))
        .contains("its limit is 1", "boardwire lane update");
    shell.ok("lane", "delete", "Lift-off", "C");
    shell.ok("board", "delete", "Lift-off");
    assertThat(shell.ok("board", "list")).doesNotContain("Lift-off");
    shell.ok("trash", "restore", "Lift-off");
    shell.ok("trash", "restore", "C", "--board", "Lift-off");
    assertThat(Shell.each(shell.json("lane", "list", "Lift-off"), "name"))
        .containsExactly("C", "B");
    assertThat(shell.ok("card", "list", "Lift-off"))
        .isEqualTo("#  TITLE      LANE  PRIORITY  DUE  NOTE\n1  Traveller  C\n");
    shell.ok("card", "delete", "Lift-off", "1");
    shell.ok("trash", "purge", "Traveller", "--board", "Lift-off");
    assertThat(shell.json("trash", "list", "Lift-off").getAsJsonArray()).isEmpty();
  }

  @Test
  void watchPrintsOneChangeALineUntilItsReaderGoes() {
    long start = board.revision();
    board.addCard("Todo", "Before");
    Shell.Running watch =
        shell.start("watch", "--board", name, "--after", Long.toString(start), "--json");

    try (watch) {
      board.addCard("Todo", "Live");
      await().until(() -> watch.printed().contains("Live") && watch.printed().endsWith("\n"));
    }
    board.addCard("Todo", "Unread");

    assertThat(
            watch
                .printed()
                .lines()
                .map(
                    line ->
                        JsonParser.parseString(line).getAsJsonObject().get("revision").getAsLong()))
        .containsExactly(start + 1, start + 2);
    assertThat(watch.awaitStatus()).isZero();
  }

  @Test
  void callReachesAnyRpc() {
    String request =
        "{\"card\": {\"laneId\": \"%s\", \"title\": \"Called\"}}".formatted(board.laneId("Todo"));

    assertThat(shell.ok("call", "CardService/CreateCard", request)).contains("\"number\": 1");
    assertThat(
            shell
                .typing("{\"board_id\": \"" + board.id() + "\"}")
                .ok("call", "boardwire.v1.BoardService/LoadBoard", "-"))
        .contains("Called");
    assertThat(shell.typing("\uFEFF{}").ok("call", "AuthService/WhoAmI", "-")).contains("member");
    assertThat(shell.ok("call")).contains("FeedService/Watch\n");
    assertThat(shell.fails(2, "call", "CardService/GetCard", "{\"card\": 1}"))
        .contains("not a GetCardRequest", "card");
  }
}
