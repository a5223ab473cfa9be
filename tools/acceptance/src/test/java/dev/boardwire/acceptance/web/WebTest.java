package dev.boardwire.acceptance.web;

import static dev.boardwire.loopback.Http.json;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import com.microsoft.playwright.Browser;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.assertions.PlaywrightAssertions;
import com.microsoft.playwright.options.AriaRole;
import dev.boardwire.acceptance.Chromium;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Placement;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import tools.jackson.databind.JsonNode;

/** The RPCs as other languages reach them, with clients that others have written. */
class WebTest {
  private static final Path CHECKOUT = Path.of(System.getProperty("boardwire.checkout"));
  private static final Endpoint site = new Endpoint();

  @RegisterExtension
  static final TestServer server =
      new TestServer(
          "--allow-origins",
          site.url(),
          "--public-url",
          "https://example.com/behind",
          "--rate-limits",
          "writes=100000/minute");

  private final TestBoard board = server.newBoard("Todo", "Done");

  @AfterAll
  static void stopSite() {
    site.close();
  }

  private static Http.Reply call(String method, String body, String token) {
    return Http.post(
        server.node().httpUrl() + "/boardwire.v1." + method,
        body,
        "content-type",
        "application/json",
        "authorization",
        "Bearer " + token);
  }

  private static JsonNode refusal(int status, String method, String body, String token) {
    Http.Reply reply = call(method, body, token);
    assertThat(reply.status()).as(reply.body()).isEqualTo(status);
    return Http.parse(reply.body());
  }

  @Test
  void writeInJsonIsAppliedOnceAndCounted() {
    String request =
        json(
            "{'requestId': 'once', 'card': {'lane_id': '%s', 'title': 'Grüße'}}",
            board.laneId("Todo"));
    Http.Reply first = call("CardService/CreateCard", request, server.adminToken());

    assertThat(Http.parse(first.body()).at("/card/title").stringValue()).isEqualTo("Grüße");
    assertThat(first.headers().firstValue("ratelimit-limit")).contains("100000");
    assertThat(call("CardService/CreateCard", request, server.adminToken()).body())
        .isEqualTo(first.body());
    assertThat(board.titlesIn("Todo")).containsExactly("Grüße");
  }

  @Test
  void rpcsAreAlsoUnderTheProxysPrefixAndTakeAnEmptyBody() {
    Http.Reply reply =
        Http.post(
            server.node().httpUrl() + "/behind/boardwire.v1.AuthService/WhoAmI",
            "",
            "content-type",
            "application/json",
            "authorization",
            "Bearer " + server.adminToken());
    assertThat(Http.parse(reply.body()).at("/member/handle").stringValue()).isEqualTo("admin");
  }

  @Test
  void sameInterceptorsRefuseWithAReasonAndTheField() {
    String ours = json("{'boardId': '%s'}", board.id());
    assertThat(refusal(401, "BoardService/GetBoard", ours, "").path("reason").stringValue())
        .isEqualTo("INVALID_TOKEN");
    assertThat(
            refusal(
                    404,
                    "BoardService/GetBoard",
                    ours,
                    server.newMember(WORKSPACE_ROLE_MEMBER).token())
                .path("code")
                .stringValue())
        .isEqualTo("NOT_FOUND");
    assertThat(
            refusal(400, "BoardService/GetBoard", json("{'boardId': 'x'}"), server.adminToken())
                .at("/fields/board_id")
                .stringValue())
        .contains("UUID");
    assertThat(
            call("BoardService/CreateBoard", "{}", server.adminToken())
                .headers()
                .firstValue("ratelimit-remaining"))
        .isPresent();
    assertThat(
            refusal(400, "FeedService/Watch", "{}", server.adminToken())
                .path("message")
                .stringValue())
        .contains("gRPC-Web");
    assertThat(Http.submit(server.node().httpUrl() + "/boardwire.v1.AuthService/WhoAmI").body())
        .contains("content-type: application/json");
    assertThat(call("BoardService/NoSuchMethod", "{}", server.adminToken()).status())
        .isEqualTo(404);
  }

  @Test
  void personLogsInWithNoToken() {
    String email = server.newPerson("Ana", WORKSPACE_ROLE_MEMBER).member().getEmail();
    String token =
        Http.parse(
                call(
                        "AuthService/LogIn",
                        json("{'email': '%s', 'password': '%s'}", email, TestServer.PASSWORD),
                        "")
                    .body())
            .at("/signIn/accessToken")
            .stringValue();
    assertThat(call("AuthService/WhoAmI", "{}", token).body()).contains(email);
  }

  @Test
  void badJsonIsRefusedWithWhatIsWrong() {
    Map.of(
            json("{'pageSise': 1}"),
            "pageSise",
            json("{'pageSize': '50%% Café'}"),
            "50% Café",
            "{\n\"pageSize\": }",
            "line 2",
            "{pageSize: 1}",
            "line 1",
            "{} {}",
            "body",
            "[]",
            "must be a JSON object",
            json("{'name': '\\u0000'}"),
            "NUL")
        .forEach(
            (body, words) ->
                assertThat(
                        refusal(400, "BoardService/ListBoards", body, server.adminToken())
                            .path("message")
                            .stringValue())
                    .contains(words));
    for (String overALimit :
        List.of(json("{'pageSize': 1e999999999}"), "{\"name\":" + "[".repeat(10_000))) {
      assertThat(
              refusal(413, "BoardService/ListBoards", overALimit, server.adminToken())
                  .path("fields")
                  .has("body"))
          .isTrue();
    }
    assertThat(
            call("BoardService/ListBoards", " ".repeat(4 * 1024 * 1024 + 1), server.adminToken())
                .status())
        .isEqualTo(413);
    assertThat(
            call("BoardService/ListBoards", " ".repeat(4 * 1024 * 1024), server.adminToken())
                .status())
        .isEqualTo(200);
  }

  private static String run(String... command) throws Exception {
    ProcessBuilder builder =
        new ProcessBuilder(command).directory(CHECKOUT.toFile()).redirectErrorStream(true);
    builder.environment().put("BOARDWIRE_TOKEN", server.adminToken());
    return new String(builder.start().getInputStream().readAllBytes(), UTF_8);
  }

  private static String bufCurl(String url, String method, String body, String... options)
      throws Exception {
    List<String> command =
        new ArrayList<>(
            List.of(
                CHECKOUT.resolve("proto/target/buf").toString(),
                "curl",
                "--header",
                "authorization: Bearer " + server.adminToken(),
                "--data",
                body));
    command.addAll(List.of(options));
    command.add(url + "/boardwire.v1." + method);
    return run(command.toArray(String[]::new));
  }

  @Test
  void bufCurlCallsByReflectionAndOverGrpcWeb() throws Exception {
    board.addCard("Todo", "Seen by buf");
    String ours = json("{'boardId': '%s'}", board.id());
    String[] web = {"--protocol", "grpcweb", "--schema", "proto/target/boardwire.dsc#format=binpb"};

    assertThat(
            bufCurl(
                server.node().url().replace("grpc:", "http:"),
                "BoardService/LoadBoard",
                ours,
                "--protocol",
                "grpc",
                "--http2-prior-knowledge"))
        .contains("Seen by buf");
    assertThat(bufCurl(server.node().httpUrl(), "BoardService/LoadBoard", ours, web))
        .contains("Seen by buf");
    assertThat(
            bufCurl(
                server.node().httpUrl(), "BoardService/GetBoard", json("{'boardId': 'x'}"), web))
        .contains("invalid_argument", "google.rpc.BadRequest");
  }

  @Test
  void nodeLoadsTheProtoFilesAndWatches() throws Exception {
    assertThat(
            run(
                "node",
                "tools/examples/node/board.mjs",
                server.node().url().replace("grpc://", ""),
                "proto/src/main/proto",
                "proto/target/imports"))
        .isEqualTo("EVENT_TYPE_CREATED: Grüße from Node\n");
  }

  @Test
  void pageOnAnotherOriginWatchesABoardUntilItsAccessEnds() throws Exception {
    String html = Files.readString(CHECKOUT.resolve("tools/examples/watch.html"));
    site.answerWith(
        request -> new Endpoint.Response(200, html, Map.of("content-type", "text/html")));
    TestMember viewer = server.newMember(board, SCOPE_ROLE_VIEWER);
    Card card = board.addCard("Todo", "<b>Book</b> the venue");
    try (Page page =
        Chromium.newPage(
            new Browser.NewPageOptions().setViewportSize(360, 560).setIsMobile(true))) {
      page.navigate(
          "%s/#server=%s&token=%s&board=%s"
              .formatted(site.url(), server.node().httpUrl(), viewer.token(), board.id()));
      PlaywrightAssertions.assertThat(page.locator("p")).hasText("Live");
      server
          .client()
          .cards()
          .move(card.getId(), board.laneId("Done"), Placement.getDefaultInstance());
      PlaywrightAssertions.assertThat(page.locator("section:has-text('Done') li"))
          .hasText(card.getTitle());
      assertThat(page.evaluate("document.documentElement.scrollWidth")).isEqualTo(360);
      await().atMost(Duration.ofMinutes(1)).until(() -> watchersOfBoard() == 1);
      server.client().boards().removeMember(board.id(), viewer.id());
      PlaywrightAssertions.assertThat(page.locator("p")).containsText("There is no board");
      await().atMost(Duration.ofMinutes(1)).until(() -> watchersOfBoard() == 0);
    }
  }

  private long watchersOfBoard() {
    return new StoredData(server).count("presences where board_id = '" + board.id() + "'");
  }

  @Test
  void explorerShowsAnRpcWithItsCommentAndCallsItAndAsksNoOtherHost() {
    List<String> elsewhere = new CopyOnWriteArrayList<>();
    try (Page page = Chromium.newPage()) {
      page.route(
          url -> !url.startsWith(server.node().httpUrl()),
          route -> {
            elsewhere.add(route.request().url());
            route.abort();
          });
      page.navigate(server.node().httpUrl() + "/explorer");
      page.getByLabel("Find an RPC").fill("createcard");
      page.getByText("CreateCard", new Page.GetByTextOptions().setExact(true)).click();
      PlaywrightAssertions.assertThat(page.getByLabel("Request"))
          .hasValue(Pattern.compile("laneId"));
      page.getByLabel("Token").fill(server.adminToken());
      page.getByLabel("Request")
          .fill(
              page.getByLabel("Request")
                  .inputValue()
                  .replace(json("'laneId': ''"), json("'laneId': '%s'", board.laneId("Todo")))
                  .replace(json("'title': ''"), json("'title': 'Tried'")));
      page.getByText("Send", new Page.GetByTextOptions().setExact(true)).click();
      PlaywrightAssertions.assertThat(page.getByRole(AriaRole.STATUS)).hasText("HTTP 200");
      page.screenshot(
          new Page.ScreenshotOptions()
              .setPath(CHECKOUT.resolve("tools/acceptance/target/screenshots/explorer.png")));
      assertThat(board.titlesIn("Todo")).containsExactly("Tried");
      page.getByLabel("Find an RPC").fill("getworkspace");
      page.getByText("GetWorkspace", new Page.GetByTextOptions().setExact(true)).click();
      PlaywrightAssertions.assertThat(page.locator("body"))
          .containsText("Reads the caller's workspace.");
      page.getByText("Send", new Page.GetByTextOptions().setExact(true)).click();
      PlaywrightAssertions.assertThat(page.locator("body")).containsText("\"slug\": \"main\"");
      assertThat(page.url() + page.context().storageState()).doesNotContain(server.adminToken());
      assertThat(page.title() + page.content()).doesNotContainIgnoringCase("armeria");
    }
    assertThat(elsewhere).isEmpty();
  }

  @Test
  void everyExampleOfTheExplorerIsARequestOfItsRpc() throws Exception {
    JsonNode contract =
        Http.parse(Http.get(server.node().httpUrl() + "/explorer/contract.json").body());
    List<JsonNode> methods = contract.findParents("example");

    assertThat(methods).hasSizeGreaterThan(200);
    for (JsonNode method : methods) {
      Message.Builder request =
          (Message.Builder)
              Class.forName("dev.boardwire.v1." + method.path("request").stringValue())
                  .getMethod("newBuilder")
                  .invoke(null);
      JsonFormat.parser().merge(method.path("example").toString(), request);
      assertThat(method.path("comment").stringValue()).isNotBlank();
    }
  }
}
