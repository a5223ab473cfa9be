package dev.boardwire.acceptance.sessions;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.microsoft.playwright.Page;
import com.microsoft.playwright.assertions.PlaywrightAssertions;
import com.microsoft.playwright.options.AriaRole;
import dev.boardwire.acceptance.Chromium;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Replies;
import dev.boardwire.client.ToolApproval;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.WorkspaceRole;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ToolApprovalTest {
  private static final String SCHEMA =
      Http.json(
          "{'type': 'object', '$defs': {'account': {'type': 'object', 'properties': {'iban': {'type': 'string'}}}}, 'properties': {'amount': {'type': 'number', 'maximum': 500, 'default': 1}, 'to': {'$ref': '#/$defs/account'}, 'urgent': {'type': 'boolean'}}, 'required': ['amount']}");
  private static final String PROPOSAL =
      Http.json("{'amount': 100.50, 'to': {'iban': 'DE02 <b>'}}");

  @RegisterExtension static final TestServer server = new TestServer();

  private final TestMember manager =
      server.newPerson("Manager", WorkspaceRole.WORKSPACE_ROLE_MEMBER);

  private ToolApproval approvalBy(Boardwire client) {
    return client
        .sessions()
        .toolApproval(manager.member().getEmail())
        .asking(question -> question.expiresIn(Duration.ofHours(1)));
  }

  private CompletableFuture<ToolApproval.Verdict> review(Boardwire client) {
    return CompletableFuture.supplyAsync(
        () -> approvalBy(client).review("pay", "Sends money", SCHEMA, PROPOSAL, ""),
        task -> new Thread(task).start());
  }

  private static ReplyValue approving(String arguments) {
    return Replies.json(Http.json("{'decision': 'approve', 'arguments': %s}", arguments));
  }

  /** Asks, and is gone before the answer. */
  private String askAndCrash() {
    Boardwire client = server.connect(server.adminToken());
    CompletableFuture<ToolApproval.Verdict> lost = review(client);
    String id = manager.awaitQuestion().getSessionId();
    client.close();
    assertThatThrownBy(lost::join).hasCauseInstanceOf(BoardwireException.class);
    return id;
  }

  @Test
  void pageShowsTheCallFilledInAndApprovingItUnchangedRunsTheProposal() {
    CompletableFuture<ToolApproval.Verdict> verdict = review(server.client());
    try (Page page = Chromium.newPage()) {
      page.navigate(manager.awaitQuestion().getReplyUrl());
      PlaywrightAssertions.assertThat(page.locator("body"))
          .containsText("May an agent run the tool pay?");
      PlaywrightAssertions.assertThat(page.getByLabel("Iban")).hasValue("DE02 <b>");
      page.screenshot(
          new Page.ScreenshotOptions()
              .setFullPage(true)
              .setPath(Path.of("target/screenshots/tool-approval.png")));
      page.getByLabel("approve").check();
      page.getByRole(AriaRole.BUTTON, new Page.GetByRoleOptions().setName("Send")).click();
      assertThat(verdict.join())
          .isEqualTo(
              new ToolApproval.Verdict(
                  Optional.of(PROPOSAL.replace(": ", ":").replace(", ", ",")), ""));
    }
  }

  @Test
  void editMustFitTheToolsSchemaAndTheModelIsToldOfIt() {
    CompletableFuture<ToolApproval.Verdict> verdict = review(server.client());
    for (ReplyValue wrong :
        List.of(
            approving("{\"amount\": 501}"),
            approving("{\"amount\": 1, \"to\": {\"iban\": 2}}"),
            Replies.json("{\"decision\": \"approve\"}"))) {
      assertThatThrownBy(() -> manager.answer(wrong))
          .isInstanceOf(BoardwireException.InvalidReply.class);
    }
    manager
        .client()
        .sessions()
        .answer(
            AnswerSessionRequest.newBuilder()
                .setSessionId(manager.awaitQuestion().getSessionId())
                .setReply(approving("{\"amount\": 80}"))
                .setNote("Too much")
                .build());
    assertThat(verdict.join().run(arguments -> "Ran " + arguments))
        .contains("changed the arguments", "Too much", "Ran {\"amount\":80}");
  }

  @Test
  void repeatAfterACrashFindsTheFirstQuestionAndOnlyOneRepeatGetsItsApproval() {
    manager.client().sessions().answer(askAndCrash(), approving(PROPOSAL));
    List<CompletableFuture<ToolApproval.Verdict>> both =
        List.of(review(server.client()), review(server.connect(server.adminToken())));
    manager.answer(Replies.json("{\"decision\": \"reject\"}"));
    assertThat(both)
        .extracting(verdict -> verdict.join().arguments().isPresent())
        .containsExactlyInAnyOrder(true, false);
  }

  @Test
  void approvalThatLayUnusedPastItsExpiryIsAskedForAgainAndExpiryIsARefusal() {
    manager.client().sessions().answer(askAndCrash(), approving(PROPOSAL));
    server.clock().advance(Duration.ofHours(2));
    CompletableFuture<ToolApproval.Verdict> verdict = review(server.client());
    manager.awaitQuestion();
    server.clock().advance(Duration.ofHours(2));
    assertThat(verdict.join())
        .isEqualTo(
            new ToolApproval.Verdict(
                Optional.empty(), "The tool was not run. Nobody approved it in time."));
  }

  @Test
  void argumentsThatCouldBeReadInTwoWaysAreRefusedUnasked() {
    assertThat(
            approvalBy(server.client())
                .when(call -> false)
                .review("pay", "", SCHEMA, "{\"amount\": 1, \"amount\": 999}", "")
                .arguments())
        .isEmpty();
  }

  private String sendUntouched(String properties, String proposal, String decision) {
    CompletableFuture<ToolApproval.Verdict> verdict =
        CompletableFuture.supplyAsync(
            () ->
                approvalBy(server.client())
                    .review(
                        "run",
                        "",
                        Http.json("{'type': 'object', 'properties': {" + properties + "}}"),
                        proposal,
                        ""),
            task -> new Thread(task).start());
    try (Page page = Chromium.newPage()) {
      page.navigate(manager.awaitQuestion().getReplyUrl());
      page.getByLabel(decision).check();
      page.getByRole(AriaRole.BUTTON, new Page.GetByRoleOptions().setName("Send")).click();
      return verdict.orTimeout(1, TimeUnit.MINUTES).join().run(arguments -> arguments);
    }
  }

  @Test
  void formThatIsSentBackUntouchedChangesNoArgument() {
    String properties =
        "'steps': {'type': 'array', 'items': {'enum': ['a', 'b']}}, 'lines': {'type': 'array', 'items': {'type': 'string'}}, 'at': {'type': 'string', 'format': 'date-time'}, 'rows': {'items': {'properties': {'force': {'default': true}}}}, 'new': {'type': 'string'}, 'force': {'type': 'boolean', 'default': true}";
    String awkward =
        Http.json(
            "{'steps':['b','a','b'],'lines':['  x','','y\\nz'],'at':'2031-03-01T09:00:00.500+09:00','rows':[{}],'new':'','dry_run':true,'text':'a\\r\\nb','code':'a\\n  b','none':null,'deep':{'list':[],'n':1000.0,'map':{}}}");
    for (String proposal :
        List.of(
            awkward, "{}", "{\"new\":\"" + "x".repeat(70_000) + "\"}", "{\"new\":\"a\\u0000b\"}")) {
      assertThat(sendUntouched(properties, proposal, "approve")).isEqualTo(proposal);
    }
  }

  @Test
  void callThatDoesNotFitItsSchemaCanBeRejectedAsItStands() {
    assertThat(sendUntouched("'n': {'type': 'integer', 'maximum': 5}", "{\"n\": 50}", "reject"))
        .contains("A person rejected the call");
  }
}
