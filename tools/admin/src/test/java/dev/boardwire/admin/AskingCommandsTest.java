package dev.boardwire.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonElement;
import dev.boardwire.client.TableClient;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.WorkspaceRole;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AskingCommandsTest {
  @RegisterExtension static final TestServer server = new TestServer();
  @TempDir Path folder;

  private final Shell shell = Shell.of(server);
  private final TestMember ana = server.newPerson("Ana", WorkspaceRole.WORKSPACE_ROLE_MEMBER);
  private final Shell asAna = shell.with("BOARDWIRE_TOKEN", ana.token());
  private final String handle = ana.member().getHandle();

  private static String text(JsonElement json, String key) {
    return json.getAsJsonObject().get(key).getAsString();
  }

  @Test
  void askMeShowsItsLinkAndPrintsTheAnswerGivenThere() {
    try (Shell.Running ask =
        asAna.start("ask", "me", "Deploy?", "--choice", "yes", "--choice", "no")) {
      String link = ana.awaitQuestion().getReplyUrl();
      await().until(() -> ask.printed().contains(link));
      assertThat(asAna.ok("inbox")).contains("Deploy?", "one of: yes, no", link);

      Http.submit(link, "reply", "1");

      assertThat(ask.awaitStatus()).isZero();
      assertThat(ask.printed()).endsWith("\nno\n");
    }
  }

  @Test
  void askerIsNeverShownAnothersLinkAndGetsTheSessionAsJson() {
    String id =
        text(
            shell.json(
                "ask", handle, "Scale\033[2J?", "--schema", "{\"type\": \"object\"}", "--no-wait"),
            "id");
    assertThat(shell.json("session", "show", id).toString())
        .contains("\"state\":\"open\"", "\"answer\":null");
    assertThat(shell.ok("inbox") + shell.ok("session", "show", id))
        .doesNotContain("/reply/", "\033");
    assertThat(asAna.ok("inbox")).contains("/reply/").doesNotContain("\033");

    assertThat(asAna.fails(1, "answer", id, "[]")).contains("must be a JSON object");
    asAna.ok("answer", id, "{\"replicas\": 12345678901234567890}");

    assertThat(shell.json("session", "wait", id).toString())
        .contains("\"state\":\"answered\"", "\"answer\":{\"replicas\":12345678901234567890}");
    assertThat(Shell.each(shell.json("session", "timeline", id), "kind"))
        .containsExactly("asked", "rejected", "replied", "settled");
    assertThat(
            Shell.each(
                shell.json("session", "list", "--subject", handle, "--state", "answered"), "id"))
        .containsExactly(id);
    assertThat(shell.ok("session", "reprocess", id)).contains("again");
  }

  @Test
  void askFailsUnlessAPersonAnswered() {
    try (Shell.Running expiring =
        shell.start("ask", handle, "Region?", "--expires", "90s", "--default", "eu", "--json")) {
      ana.awaitQuestion();
      server.clock().advance(Duration.ofSeconds(90));

      assertThat(expiring.awaitStatus()).isOne();
      assertThat(expiring.printed())
          .contains("\"state\":\"expired\"", "\"answer\":\"eu\"", "\"answerIsDefault\":true");
    }
    String id = shell.ok("ask", handle, "Region?", "--no-wait").strip();
    shell.ok("session", "cancel", id, "--reason", "Not needed");
    assertThat(shell.run("session", "wait", id))
        .satisfies(
            result -> assertThat(result.status()).isOne(),
            result -> assertThat(result.err()).contains("cancelled: Not needed"));
  }

  @Test
  void optionsBecomeTheTermsAndThoseThatClashAreWrongUsage() {
    String id =
        shell
            .ok(
                "ask",
                handle,
                "Ship {{v}}?",
                "--var",
                "v=4.2",
                "--also",
                "me",
                "--choice",
                "go",
                "--choice",
                "stop",
                "--agree",
                "2",
                "--veto",
                "stop",
                "--remind",
                "30m",
                "--escalate",
                "1h=role:admin",
                "--topic",
                "ships",
                "--no-wait")
            .strip();

    assertThat(shell.ok("session", "show", id))
        .contains("Ship 4.2?", "2 who agree, no stop", "reminds", "asks role:admin", "ships");
    assertThat(asAna.ok("answer", id, "go")).contains("More people must agree");
    shell.ok("answer", id, "stop");
    assertThat(shell.fails(2, "ask", handle, "Ship?", "--remind", "1h", "--escalate", "1h=me"))
        .contains("a time of its own");
    assertThat(shell.fails(2, "ask", handle, "Ship?", "--multiple")).contains("--choice");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void schemaFileIsReadAsWindowsSavesIt(String encoding) throws IOException {
    Path file =
        Files.write(
            folder.resolve("schema.json"),
            "\uFEFF{\r\n\"enum\": [\"Köln\"]\r\n}\r\n".getBytes(encoding));

    String id = shell.ok("ask", handle, "Where?", "--schema", file.toString(), "--no-wait").strip();

    assertThat(asAna.ok("answer", id, "Köln")).contains("Answered \"Köln\"");
  }

  @Test
  void inboxThatIsWatchedPrintsAMentionWhichCanBeDismissed() {
    TestBoard board = server.newBoard("Todo");
    server.client().boards().setMember(board.id(), ana.id(), ScopeRole.SCOPE_ROLE_EDITOR);
    try (Shell.Running watch = asAna.start("inbox", "--watch")) {
      server.client().comments().create(board.addCard("Todo", "Venue").getId(), "Look, @" + handle);

      await().until(() -> watch.printed().contains("mentions you on #1 \"Venue\""));
    }
    asAna.ok("inbox", "dismiss", Shell.each(asAna.json("inbox"), "id").get(0));
    assertThat(asAna.json("inbox").getAsJsonArray()).isEmpty();
  }

  @Test
  void webhookIsAddedTestedPreferredChangedAndDeleted() {
    try (Endpoint pager = new Endpoint()) {
      String secret =
          text(
              shell.json(
                  "channel", "add", "webhook", "pager", "--url", pager.url(), "--tag", "ops"),
              "signingSecret");
      shell.ok("channel", "test", "pager");
      assertThat(pager.next().header("webhook-signature")).startsWith("v1,");
      assertThat(
              shell.ok("channel", "show", "pager") + shell.json("channel", "list", "--tag", "ops"))
          .contains(pager.url())
          .doesNotContain(secret);

      asAna.ok("member", "update", "me", "--channel", "pager");
      String id = shell.ok("ask", handle, "Awake?", "--no-wait").strip();
      pager.next().reply("\"yes\"");
      assertThat(shell.ok("session", "wait", id)).isEqualTo("yes\n");

      pager.answerWith(request -> Endpoint.Response.of(500));
      assertThat(shell.fails(1, "channel", "test", "pager")).contains("HTTP 500");
      shell.ok("channel", "update", "pager", "--disabled");
      assertThat(shell.ok("channel", "list")).contains("pager (disabled)");
      shell.ok("channel", "delete", "pager");
    }
  }

  @Test
  void secretsOfEachKindAreReadFromInputAndNeverDroppedByAccident() {
    shell.typing("xoxb-1\r\nsigning\r\n").ok("channel", "add", "slack", "work");
    shell.typing("https://teams.example/hook?sig=1\n").ok("channel", "add", "teams", "room");
    shell
        .typing("KEY\nsecret\n")
        .ok(
            "channel",
            "add",
            "ses",
            "amazon",
            "--from",
            "bot@example.com",
            "--region",
            "eu-west-1");
    shell
        .typing("password\n")
        .ok(
            "channel",
            "add",
            "smtp",
            "mail",
            "--from",
            "bot@example.com",
            "--host",
            "smtp.example",
            "--user",
            "bot");

    assertThat(Shell.each(shell.json("channel", "list"), "kind"))
        .contains("slack", "teams", "ses", "smtp");
    assertThat(shell.fails(1, "channel", "update", "mail", "--port", "2525"))
        .contains("must be given again");
    assertThat(shell.fails(2, "channel", "update", "mail", "--port", "2525", "--new-credentials"))
        .contains("--user");
    shell.typing("password\n").ok("channel", "update", "mail", "--port", "2525", "--user", "bot");
    assertThat(shell.fails(2, "channel", "add", "teams", "other", "--host", "x"))
        .contains("not an option of a teams channel");
  }

  @Test
  void gateIsSetDrawnPassedOverriddenAndDeleted() {
    TestBoard board = server.newBoard("Todo", "Review", "Done");
    shell.ok(
        "lane",
        "gate",
        "set",
        board.id(),
        "Review",
        "--ask",
        handle,
        "--on",
        "approve=Done",
        "--on",
        "reject=Todo",
        "--protect",
        "Done");
    assertThat(shell.ok("lane", "gate", "show", board.id(), "Review"))
        .contains("@" + handle, "approve → Done (protected)", "no reject");
    assertThat(shell.ok("lane", "gate", "list", board.id())).contains("Review", "reject → Todo");

    shell.ok("card", "add", board.id(), "Review", "Ship it");
    assertThat(shell.ok("board", "show", board.id())).contains("awaits a decision");
    assertThat(shell.fails(1, "card", "move", board.id(), "1", "Done"))
        .contains("is protected", "--override");
    asAna.ok("answer", ana.awaitQuestion().getSessionId(), "approve");
    shell.ok("card", "add", board.id(), "Done", "Hotfix", "--override", "The site is down");
    shell.ok("lane", "gate", "delete", board.id(), "Review");
    shell.ok("card", "add", board.id(), "Done", "Free");

    assertThat(board.titlesIn("Done")).containsExactly("Ship it", "Hotfix", "Free");
  }

  @Test
  void inboxShowsAVotersReplyAndTheTally() {
    String id =
        text(
            shell.json(
                "ask",
                handle,
                "Ship?",
                "--also",
                "me",
                "--choice",
                "yes",
                "--choice",
                "no",
                "--agree",
                "2",
                "--no-wait"),
            "id");

    asAna.ok("answer", id, "yes");
    shell.ok("answer", id, "no");

    assertThat(asAna.ok("inbox"))
        .contains("yes, which you can still change", "1 for yes, 1 for no; 2 must agree");
    shell.ok("session", "cancel", id);
  }

  @Test
  void reviewerRejectsWithANoteAndLaterApprovesAnEditedAmount() {
    TestBoard board = server.newBoard("Todo", "Review", "Done");
    server
        .client()
        .boards()
        .createField(board.id(), TableClient.field("Amount", FieldType.FIELD_TYPE_INTEGER));
    shell.ok(
        "lane",
        "gate",
        "set",
        board.id(),
        "Review",
        "--ask",
        handle,
        "--on",
        "approve=Done",
        "--on",
        "reject=Todo",
        "--editable",
        "Amount",
        "--note-for",
        "reject");
    shell.ok("card", "add", board.id(), "Review", "Refund");
    String first = ana.awaitQuestion().getSessionId();

    assertThat(asAna.ok("inbox"))
        .containsPattern("Editable +amount")
        .containsPattern("Note for +reject");
    assertThat(asAna.fails(1, "answer", first, "reject")).contains("note", "is required");
    asAna.ok("answer", first, "reject", "--note", "No receipt");
    assertThat(shell.ok("card", "show", board.id(), "1"))
        .contains("Last review", "@" + handle + ": No receipt");
    assertThat(shell.ok("history", board.id(), "1")).contains("reject, No receipt");

    shell.ok("card", "move", board.id(), "1", "Review");
    String second = ana.awaitQuestion().getSessionId();
    asAna.ok("answer", second, "approve", "--set", "amount=80");
    assertThat(shell.ok("session", "show", second)).contains("amount=80 by @" + handle);
    assertThat(shell.ok("card", "show", board.id(), "1"))
        .containsPattern("Amount +80")
        .contains("current");
  }

  @Test
  void questionWithAFileGoesToADeputyWhoHandsItOn() throws IOException {
    TestMember deputy = server.newMember(WorkspaceRole.WORKSPACE_ROLE_MEMBER);
    TestMember third = server.newMember(WorkspaceRole.WORKSPACE_ROLE_MEMBER);
    Path plan = Files.writeString(folder.resolve("plan.txt"), "The plan");
    assertThat(
            asAna.fails(
                1, "member", "away", "me", "--until", "2001-01-01", "--deputy", deputy.id()))
        .contains("in the future");
    asAna.ok("member", "away", "me", "--until", "2099-01-01", "--deputy", deputy.id());
    assertThat(shell.fails(1, "ask", handle, "Go?", "--file", folder.resolve("missing").toString()))
        .contains("missing");

    String id =
        shell
            .ok("ask", handle, "**Go?**", "--markdown", "--file", plan.toString(), "--no-wait")
            .strip();
    shell.ok("session", "hand-on", id, third.id(), "--from", deputy.id(), "--note", "Yours");
    asAna.ok("member", "back", "me");

    assertThat(third.awaitQuestion().getSessionId()).isEqualTo(id);
    assertThat(shell.ok("session", "show", id))
        .contains("plan.txt", "To the deputy", "note: Yours");
    shell.ok("session", "download", id, "1", "--output", folder.resolve("copy").toString());
    assertThat(folder.resolve("copy")).hasContent("The plan");
  }
}
