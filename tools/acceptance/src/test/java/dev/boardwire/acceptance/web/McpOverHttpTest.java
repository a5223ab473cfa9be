package dev.boardwire.acceptance.web;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.WorkspaceRole;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import tools.jackson.databind.JsonNode;

/** The transport's own rules, and tasks. The official client is tested against the archive. */
class McpOverHttpTest {
  private static final String TASKS = "{'extensions': {'io.modelcontextprotocol/tasks': {}}}";

  @RegisterExtension
  static final TestServer server = new TestServer("--allow-origins", "https://app.example.com");

  private static Http.Reply post(String body, String... headers) {
    return Http.post(
        server.node().httpUrl() + "/mcp",
        body.replace('\'', '"'),
        Stream.concat(
                Stream.of("authorization", "Bearer " + server.adminToken()), Stream.of(headers))
            .toArray(String[]::new));
  }

  private static Http.Reply stateless(
      String method, String name, String parameters, String capabilities) {
    return post(
        "{'jsonrpc': '2.0', 'id': 1, 'method': '%s', 'params': {%s, '_meta': {'io.modelcontextprotocol/protocolVersion': '2026-07-28', 'io.modelcontextprotocol/clientCapabilities': %s}}}"
            .formatted(method, parameters, capabilities),
        "mcp-protocol-version",
        "2026-07-28",
        "mcp-method",
        method,
        "mcp-name",
        name);
  }

  private static JsonNode task(String method, String id, String more) {
    return Http.parse(stateless(method, id, "'taskId': '" + id + "'" + more, TASKS).body())
        .path("result");
  }

  private static String outcomeOf(Http.Reply reply) {
    return reply.status() + " " + Http.parse(reply.body()).at("/error/code");
  }

  @Test
  void onlyListedOriginsAndTheServersOwnMayCall() {
    Function<String, Integer> status =
        origin -> post("{'id': 1, 'method': 'ping'}", "origin", origin).status();
    assertThat(Stream.of("https://app.example.com", server.node().httpUrl()).map(status))
        .containsOnly(200);
    assertThat(Stream.of("https://evil.example.com", "null", "http://127.0.0.1").map(status))
        .containsOnly(403);
    assertThat(
            Http.post(server.node().httpUrl() + "/mcp", "{}")
                .headers()
                .firstValue("www-authenticate"))
        .contains("Bearer");
    assertThat(Http.get(server.node().httpUrl() + "/mcp").status()).isEqualTo(405);
  }

  @Test
  void eachErrorHasItsStatus() {
    assertThat(
            List.of(
                    stateless("tools/call", "list_boards", "'name': 'add_card'", "{}"),
                    stateless("tools/list", "", "'x': 1", "null"),
                    stateless("ping", "", "'x': 1", "{}"),
                    stateless("tasks/get", "a", "'taskId': 'a'", "{}"),
                    post("{'id': 1, 'method': 'ping'}", "mcp-protocol-version", "1999-01-01"),
                    post("{"))
                .stream()
                .map(McpOverHttpTest::outcomeOf))
        .containsExactly(
            "400 -32020", "400 -32602", "404 -32601", "400 -32021", "400 -32022", "400 -32700");
    assertThat(post("{'method': 'notifications/initialized'}").status()).isEqualTo(202);
    assertThat(
            Http.parse(
                    post("[{'id': 1, 'method': 'initialize', 'params': {'protocolVersion': '2025-03-26'}}, {'id': 2, 'method': 'ping'}]")
                        .body())
                .at("/0/result/protocolVersion")
                .stringValue())
        .isEqualTo("2025-03-26");
  }

  @Test
  void questionIsATaskThatTheAgentCannotAnswer() {
    String ask =
        "'name': 'ask_person', 'arguments': {'person': 'me', 'question': 'Ship?', 'choices': ['yes', 'no'], 'id': 'ship-1'}";
    for (int repeat = 0; repeat < 2; repeat++) {
      assertThat(
              Http.parse(stateless("tools/call", "ask_person", ask, TASKS).body())
                  .path("result")
                  .toString())
          .contains("\"resultType\":\"task\"", "\"taskId\":\"ship-1\"");
    }
    task(
        "tasks/update",
        "ship-1",
        ", 'inputResponses': {'answer': {'action': 'accept', 'content': 'yes'}}");
    assertThat(task("tasks/get", "ship-1", "").path("status").stringValue()).isEqualTo("working");

    server.client().sessions().answer("ship-1", "no");
    task("tasks/cancel", "ship-1", "");
    assertThat(task("tasks/get", "ship-1", "").at("/result/structuredContent/answer").stringValue())
        .isEqualTo("no");

    stateless("tools/call", "ask_person", ask.replace("ship-1", "ship-2"), TASKS);
    task("tasks/cancel", "ship-2", "");
    assertThat(task("tasks/get", "ship-2", "").path("status").stringValue()).isEqualTo("cancelled");
  }

  @Test
  void waitSendsProgressAndThenItsResult() {
    TestMember person = server.newPerson("Ana", WorkspaceRole.WORKSPACE_ROLE_MEMBER);
    CompletableFuture<Http.Reply> reply =
        CompletableFuture.supplyAsync(
            () ->
                post(
                    "{'id': 1, 'method': 'tools/call', 'params': {'name': 'ask_person', 'arguments': {'person': '%s', 'question': 'Name?'}, '_meta': {'progressToken': 'p'}}}"
                        .formatted(person.member().getEmail())),
            task -> new Thread(task).start());
    person.answer("Ana");
    assertThat(reply.join().headers().firstValue("content-type")).contains("text/event-stream");
    assertThat(reply.join().body())
        .containsSubsequence("data: ", "notifications/progress", "data: ", "\"answer\":\"Ana\"");
  }

  @Test
  void toolsHaveTheCallersRightsAndNoMore() {
    TestBoard board = server.newBoard("Todo");
    String add =
        Http.json(
            "{'id': 1, 'method': 'tools/call', 'params': {'name': 'add_card', 'arguments': {'board': '%s', 'lane': 'Todo', 'title': 'Mine'}}}",
            board.id());
    Function<TestMember, String> as =
        member ->
            Http.post(
                    server.node().httpUrl() + "/mcp",
                    add,
                    "authorization",
                    "Bearer " + member.token())
                .body();
    assertThat(as.apply(server.newWorkspace())).contains("There is no board");
    assertThat(as.apply(server.newMember(board, ScopeRole.SCOPE_ROLE_VIEWER)))
        .contains("\"isError\":true");
    TestMember editor = server.newMember(board, ScopeRole.SCOPE_ROLE_EDITOR);
    assertThat(as.apply(editor)).contains("\"isError\":false");
    assertThat(board.content().allCards())
        .extracting(Card::getCreatorId)
        .containsExactly(editor.id());
  }
}
