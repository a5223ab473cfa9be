package dev.boardwire.admin;

import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.client.Commit;
import dev.boardwire.client.Replies;
import dev.boardwire.client.TableClient;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Member;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The protocol's edges, and each tool. The official client is tested against the archive. */
class McpTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Shell shell = Shell.of(server).with("BOARDWIRE_TOKEN", server.adminToken());

  private static List<JsonObject> send(Shell as, String... lines) {
    return as.typing(String.join("\n", lines))
        .ok("mcp")
        .lines()
        .map(line -> JsonParser.parseString(line).getAsJsonObject())
        .toList();
  }

  private static String callOf(int id, String tool, Object... arguments) {
    return JsonOutput.object(
            "jsonrpc",
            "2.0",
            "id",
            id,
            "method",
            "tools/call",
            "params",
            JsonOutput.object("name", tool, "arguments", JsonOutput.object(arguments)))
        .toString();
  }

  @CanIgnoreReturnValue
  private JsonObject use(String tool, Object... arguments) {
    JsonObject result = send(shell, callOf(1, tool, arguments)).get(0).getAsJsonObject("result");
    assertThat(result.get("isError").getAsBoolean()).as(result.toString()).isFalse();
    return result.getAsJsonObject("structuredContent");
  }

  private static String failureOf(Shell as, String tool, Object... arguments) {
    JsonObject result = send(as, callOf(1, tool, arguments)).get(0).getAsJsonObject("result");
    assertThat(result.get("isError").getAsBoolean()).isTrue();
    return result.get("content").toString();
  }

  @Test
  void agentReadsAndWritesAndItsTextIsNeverAnOption() {
    TestBoard board = server.newBoard("Todo", "Done");
    use(
        "add_card",
        "board",
        board.id(),
        "lane",
        "Todo",
        "title",
        "--help",
        "description",
        "@/etc/passwd");
    use("comment_on_card", "board", board.id(), "card", 1, "text", "-");
    String claim =
        use("claim_card", "board", board.id(), "lane", "Todo", "lease", "2h")
            .getAsJsonObject("claim")
            .get("id")
            .getAsString();
    use("renew_claim", "board", board.id(), "card", 1, "claim", claim, "progress", "Half");
    assertThat(board.content().allCards().get(0).getClaim().getExpireTime().getSeconds())
        .isGreaterThan(server.clock().instant().plusSeconds(3600).getEpochSecond());
    use("move_card", "board", board.id(), "card", "1", "lane", "Done", "claim", claim);

    assertThat(board.titlesIn("Done")).containsExactly("--help");
    assertThat(use("show_card", "board", board.id(), "card", 1).toString())
        .contains("\"@/etc/passwd\"", "\"text\":\"-\"");
    assertThat(use("show_board", "board", board.id()).toString()).contains("--help");
    assertThat(use("list_boards").toString()).contains(board.id());
    assertThat(use("list_grids").toString()).contains(board.id());
    assertThat(use("describe_grid", "grid", board.id()).toString()).contains("priority");
    assertThat(use("search", "words", "help", "board", board.id()).getAsJsonArray("items"))
        .hasSize(1);
    assertThat(
            use(
                    "query_grid",
                    "grid",
                    board.id(),
                    "where",
                    "title ~ help",
                    "sort",
                    "title:desc",
                    "limit",
                    5.0)
                .get("total")
                .getAsInt())
        .isOne();
  }

  @Test
  void waitThatTimesOutLeavesTheQuestionOpen() {
    JsonObject asked =
        use(
            "ask_person",
            "person",
            "me",
            "question",
            "How many?",
            "schema",
            JsonOutput.object("type", "integer"),
            "wait_seconds",
            0);
    String id = asked.get("id").getAsString();
    assertThat(asked.get("state").getAsString()).isEqualTo("open");

    String cancel =
        JsonOutput.object(
                "method", "notifications/cancelled", "params", JsonOutput.object("requestId", 1))
            .toString();
    assertThat(
            send(
                shell,
                callOf(1, "wait_for_answer", "session", id),
                "{\"id\": 2, \"method\": \"ping\"}",
                cancel))
        .extracting(reply -> reply.get("id").getAsInt())
        .containsExactly(2);

    server.client().sessions().answer(id, Replies.json("0"));
    assertThat(use("wait_for_answer", "session", id).get("answer").toString()).isEqualTo("0");
    String other =
        use("ask_person", "person", "me", "question", "Never mind?", "wait_seconds", 0)
            .get("id")
            .getAsString();
    assertThat(use("cancel_question", "session", other).get("state").getAsString())
        .isEqualTo("cancelled");
  }

  @Test
  void refusalsAreResultsThatSayWhatIsWrong() {
    TestBoard board = server.newBoard("Todo");
    Shell viewer =
        shell.with("BOARDWIRE_TOKEN", server.newMember(board, SCOPE_ROLE_VIEWER).token());

    assertThat(failureOf(viewer, "add_card", "board", board.id(), "lane", "Todo", "title", "No"))
        .contains("Ask an admin");
    assertThat(failureOf(shell, "add_card", "board", board.id(), "lane", "Todo"))
        .contains("title must be given");
    assertThat(failureOf(shell, "query_grid", "grid", "cards", "config", "@secret"))
        .contains("config", "is not one of the arguments");
    assertThat(
            failureOf(shell, "ask_person", "person", "me", "question", "When?", "expires", "soon"))
        .contains("expires must be like 90s");
    assertThat(board.titlesIn("Todo")).isEmpty();
  }

  @Test
  void badMessageGetsTheProtocolsErrorAndDoesNotHoldUpTheNext() {
    String future =
        JsonOutput.object(
                "id",
                1,
                "method",
                "tools/list",
                "params",
                JsonOutput.object(
                    "_meta",
                    JsonOutput.object("io.modelcontextprotocol/protocolVersion", "2099-01-01")))
            .toString();
    List<JsonObject> replies =
        send(
            shell,
            "{\"id\": ",
            "[]",
            "",
            "[".repeat(100_000),
            "x".repeat(5_000_000),
            "{\"id\": 1, \"method\": \"resources/list\"}\r",
            future,
            future.replace("2099-01-01", "2026-07-28"),
            callOf(1, "no_such_tool"),
            "{\"method\": \"notifications/initialized\"}");

    assertThat(replies)
        .extracting(reply -> reply.getAsJsonObject("error").get("code").getAsInt())
        .containsExactly(-32700, -32600, -32700, -32600, -32601, -32022, -32602, -32602);
    assertThat(replies.subList(0, 4)).noneMatch(reply -> reply.has("id"));
  }

  @Test
  void withOnlyTheOperatorsTokenAtHandItActsAsAnAccountOfItsOwn() {
    TestBoard board = server.newBoard("Todo");
    String[] add = {"board", board.id(), "lane", "Todo", "title", "From an agent"};

    for (Shell bare : List.of(Shell.of(server), Shell.of(server).with("BOARDWIRE_TOKEN", ""))) {
      assertThat(failureOf(bare, "add_card", (Object[]) add))
          .contains("boardwire board add-member BOARD mcp-agent --role editor");
      assertThat(send(bare, callOf(1, "list_boards")).toString())
          .contains("add-member")
          .doesNotContain(board.id());
    }
    shell.ok("board", "add-member", board.id(), "mcp-agent", "--role", "editor");
    send(Shell.of(server), callOf(1, "add_card", (Object[]) add));

    Member author = server.client().members().get(board.content().allCards().get(0).getCreatorId());
    assertThat(author.getHandle()).isEqualTo("mcp-agent");
    assertThat(author.getRole()).isEqualTo(WORKSPACE_ROLE_MEMBER);
  }

  private static JsonObject step(String tool, Object... arguments) {
    return JsonOutput.object("tool", tool, "arguments", JsonOutput.object(arguments));
  }

  @Test
  void planIsWrittenInOneCommitOrNotAtAllAndARepeatAddsNothing() {
    TestBoard board = server.newBoard("Todo");
    String id = board.id();
    server.client().labels().create(id, "Bug", "");
    server
        .client()
        .boards()
        .createField(id, TableClient.field("Story points", FieldType.FIELD_TYPE_INTEGER));
    JsonObject first =
        step(
            "add_card",
            "board",
            id,
            "lane",
            "Todo",
            "title",
            "Design",
            "key",
            "design",
            "labels",
            List.of("bug"),
            "fields",
            Map.of("Story points", 3));
    JsonObject second =
        step(
            "add_card",
            "board",
            id,
            "lane",
            "Todo",
            "title",
            "Build",
            "key",
            "build",
            "blocked_by",
            List.of("design"));
    JsonObject list =
        step(
            "add_checklist",
            "board",
            id,
            "card",
            "build",
            "name",
            "Steps",
            "items",
            List.of("Code", "Test"));
    assertThat(
            failureOf(
                shell,
                "commit",
                "steps",
                List.of(
                    first,
                    second,
                    list,
                    step(
                        "link_cards",
                        "board",
                        id,
                        "card",
                        "build",
                        "type",
                        "blocks",
                        "other",
                        "design"))))
        .contains("steps[3]");
    assertThat(failureOf(shell, "commit", "steps", List.of(step("delete_card"))))
        .contains("tool must be one of");
    assertThat(board.titlesIn("Todo")).isEmpty();

    use("commit", "steps", List.of(first, second, list));
    assertThat(use("commit", "steps", List.of(first, second, list)).toString())
        .contains("addedEarlier", "doneEarlier");
    JsonObject twin = step("add_card", "board", id, "lane", "Todo", "title", "Twin");
    assertThat(
            failureOf(
                shell,
                "commit",
                "steps",
                List.of(
                    twin,
                    twin,
                    step("comment_on_card", "board", id, "card", "Twin", "text", "Which?"))))
        .contains("Several new cards");
    use("check_item", "board", id, "card", "Build", "item", "code");
    use("attach_text", "board", id, "card", "Build", "name", "notes.md", "text", "Grüße");
    use("update_card", "board", id, "card", "Design", "remove_labels", List.of("Bug"));
    use("update_card", "board", id, "card", "Design", "priority", "high", "due", "2031-02-03");

    assertThat(use("show_card", "board", id, "card", "Build").toString())
        .contains(
            "\"blocked\":true",
            "{\"text\":\"Code\",\"done\":true}",
            "\"sizeBytes\":7",
            "blocked_by");
    assertThat(use("show_card", "board", id, "card", "Design").toString())
        .contains("\"story_points\":3", "\"high\"", "2031-02-03")
        .doesNotContain("Bug");
    assertThat(board.titlesIn("Todo")).containsExactly("Design", "Build");
  }

  @Test
  void recordIsAddedMatchedAndChanged() {
    server
        .client()
        .tables()
        .create(
            "Parts",
            TableClient.field("Name", FieldType.FIELD_TYPE_TEXT).setUnique(true),
            TableClient.field("Price", FieldType.FIELD_TYPE_DECIMAL));
    use("write_record", "table", "Parts", "values", Map.of("name", "bolt", "price", 1));
    use(
        "write_record",
        "table",
        "Parts",
        "match",
        "Name",
        "values",
        Map.of("name", "nut", "price", 2));
    use(
        "write_record",
        "table",
        "Parts",
        "record",
        "bolt",
        "values",
        Map.of("Price", new BigDecimal("12345678901234567890.10")));
    assertThat(use("query_grid", "grid", "Parts").get("rows").toString())
        .isEqualTo(
            "[{\"name\":\"bolt\",\"price\":12345678901234567890.10},{\"name\":\"nut\",\"price\":2}]");
  }

  @Test
  void largeBoardComesInShortPages() {
    TestBoard board = server.newBoard("Todo", "Done");
    Commit commit = server.client().commit();
    IntStream.range(0, 200)
        .forEach(
            index ->
                commit.createCard(
                    board.laneId(index < 130 ? "Todo" : "Done"),
                    "A card with a title of one line, number " + index));
    commit.apply();
    JsonObject first = use("show_board", "board", board.id());
    JsonObject second = use("show_board", "board", board.id(), "offset", first.get("nextOffset"));
    assertThat(first.toString() + second)
        .hasSizeLessThan(15_000)
        .contains(IntStream.range(0, 200).mapToObj(index -> "number " + index + "\"").toList());
    assertThat(second.has("nextOffset")).isFalse();
    assertThat(use("show_board", "board", board.id(), "lane", "Done").toString())
        .doesNotContain("Todo")
        .contains("number 199");
  }

  @Test
  void onlyToolsThatAddAndNothingElseAreCalledHarmless() {
    JsonObject listed =
        send(shell, "{\"id\": 1, \"method\": \"tools/list\"}").get(0).getAsJsonObject("result");
    assertThat(
            listed.getAsJsonArray("tools").asList().stream()
                .map(JsonElement::getAsJsonObject)
                .filter(
                    tool ->
                        tool.getAsJsonObject("annotations").get("destructiveHint").getAsBoolean())
                .map(tool -> tool.get("name").getAsString()))
        .containsExactlyInAnyOrder(
            "cancel_question",
            "update_card",
            "move_card",
            "check_item",
            "write_record",
            "commit",
            "claim_card",
            "fail_claim",
            "release_claim");
  }
}
