package dev.boardwire.acceptance.fuzz;

import static dev.boardwire.loopback.Http.json;
import static dev.boardwire.v1.BoardFormat.BOARD_FORMAT_CSV;
import static dev.boardwire.v1.BoardFormat.BOARD_FORMAT_JSON;
import static dev.boardwire.v1.BoardFormat.BOARD_FORMAT_OPENPYLON;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INTERNAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.Rows;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.TableClient;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BoardFormat;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.ExportBoardRequest;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.QueryGridRequest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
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

  private interface Attempt {
    /** Sends the input, and reads back whatever was made of it. */
    void run(byte[] input) throws IOException;
  }

  private static final class RefusedOverHttp extends RuntimeException {}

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
      } catch (RefusedOverHttp refusal) {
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
    assertThat(refused).as("cases that were refused").isPositive();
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
            throw new RefusedOverHttp();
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
}
