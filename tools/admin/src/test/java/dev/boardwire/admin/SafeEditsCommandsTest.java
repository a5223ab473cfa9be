package dev.boardwire.admin;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.errorprone.annotations.FormatMethod;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.RegisterRequest;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.TimeZone;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Approvals, overrides, single list items, time zones and unverified addresses, as typed. */
class SafeEditsCommandsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Shell shell = Shell.of(server);

  @CanIgnoreReturnValue
  @FormatMethod
  private String run(String line, Object... values) {
    return shell.ok(Shell.words(line.formatted(values)));
  }

  @FormatMethod
  private String refused(String line, Object... values) {
    return shell.fails(1, Shell.words(line.formatted(values)));
  }

  @Test
  void approvedCardShowsItsApprovalAndChangesOnlyByAnOverride() {
    String board = server.newBoard("Todo", "Review", "Approved").id();
    run("board field add %s Amount --type integer", board);
    run("board field add %s Receipt", board);
    run(
        "lane gate set %s Review --ask me --on approve=Approved --on reject=Todo --protect Approved --free Receipt",
        board);
    String session =
        shell
            .json("card", "add", board, "Review", "Refund", "--set", "amount=10")
            .getAsJsonObject()
            .getAsJsonObject("review")
            .get("sessionId")
            .getAsString();
    run("answer %s approve", session);

    run("card update %s 1 --set receipt=R-1", board);
    assertThat(run("card show %s 1", board))
        .contains("Approval    current: at Review, by @admin", session);
    assertThat(refused("card update %s 1 --set amount=9999", board))
        .contains("\"Amount\"", "--override REASON");
    run("checklist add %s 1 Steps", board);
    refused("item add %s 1 Steps Verify", board);

    run("card update %s 1 --set amount=11 --override \"A typo\"", board);
    run("item add %s 1 Steps Verify --override Forgotten", board);
    assertThat(run("card show %s 1", board)).contains("Approval    outdated");
    assertThat(run("history %s", board)).contains("Verify");
    assertThat(run("lane gate show %s Review", board)).contains("Free        receipt");
  }

  @Test
  void singleItemsAreAddedAndRemovedAndValuesDroppedOnlyOnRequest() {
    String board = server.newBoard("Todo").id();
    String other = server.newBoard("In").id();
    run("label add %s Bug", board);
    run("label add %s Urgent", board);
    run("board field add %s Tags --type multi-select --option a --option b --option c", board);
    run("board field add %s Tags --type integer", other);
    run("card add %s Todo Fix --label Bug --set tags=a", board);
    run("table create Tagged");
    run("table field add Tagged Name");
    run("table field add Tagged Tags --type multi-select --option a --option b");
    run("record add Tagged name=One tags=a");

    run(
        "card update %s 1 --add-label Urgent --add-assignee me --add tags=b --add Tags=c --remove tags=a",
        board);
    run("record update Tagged One --add tags=b");

    assertThat(run("card show %s 1", board)).contains("Bug, Urgent", "@admin", "b, c");
    assertThat(run("record show Tagged One")).contains("a, b");
    run("card update %s 1 --remove-label Bug --remove-assignee me", board);
    assertThat(run("card show %s 1", board)).doesNotContain("Bug", "@admin");
    assertThat(refused("card move %s 1 In --to-board %s", board, other))
        .contains("\"Tags\"", "--drop-values");
    run("card move %s 1 In --to-board %s --drop-values", board, other);
  }

  @Test
  void everyCommandTakesItsZoneFromTheOptionThenThePreferenceThenTheMachine() {
    server
        .clock()
        .set(LocalDate.now(server.clock()).plusDays(1).atTime(12, 0).toInstant(ZoneOffset.UTC));
    LocalDate today = LocalDate.now(server.clock());
    String board = server.newBoard("Todo").id();
    run("card add %s Todo Here --due %s", board, today);
    run("card add %s Todo East --due %s", board, today.plusDays(1));
    run("card add %s Todo Timed --due %sT09:00 --time-zone Asia/Tokyo", board, today.plusDays(5));
    TimeZone machine = TimeZone.getDefault();
    TimeZone.setDefault(TimeZone.getTimeZone("Pacific/Kiritimati"));
    try {
      assertZone(board, "", "East", "14:00");
      run("preferences set time_zone=Europe/Moscow");
      assertZone(board, "", "Here", "03:00");
      assertZone(board, "--time-zone Etc/GMT-13", "East", "13:00");
    } finally {
      TimeZone.setDefault(machine);
    }
    assertThat(shell.fails(2, "card", "list", board, "--time-zone", "Mars"))
        .contains("must be a time zone");
  }

  private void assertZone(String board, String option, String dueToday, String timeShown) {
    assertThat(
            Shell.each(
                shell.json(Shell.words("card list %s --due today %s".formatted(board, option))),
                "title"))
        .containsExactly(dueToday);
    assertThat(
            run("grid query %s --where \"due = today\" %s", board, option)
                .lines()
                .filter(line -> line.matches(".*(Here|East).*")))
        .singleElement()
        .asString()
        .contains(dueToday);
    assertThat(run("card show %s Timed %s", board, option)).containsPattern("Due .* " + timeShown);
  }

  @Test
  void addressThatWasOnlyClaimedNamesNobodyUntilAnAdminConfirmsIt() {
    String board = server.newBoard("Todo").id();
    run("workspace update --registration open");
    server
        .client()
        .auth()
        .register(
            RegisterRequest.newBuilder()
                .setEmail("cfo@example.com")
                .setName("cfo@example.com")
                .setPassword(TestServer.PASSWORD)
                .build());

    assertThat(refused("board add-member %s cfo@example.com --role editor", board))
        .contains("has not verified it", "member update cfo --email cfo@example.com");
    assertThat(run("member list")).contains("cfo@example.com (unverified)");

    run("member update cfo --email cfo@example.com");
    run("board add-member %s cfo@example.com --role editor", board);
  }
}
