package dev.boardwire.acceptance.access;

import static dev.boardwire.v1.Permission.PERMISSION_ANSWER;
import static dev.boardwire.v1.Permission.PERMISSION_ASK;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_CHANNELS;
import static dev.boardwire.v1.Permission.PERMISSION_PUBLISH;
import static dev.boardwire.v1.Permission.PERMISSION_READ_WORKSPACE;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_AUDITOR;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Sets;
import dev.boardwire.client.Boardwire;
import dev.boardwire.loopback.Http;
import dev.boardwire.loopback.PlainSocket;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Permission;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Walks the HTTP port, so that a route with no entry here fails. */
class EveryRouteTest {
  @RegisterExtension
  static final TestServer server =
      new TestServer(
          "--rate-limits", "reads=1000/minute", "--allow-origins", "https://app.example.com");

  /** What a route that takes a token needs, and what it answers another workspace's admin. */
  private record Guarded(Permission permission, String body, int strangersStatus) {}

  /**
   * The path's last part is the proof of one that takes no token. It answers this to a wrong one.
   */
  private record Open(String body, int status) {}

  private static final Map<String, Open> OPEN =
      ImmutableMap.<String, Open>builder()
          .put("GET /reply/{token}/sign-in/{provider}", new Open("", 404))
          .put("GET /files/{token}", new Open("", 404))
          .put("GET /files/{token}/thumbnail", new Open("", 404))
          .put("GET /sign-in/callback", new Open("", 403))
          .putAll(
              Map.of(
                  "GET /reply/{token}",
                  new Open("", 404),
                  "GET /reply/{*rest}",
                  new Open("", 404),
                  "POST /reply/{token}",
                  new Open("reply=0", 404),
                  "GET /reply/{token}/files/{index}",
                  new Open("", 404),
                  "GET /reset/{code}",
                  new Open("", 404),
                  "POST /reset/{code}",
                  new Open("password=a+long+enough+password", 404),
                  "POST /slack/interactions",
                  new Open(
                      Http.form(
                          "payload",
                          Http.json("{'type': 'block_actions', 'actions': [{'value': 'x'}]}")),
                      401),
                  "GET /metrics",
                  new Open("", 200),
                  "POST /webhook-probe",
                  new Open("{}", 200)))
          .buildOrThrow();

  /** It needs a token and no permission, since each of its tools calls RPCs that check theirs. */
  private static final String MCP = "POST /mcp";

  private final Boardwire admin = server.client();

  private Map<String, Guarded> guarded() {
    String channel =
        Http.json(
            "{'channel_id': 'made', 'channel_metadata': {'endpoint_url': '%s/webhook-probe'}}",
            server.node().httpUrl());
    return Map.of(
        "POST /upload/{rpc}",
        new Guarded(Permission.PERMISSION_CREATE_BOARDS, "Title\nCard\n", 200),
        "POST /channel",
        new Guarded(PERMISSION_MANAGE_CHANNELS, channel, 200),
        "GET /channel/{channel_id}",
        new Guarded(PERMISSION_READ_WORKSPACE, "", 404),
        "PUT /channel/{channel_id}",
        new Guarded(PERMISSION_MANAGE_CHANNELS, Http.json("{'channel_name': 'New'}"), 404),
        "DELETE /channel/{channel_id}",
        new Guarded(PERMISSION_MANAGE_CHANNELS, "", 404),
        "POST /channels",
        new Guarded(PERMISSION_READ_WORKSPACE, "{}", 200),
        "POST /channel/message",
        new Guarded(
            PERMISSION_ASK,
            Http.json("{'channel_id': 'OURS', 'session_id': 'new', 'message': 'Hello?'}"),
            404),
        "POST /webhook-response",
        new Guarded(
            PERMISSION_ANSWER, Http.json("{'session_id': 'OURS', 'response_data': 'Yes'}"), 404),
        "POST /MESSAGES",
        new Guarded(PERMISSION_PUBLISH, Http.json("{'topic': 'sample'}"), 200),
        "GET /MESSAGES",
        new Guarded(PERMISSION_PUBLISH, "", 101));
  }

  @Test
  void everyRouteIsListed() {
    assertThat(server.node().routes())
        .containsExactlyInAnyOrderElementsOf(
            Sets.union(Sets.union(OPEN.keySet(), guarded().keySet()), Set.of(MCP)));
  }

  @TestFactory
  Stream<DynamicTest> refusesWhoeverLacksItsPermissionAndCountsEveryCall() {
    TestMember stranger = server.newWorkspace();
    TestMember auditor = server.newMember(WORKSPACE_ROLE_AUDITOR);
    return guarded().entrySet().stream()
        .map(
            route ->
                dynamicTest(
                    route.getKey(),
                    () -> {
                      Guarded guard = route.getValue();
                      String id = UUID.randomUUID().toString();
                      admin
                          .channels()
                          .createWebhook(id, server.node().httpUrl() + "/webhook-probe");
                      admin.sessions().ask("me", "Sample").id(id).open();
                      Function<String, Http.Reply> call =
                          token ->
                              send(
                                  route
                                      .getKey()
                                      .replace("{channel_id}", id)
                                      .replace("{rpc}", "ImportBoard"),
                                  guard.body().replace("OURS", id),
                                  token);

                      assertThat(List.of("", "bwt_wrong"))
                          .allMatch(token -> call.apply(token).status() == 401);
                      assertThat(
                              call.apply(EveryRpcTest.tokenWithAllBut(admin, guard.permission()))
                                  .status())
                          .isEqualTo(403);
                      if (guard.permission() == PERMISSION_MANAGE_CHANNELS
                          || guard.permission() == PERMISSION_ASK
                          || route.getKey().equals("POST /MESSAGES")) {
                        assertThat(call.apply(auditor.token()).status()).isEqualTo(403);
                      }
                      Http.Reply strangers = call.apply(stranger.token());
                      assertThat(strangers.status())
                          .as(strangers.body())
                          .isEqualTo(guard.strangersStatus());
                      assertThat(strangers.status() == 200 && strangers.body().contains(id))
                          .isFalse();
                      // The refusals prove nothing unless the request itself is good.
                      assertThat(call.apply(server.adminToken()).status()).isIn(200, 101);
                    }));
  }

  @TestFactory
  Stream<DynamicTest> routeWithNoTokenRefusesAWrongProofAndCountsTheCall() {
    return OPEN.entrySet().stream()
        .map(
            route ->
                dynamicTest(
                    route.getKey(),
                    () ->
                        assertThat(
                                send(
                                        route.getKey().replaceAll("\\{[^}]*}", "wrong"),
                                        route.getValue().body(),
                                        server.adminToken())
                                    .status())
                            .isEqualTo(route.getValue().status())));
  }

  @Test
  void onlyListedOriginsMayReadAnswers() {
    Function<String, Optional<String>> allowed =
        origin ->
            Http.send(
                    "OPTIONS",
                    server.node().httpUrl() + "/channels",
                    "",
                    "origin",
                    origin,
                    "access-control-request-method",
                    "POST")
                .headers()
                .firstValue("access-control-allow-origin");

    assertThat(allowed.apply("https://app.example.com")).contains("https://app.example.com");
    assertThat(allowed.apply("https://evil.example.com")).isEmpty();
  }

  private static Http.Reply send(String route, String body, String token) {
    String[] headers =
        token.isEmpty() ? new String[0] : new String[] {"authorization", "Bearer " + token};
    if (route.equals("GET /MESSAGES")) {
      return upgrade(headers);
    }
    Http.Reply reply =
        Http.send(
            route.substring(0, route.indexOf(' ')),
            server.node().httpUrl() + route.substring(route.indexOf(' ') + 1),
            body,
            headers);
    assertThat(reply.headers().firstValue("ratelimit-remaining"))
        .as("the call was counted")
        .isPresent();
    return reply;
  }

  private static Http.Reply upgrade(String... headers) {
    try {
      new PlainSocket(server.node().httpUrl(), headers).close();
      return new Http.Reply(101, null, "");
    } catch (CompletionException refused) {
      return new Http.Reply(
          ((java.net.http.WebSocketHandshakeException) refused.getCause())
              .getResponse()
              .statusCode(),
          null,
          "");
    }
  }

  @Test
  void agentsRouteNeedsATokenAndShowsNothingOfAnotherWorkspace() {
    String boardId = server.newBoard("Todo").id();
    String list = Http.json("{'id': 1, 'method': 'tools/call', 'params': {'name': 'list_boards'}}");
    assertThat(List.of("", "bwt_wrong")).allMatch(token -> send(MCP, list, token).status() == 401);
    assertThat(send(MCP, list, server.newWorkspace().token()).body())
        .contains("items")
        .doesNotContain(boardId);
    assertThat(send(MCP, list, server.adminToken()).body()).contains(boardId);
  }
}
