package dev.boardwire.admin;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The commands for commits, attempts, links and workers. */
class WorkCommandsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  @TempDir Path folder;

  private final Shell shell = Shell.of(server);
  private final TestBoard board = server.newBoard("Queue", "Doing", "Done", "Failed");
  private final String id = board.id();

  private String commitOf(String... titles) {
    return Stream.of(titles)
        .map(
            title ->
                "{\"createCard\": {\"card\": {\"laneId\": \"%s\", \"title\": \"%s\"}}}"
                    .formatted(board.laneId("Queue"), title))
        .collect(joining(",\r\n", "{\"mutations\": [", "]}"));
  }

  @Test
  void commitAppliesAFileOrSaysWhichStepIsWrong() throws IOException {
    Path file = Files.writeString(folder.resolve("commit.json"), "\uFEFF" + commitOf("One", "Two"));

    assertThat(shell.ok("commit", file.toString(), "--validate-only"))
        .contains("It would apply 2 steps. Nothing was stored");
    assertThat(shell.typing(commitOf("One", " ")).fails(1, "commit", "-"))
        .contains("mutations[1].create_card.card.title");
    assertThat(
            shell
                .typing(commitOf("One").replace("]}", ", {\"answerSession\": {}}]}"))
                .fails(2, "commit", "-"))
        .contains("mutations[1]: \"answerSession\" cannot be a step");
    assertThat(shell.typing(commitOf("One").replace("title", "titel")).fails(2, "commit", "-"))
        .contains("mutations[0]", "titel");
    assertThat(
            shell
                .typing(commitOf("One").replace("]}", "], \"mutations\": []}"))
                .fails(2, "commit", "-"))
        .contains("is given twice");
    assertThat(shell.typing(commitOf("One", "Two") + commitOf("Three")).fails(2, "commit", "-"))
        .contains("not valid JSON", "line 2");
    assertThat(board.titlesIn("Queue")).isEmpty();
    assertThat(shell.ok("commit", file.toString()))
        .contains("Applied 2 steps in revision " + board.revision());
  }

  @Test
  void keyAddsACardOnceEvenAfterItIsDeleted() {
    String[] add = {"card", "add", id, "Queue", "Refund", "--key", "order-17"};

    assertThat(shell.ok(add)).contains("Added #1");
    assertThat(shell.ok(add)).contains("#1 \"Refund\" has that key already");
    shell.ok("card", "delete", id, "1");
    assertThat(shell.ok(add)).contains("Nothing was added");
    assertThat(board.titlesIn("Queue")).isEmpty();
  }

  @Test
  void linksShowOnTheBoardAndTheCardAndExplainWhyItIsNotReady() {
    Stream.of("Goods", "Refund", "Order").forEach(title -> board.addCard("Queue", title));

    assertThat(shell.ok("card", "link", id, "Goods", "--blocks", "Refund"))
        .contains("#1 \"Goods\" blocks #2 \"Refund\"");
    shell.ok("card", "link", id, "Refund", "--child-of", "Order");

    assertThat(shell.ok("board", "show", id)).contains("blocked", "↳0/1");
    assertThat(shell.ok("card", "show", id, "Refund"))
        .contains("Blocked by  #1 \"Goods\"", "Child of    #3 \"Order\"");
    assertThat(shell.ok("claim", "why", id, "Refund"))
        .contains("is not ready", "It waits for #1 \"Goods\"");
    assertThat(shell.fails(1, "claim", "take", id, "Refund")).contains("It waits for #1");
    assertThat(shell.fails(1, "card", "link", id, "Refund", "--blocks", "Goods")).contains("cycle");
    assertThat(shell.fails(2, "card", "link", id, "Refund")).contains("Give one of");
    shell.ok("card", "unlink", id, "Refund", "--blocked-by", "Goods");
    assertThat(shell.ok("claim", "why", id, "Refund")).contains("is ready");
  }

  @Test
  void scriptKeepsAClaimAcrossAMoveFailsItAndRetries() {
    board.addCard("Queue", "Job");
    shell.ok("lane", "update", id, "Queue", "--max-attempts", "1");
    String claim =
        shell
            .json("claim", "take", id, "Job")
            .getAsJsonObject()
            .getAsJsonObject("claim")
            .get("id")
            .getAsString();

    shell.ok("card", "move", id, "Job", "Doing", "--claim", claim, "--keep-claim");
    shell.ok("claim", "renew", id, "Job", claim, "--progress", "Half");

    assertThat(shell.ok("card", "show", id, "Job")).contains("Progress    Half");
    assertThat(shell.ok("claim", "fail", id, "Job", claim, "No bank"))
        .contains("Attempt 1", "claim retry");
    assertThat(shell.ok("card", "show", id, "Job"))
        .contains("Lane        Queue", "1 failed, exhausted", "Last error  No bank");
    shell.ok("claim", "retry", id, "Job");
    assertThat(shell.ok("claim", "next", id, "Queue")).contains("is yours");
  }

  @Test
  void runGivesEachCardToACommandAndSendsWhatFailsToTheFailedLane() {
    Stream.of("Bad", "Good $(reboot)").forEach(title -> board.addCard("Queue", title));
    shell.ok("lane", "update", id, "Queue", "--max-attempts", "1", "--failed-lane", "Failed");
    String script =
        "grep -q 'Good $(reboot)' && printf 'did \\033[2J%s\\n' $BOARDWIRE_CARD_ID || { echo 'No such account' >&2; exit 3; }";

    assertThat(
            shell.fails(
                1,
                "claim",
                "run",
                id,
                "Queue",
                "--done",
                "Done",
                "--",
                folder.resolve("missing").toString()))
        .contains("missing", "No card has used an attempt");
    String printed =
        shell.ok(
            "claim",
            "run",
            id,
            "Queue",
            "--done",
            "Done",
            "--working",
            "Doing",
            "--until-idle",
            "1s",
            "--",
            "sh",
            "-c",
            script);

    Card good = server.client().cards().list(board.laneId("Done")).toList().get(0);
    assertThat(printed)
        .contains("It has gone to \"Failed\"", "Finished #2", good.getId())
        .doesNotContain("\033");
    assertThat(server.client().cards().list(board.laneId("Failed")))
        .extracting(Card::getLastError)
        .containsExactly("Exit status 3: No such account");
    assertThat(shell.ok("lane", "list", id)).contains("1 attempt, fails to Failed");
  }
}
