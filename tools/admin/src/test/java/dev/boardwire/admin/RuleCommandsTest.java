package dev.boardwire.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RuleCommandsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Shell shell = Shell.of(server);
  private final TestBoard board = server.newBoard("Todo", "Doing", "Done");
  private final String id = board.id();

  @Test
  void ruleIsAddedTriedListedAndSwitchedOff() {
    shell.ok("board", "field", "add", id, "Amount", "--type", "integer");
    shell.ok(
        "rule",
        "add",
        id,
        "Small",
        "--when-entering",
        "Doing",
        "--if",
        "Amount < 10 and (title ~ 'a b' or priority is empty)",
        "--move-to",
        "Done",
        "--set",
        "due=today+1d");
    shell.ok("card", "add", id, "Todo", "Tea", "--set", "amount=5");
    shell.ok("card", "add", id, "Todo", "Car", "--set", "amount=5000");
    assertThat(shell.ok("rule", "test", id, "Small", "Tea")).contains("would fire", "to Done");
    assertThat(shell.ok("rule", "test", id, "Small", "Car")).contains("condition on values.amount");
    assertThat(shell.ok("card", "move", id, "Tea", "Doing")).contains("Done");
    assertThat(shell.ok("rule", "list", id))
        .contains(
            "entering Doing",
            "values.amount < 10 and (title ~ \"a b\" or priority is empty)",
            "set due=today+1d; move to Done");
    shell.ok("rule", "add", id, "Small", "--when-due=-1d", "--archive", "--replace");
    shell.ok("rule", "off", id, "Small");
    assertThat(shell.ok("rule", "show", id, "Small")).contains("(off)", "1d before due");
    shell.ok("rule", "delete", id, "Small");
    assertThat(shell.json("rule", "list", id).getAsJsonArray()).isEmpty();
  }

  @Test
  void failureIsListedAndMistakesAreNamed() {
    board.addCard("Done", "Full");
    shell.ok("lane", "update", id, "Done", "--wip-limit", "1", "--enforced");
    shell.ok("rule", "add", id, "Finish", "--when-created", "--move-to", "Done");
    board.addCard("Todo", "Card");
    assertThat(shell.ok("rule", "list", id)).contains("failed", "its limit is 1");
    assertThat(
            shell.fails(
                1, "rule", "add", id, "Bad", "--when-created", "--if", "colour = red", "--archive"))
        .contains("colour");
    assertThat(shell.fails(2, "rule", "add", id, "Bad", "--archive")).contains("--when");
    assertThat(
            shell.fails(2, "rule", "add", id, "Bad", "--when-created", "--archive", "--label", "x"))
        .contains("--label goes with --create-card");
  }

  @Test
  void tablesRuleMakesCards() {
    shell.ok("table", "create", "Requests");
    shell.ok("table", "field", "add", "Requests", "Name");
    shell.ok(
        "rule",
        "add",
        "Requests",
        "Open",
        "--when-created",
        "--create-card",
        "Call {{name}}",
        "--on",
        id,
        "--in",
        "Todo",
        "--item",
        "Dial");
    shell.ok("record", "add", "Requests", "name=Ana");
    assertThat(board.titlesIn("Todo")).containsExactly("Call Ana");
  }

  @Test
  void schedulePrintsItsNextTimesInUtc() {
    shell.ok(
        "schedule",
        "add",
        id,
        "Todo",
        "Report {{date}}",
        "--cron",
        "0 9 * * MON",
        "--time-zone",
        "Europe/Paris");
    assertThat(
            shell
                .json(
                    "schedule",
                    "next",
                    id,
                    "Report {{date}}",
                    "--after",
                    "2027-03-20T00:00:00Z",
                    "--count",
                    "2")
                .toString())
        .isEqualTo("[\"2027-03-22T08:00:00Z\",\"2027-03-29T07:00:00Z\"]");
    shell.ok("schedule", "pause", id, "Report {{date}}");
    assertThat(shell.ok("schedule", "list", id)).contains("paused", "0 9 * * MON");
    assertThat(shell.fails(1, "schedule", "add", id, "Todo", "Bad", "--cron", "0 25 * * *"))
        .contains("cron", "25");
  }

  @Test
  void followsAreListedAndRemoved() {
    board.addCard("Todo", "Roof");
    shell.ok("follow", "add", id, "Roof");
    assertThat(shell.ok("follow", "list")).contains("Roof");
    shell.ok("follow", "remove", id, "Roof");
    assertThat(shell.ok("follow", "list")).doesNotContain("Roof");
  }
}
