package dev.boardwire.acceptance.fuzz;

import static dev.boardwire.loopback.Http.json;
import static dev.boardwire.v1.BoardFormat.BOARD_FORMAT_CSV;
import static dev.boardwire.v1.BoardFormat.BOARD_FORMAT_JSON;
import static dev.boardwire.v1.BoardFormat.BOARD_FORMAT_OPENPYLON;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INTERNAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Question;
import dev.boardwire.client.TableClient;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BoardFormat;
import dev.boardwire.v1.CardPattern;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.ExportBoardRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.QueryGridRequest;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.Schedule;
import dev.boardwire.v1.SessionState;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/**
 * Spoiled input may be taken or refused, but never fails the server, hangs it or fills its heap.
 * docs/reliability.md says how to run it for longer.
 */
class FuzzTest {
  private static final Path EXAMPLES =
      Path.of(System.getProperty("boardwire.checkout"), "tools/examples");
  private static final long SEED = Long.getLong("boardwire.fuzz.seed", 1);
  private static final long SECONDS = Long.getLong("boardwire.fuzz.seconds", 0);

  @RegisterExtension static final TestServer server = new TestServer();

  private static final Pattern CONTROL =
      Pattern.compile("<(?:input|select|textarea)[^>]* name=\"([^\"]*)\"");

  private interface Attempt {
    /** Sends the input, and reads back whatever was made of it. */
    void run(byte[] input) throws IOException;
  }

  private static final class RefusedOutside extends RuntimeException {}

  @TempDir Path folder;

  private final Boardwire admin = server.client();
  private final Mutations mutations = new Mutations(SEED);

  private void fuzz(String name, int leastCases, List<String> seeds, Attempt attempt)
      throws IOException {
    for (String seed : seeds) {
      attempt.run(seed.getBytes(UTF_8));
    }
    long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(SECONDS);
    List<String> faults = new ArrayList<>();
    int refused = 0;
    int cases = 0;
    for (; cases < leastCases || System.nanoTime() < end; cases++) {
      byte[] input = mutations.of(mutations.any(seeds).getBytes(UTF_8));
      try {
        attempt.run(input);
      } catch (RefusedOutside refusal) {
        refused++;
      } catch (BoardwireException refusal) {
        refused++;
        if (refusal.reason() == ERROR_REASON_INTERNAL
            || refusal instanceof BoardwireException.Unavailable
            || refusal.reason() == ErrorReason.ERROR_REASON_UNSPECIFIED) {
          faults.add(
              Files.write(Files.createTempFile("boardwire-fuzz", null), input)
                  + ": "
                  + refusal.getMessage());
        }
      }
    }
    System.out.printf("Fuzzed %s: %d cases, %d refused%n", name, cases, refused);
    assertThat(faults).isEmpty();
    assertThat(refused).as("cases that were refused").isLessThan(cases);
    // Any text is Markdown.
    assertThat(refused > 0 || name.equals("Markdown")).as("some case was refused").isTrue();
  }

  private Path fileOf(byte[] input) throws IOException {
    return Files.write(folder.resolve("input"), input);
  }

  private String export(String boardId, BoardFormat format) {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    admin
        .transfer()
        .exportBoard(
            ExportBoardRequest.newBuilder().setBoardId(boardId).setFormat(format).build(), file);
    return file.toString(UTF_8);
  }

  @Test
  void boardImports() throws IOException {
    Path trello = EXAMPLES.resolve("trello-sample.json");
    String boardId = admin.transfer().importBoard(trello).getBoardId();
    admin.epics().create(boardId, "Epic", "");
    admin.wiki().createPage(boardId, "Page", "See [[Other]] and #1");
    admin.boards().createField(boardId, TableClient.field("Cost", FIELD_TYPE_DECIMAL));
    List<String> seeds =
        List.of(
            Files.readString(trello),
            export(boardId, BOARD_FORMAT_JSON),
            export(boardId, BOARD_FORMAT_OPENPYLON),
            export(boardId, BOARD_FORMAT_CSV));

    fuzz(
        "board imports",
        40,
        seeds,
        input -> {
          String id = admin.transfer().importBoard(fileOf(input)).getBoardId();
          admin.boards().load(id);
          export(id, BOARD_FORMAT_JSON);
        });
  }

  @Test
  void csvInference() throws IOException {
    List<String> seeds =
        List.of(
            Files.readString(EXAMPLES.resolve("teas.csv")),
            "item;price;when;share\ntea;3,75;03/04/2025 10:00;5%\n\"a;b\";1.000,50;25/04/2025 23:59;0,5%\n",
            "id\tat\tmail\tok\n007\t2026-01-01T10:00:00+02:00\ta@example.com\tyes\n8\t2026-01-02T00:00:00Z\t\tno\n");

    fuzz(
        "CSV inference",
        40,
        seeds,
        input -> {
          String id = admin.transfer().importTable(fileOf(input), "Fuzzed").getTable().getId();
          Rows.csv(admin.grids().select(id));
          admin.tables().delete(id);
        });
  }

  @Test
  void viewConfiguration() throws IOException {
    String tableId =
        admin.transfer().importTable(EXAMPLES.resolve("teas.csv"), "Teas").getTable().getId();
    List<String> seeds =
        List.of(
            json(
                """
    {'filters': [{'field': 'origin', 'operator': 'notIn', 'value': ['Japan']}, {'field': '_search', 'operator': 'contains', 'value': 'a'}],
     'expression': {'type': 'OR', 'conditions': [{'field': 'price', 'operator': 'gte', 'value': 4.5}, {'field': 'price', 'operator': 'isNull'}]},
     'sort': [{'field': 'price', 'direction': 'desc'}], 'columns': ['name', {'key': 'price', 'visible': true, 'order': 1}], 'pageSize': 50,
     'highlights': [{'condition': {'field': 'in_stock', 'operator': 'eq', 'value': false}, 'style': 'warning', 'title': 'Gone'}]}"""),
            json(
                """
    {'filters': [{'field': 'harvested', 'operator': 'dateRange', 'value': ['2026-01-01', '2026-12-31']}, {'field': 'name', 'operator': 'startsWith', 'value': 'A'},
      {'field': 'harvested', 'operator': 'lt', 'value': '2027-01-01'}, {'field': 'price', 'operator': 'in', 'value': [3.75, 4]}], 'skipFilterColumns': ['name']}"""));

    fuzz(
        "view configuration",
        200,
        seeds,
        input -> {
          QueryGridRequest.Builder request = QueryGridRequest.newBuilder().setGridId(tableId);
          request.getQueryBuilder().setConfigJson(new String(input, UTF_8));
          admin.grids().queryPage(request.build());
        });
  }

  @Test
  void channelFilters() throws IOException {
    admin.channels().createWebhook("hook", "http://127.0.0.1/unused");
    List<String> seeds =
        List.of(
            json("{'channel_tags': {'$in': ['slack'], '$all': ['a', 'b']}, 'channel_id': 'hook'}"),
            json(
                "{'$or': [{'channel_metadata.endpoint_url': {'$exists': true, '$ne': 1.5}}, {'$and': [{'channel_name': {'$nin': [null], '$eq': 'x'}}]}]}"));

    fuzz(
        "channel filters",
        100,
        seeds,
        input -> {
          Http.Reply reply =
              Http.post(
                  server.node().httpUrl() + "/channels",
                  new String(input, UTF_8),
                  "authorization",
                  "Bearer " + server.adminToken());
          assertThat(reply.status()).as(new String(input, UTF_8)).isIn(200, 400, 413);
          if (reply.status() != 200) {
            throw new RefusedOutside();
          }
        });
  }

  @Test
  void pageTokens() throws IOException {
    TestBoard board = server.newBoard("Todo");
    Stream.of("a", "b", "c").forEach(title -> board.addCard("Todo", title));
    ListCardsRequest cards =
        ListCardsRequest.newBuilder().setBoardId(board.id()).setPageSize(1).build();
    QueryGridRequest rows =
        admin.grids().select(board.id()).sortBy("title").pageSize(1).toRequest();

    fuzz(
        "page tokens of lists",
        50,
        List.of(admin.cards().listPage(cards).getNextPageToken()),
        input ->
            admin
                .cards()
                .listPage(cards.toBuilder().setPageToken(new String(input, UTF_8)).build()));
    fuzz(
        "page tokens of grids",
        50,
        List.of(admin.grids().queryPage(rows).getNextPageToken()),
        input ->
            admin
                .grids()
                .queryPage(rows.toBuilder().setPageToken(new String(input, UTF_8)).build()));
  }

  @Test
  void formulas() throws IOException {
    String tableId =
        admin.transfer().importTable(EXAMPLES.resolve("teas.csv"), "Formulas").getTable().getId();
    admin.tables().createField(tableId, TableClient.formula("Result", "1"));
    List<String> seeds =
        List.of(
            "round( price * 1.19 / ( price - 4 ) , 2 ) % 7",
            "in_stock && size( name ) > 3 ? upper( name ) + \"!\" : string( price )",
            "coalesce( harvested + 30 , date( \"2027-01-31\" ) ) - today",
            "year( harvested ) in [ 2026 , 2027 ] || name.contains( \"a\" )");
    fuzz(
        "formulas",
        60,
        seeds,
        input -> {
          admin
              .tables()
              .updateField(
                  tableId,
                  FieldDefinition.newBuilder()
                      .setKey("result")
                      .setFormula(new String(input, UTF_8)),
                  "formula");
          Rows.csv(admin.grids().select(tableId).sortBy("result"));
        });
  }

  @Test
  void rules() throws IOException {
    TestBoard board = server.newBoard("Todo", "Done");
    admin.boards().createField(board.id(), TableClient.field("Cost", FIELD_TYPE_DECIMAL));
    String cardId = board.addCard("Todo", "Card").getId();
    String rule =
        """
      {'boardId': '%s', 'name': 'Rule', 'trigger': {'changed': true},
       'condition': {'field': 'title', 'operator': 'FILTER_OPERATOR_CONTAINS', 'values': ['a']},
       'actions': [{'comment': '{{title}} at {{now-2h}} by {{actor}}'}, {'addAssignee': '{{actor}}'},
         {'createCard': {'laneId': '%s', 'title': '{{number}} {{today+3d}}', 'due': 'today+1mo', 'values': {'cost': {'text': '1.5'}},
           'checklists': [{'name': 'Steps', 'items': ['{{lane}}']}]}}]}""";
    fuzz(
        "rules",
        100,
        List.of(json(rule, board.id(), board.laneId("Done"))),
        input -> {
          Rule.Builder given = Rule.newBuilder();
          try {
            JsonFormat.parser().merge(new String(input, UTF_8), given);
          } catch (InvalidProtocolBufferException unreadable) {
            throw new RefusedOutside();
          }
          String id = admin.rules().create(given.build()).getId();
          try {
            admin.rules().test(id, cardId);
          } finally {
            admin.rules().delete(id);
          }
        });
  }

  @Test
  void cronExpressions() throws IOException {
    TestBoard board = server.newBoard("Todo");
    Schedule schedule =
        admin
            .schedules()
            .create(
                Schedule.newBuilder()
                    .setCron("0 9 * * *")
                    .setTimeZone("Europe/Paris")
                    .setCard(
                        CardPattern.newBuilder().setLaneId(board.laneId("Todo")).setTitle("Again"))
                    .build());
    fuzz(
        "cron expressions",
        100,
        List.of("*/15 2,3 29 2 *", "0 9-17/2 1-7 JAN-MAR MON-FRI"),
        input -> {
          admin
              .schedules()
              .update(
                  admin.schedules().get(schedule.getId()).toBuilder()
                      .setCron(new String(input, UTF_8))
                      .build(),
                  "cron");
          admin.schedules().preview(schedule.getId(), server.clock().instant(), 20);
        });
  }

  @Test
  void forms() throws IOException {
    List<String> seeds =
        List.of(
            json(
                """
      {'type': 'object', 'required': ['amount'], '$defs': {'line': {'type': 'object', 'properties': {'sku': {'type': 'string', 'pattern': '^[A-Z]+$', 'maxLength': 8}}}},
       'properties': {'amount': {'type': 'number', 'minimum': 0, 'multipleOf': 0.01, 'default': 5, 'title': 'Amount'},
         'day': {'anyOf': [{'type': 'string', 'format': 'date'}, {'type': 'null'}]},
         'kind': {'oneOf': [{'const': 'a', 'title': 'A'}, {'const': 'b'}]}, 'tags': {'type': 'array', 'items': {'enum': ['x', 'y']}},
         'lines': {'type': 'array', 'minItems': 1, 'items': {'$ref': '#/$defs/line'}}}}"""));
    fuzz(
        "forms",
        60,
        seeds,
        input ->
            answerOnPage(admin.sessions().ask("me", "Fill in").schema(new String(input, UTF_8))));
  }

  @Test
  void markdown() throws IOException {
    List<String> seeds =
        List.of(
            "# Title\n\n> *a* **b** `c` [d](https://example.com \"e\") ![f](g) <script>h</script> <https://example.com>\n\n1. one\n   - [x] two\n\n| a | b |\n|---|--:|\n| 1 | 2 |\n\n```java\ncode\n```\n\n[i]: javascript:j\n[i]");
    fuzz(
        "Markdown",
        60,
        seeds,
        input ->
            answerOnPage(
                admin
                    .sessions()
                    .ask("me", new String(input, UTF_8))
                    .markdown()
                    .choices("yes", "no")));
  }

  /** Shows a question, and sends its form back with every control spoiled. */
  private void answerOnPage(Question question) {
    String sessionId = question.open().getId();
    try {
      String link =
          await()
              .pollDelay(Duration.ZERO)
              .pollInterval(Duration.ofMillis(5))
              .until(
                  () ->
                      admin.inbox().listItems().stream()
                          .filter(item -> item.getSessionId().equals(sessionId))
                          .findAny(),
                  Optional::isPresent)
              .orElseThrow()
              .getReplyUrl();
      Http.Reply page = Http.get(link);
      assertThat(page.status()).isEqualTo(200);
      assertThat(page.body()).doesNotContain("<script>h", "href=\"javascript:");
      String[] fields =
          CONTROL
              .matcher(page.body())
              .results()
              .flatMap(control -> Stream.of(control.group(1), mutations.of("12")))
              .toArray(String[]::new);
      assertThat(Http.submit(link, fields).status()).isLessThan(500);
    } finally {
      if (admin.sessions().get(sessionId).getState() == SessionState.SESSION_STATE_OPEN) {
        admin.sessions().cancel(sessionId, "Fuzzed");
      }
    }
  }
}
