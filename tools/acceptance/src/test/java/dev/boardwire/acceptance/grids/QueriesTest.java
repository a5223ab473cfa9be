package dev.boardwire.acceptance.grids;

import static dev.boardwire.acceptance.Streams.take;
import static dev.boardwire.client.RecordClient.write;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.AggregateFunction.AGGREGATE_FUNCTION_AVERAGE;
import static dev.boardwire.v1.AggregateFunction.AGGREGATE_FUNCTION_COUNT;
import static dev.boardwire.v1.AggregateFunction.AGGREGATE_FUNCTION_MAX;
import static dev.boardwire.v1.AggregateFunction.AGGREGATE_FUNCTION_MIN;
import static dev.boardwire.v1.AggregateFunction.AGGREGATE_FUNCTION_SUM;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_AND;
import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_OR;
import static dev.boardwire.v1.RowChangeKind.ROW_CHANGE_KIND_ENTERED;
import static dev.boardwire.v1.RowChangeKind.ROW_CHANGE_KIND_LEFT;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.LiveGrid;
import dev.boardwire.client.Places;
import dev.boardwire.client.Selection;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateRoleRequest;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridQuery;
import dev.boardwire.v1.QueryGridRequest;
import dev.boardwire.v1.QueryGridResponse;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.RowChange;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Queries whose answers are worked out by hand, and those that are refused. */
class QueriesTest {
  @RegisterExtension static final TestServer server = new TestServer("--query-seconds", "3");

  private final Boardwire client = server.client();
  private final String tableId =
      client
          .tables()
          .create(
              "Orders",
              field("Name", FIELD_TYPE_TEXT),
              field("Price", FIELD_TYPE_DECIMAL),
              field("Status", FIELD_TYPE_SELECT, "Open", "Done"),
              field("Due", FIELD_TYPE_DATE))
          .getId();

  @BeforeEach
  void fill() {
    client
        .records()
        .batchWrite(
            tableId,
            List.of(
                write(
                    Map.of("name", "Zoe", "price", "10.50", "status", "Open", "due", "2030-03-10")),
                write(Map.of("name", "Émile", "price", -2, "status", "Done", "due", "2030-03-11")),
                write(Map.of("price", 1)),
                write(Map.of("name", "apple", "price", 3, "status", "Open"))));
  }

  private Selection orders() {
    return client.grids().select(tableId);
  }

  private List<String> names(Selection query) {
    return Rows.column(query, "name");
  }

  @Test
  void sortsAsPeopleDoWithEmptyValuesLast() {
    assertThat(names(orders().sortBy("name"))).containsExactly("apple", "Émile", "Zoe", "");
    assertThat(names(orders().sortByDescending("name")))
        .containsExactly("Zoe", "Émile", "apple", "");
    assertThat(names(orders().sortBy("status").sortBy("price")))
        .containsExactly("apple", "Zoe", "Émile", "");
  }

  @Test
  void negativeFiltersKeepEmptyValuesAndAnEmptyListMatchesNothing() {
    assertThat(names(orders().where(Where.choice("status").isNot("open"))))
        .containsExactly("Émile", "");
    assertThat(names(orders().where(Where.text("name").in(List.of())))).isEmpty();
    assertThat(names(orders().where(Where.text("name").contains("%")))).isEmpty();
    assertThat(names(orders().search("ÉMI done"))).containsExactly("Émile");
  }

  @Test
  void todayIsTheCallersAndALivePageMovesOnAtMidnight() {
    server.clock().set(Instant.parse("2030-03-10T20:00:00Z"));
    Filter isDue = Where.date("due").isToday();

    assertThat(names(orders().where(isDue))).containsExactly("Zoe");
    assertThat(names(orders().where(isDue).inZone(ZoneId.of("Asia/Seoul"))))
        .containsExactly("Émile");
    try (LiveGrid live = orders().where(isDue).live()) {
      server.clock().advance(Duration.ofHours(5));
      await()
          .atMost(Duration.ofMinutes(1))
          .untilAsserted(
              () ->
                  assertThat(live.rows())
                      .extracting(row -> FieldValues.shown(row, "name"))
                      .containsExactly("Émile"));
    }
  }

  @Test
  void groupsHaveTheirCountsAndFigures() {
    QueryGridResponse page =
        orders()
            .withTotal()
            .groupBy("status")
            .aggregate(AGGREGATE_FUNCTION_SUM, "price")
            .aggregate(AGGREGATE_FUNCTION_AVERAGE, "price")
            .aggregate(AGGREGATE_FUNCTION_MIN, "name")
            .aggregate(AGGREGATE_FUNCTION_MAX, "due")
            .aggregate(AGGREGATE_FUNCTION_COUNT, "due")
            .page();

    assertThat(page.getTotal()).isEqualTo(4);
    assertThat(page.getGroupsList())
        .extracting(
            group ->
                group.getValue().getText()
                    + " "
                    + group.getCount()
                    + " "
                    + group.getAggregatesList().stream().map(FieldValues::toText).toList())
        .containsExactly(
            "Open 2 [13.50, 6.75, apple, 2030-03-10, 1]",
            "Done 1 [-2, -2, Émile, 2030-03-11, 1]",
            " 1 [1, 1, , , 0]");
  }

  @Test
  void rowEntersALivePageWithABatchAndLeavesItAgain() {
    String id = Rows.ids(orders().where(Where.text("name").is("apple"))).get(0);
    BlockingQueue<List<RowChange>> heard = new LinkedBlockingQueue<>();
    try (LiveGrid live =
        orders()
            .where(Where.choice("status").is("Done"))
            .sortBy("name")
            .live((content, changes) -> heard.add(changes))) {
      assertThat(take(heard)).hasSize(1);

      client
          .records()
          .batchWrite(tableId, List.of(write(Map.of("status", "Done")).setUpdateId(id)));
      assertThat(take(heard))
          .extracting(RowChange::getKind, change -> change.getRow().getId(), RowChange::getIndex)
          .containsExactly(tuple(ROW_CHANGE_KIND_ENTERED, id, 0));

      client
          .records()
          .batchWrite(tableId, List.of(write(Map.of("status", "Open")).setUpdateId(id)));
      assertThat(take(heard))
          .extracting(RowChange::getKind, change -> change.getRow().getId())
          .containsExactly(tuple(ROW_CHANGE_KIND_LEFT, id));
      assertThat(live.rows()).hasSize(1);
    }
  }

  @Test
  void exportHasTheShownColumnsUnderTheirLabelsAndNothingThatRuns() {
    client.records().create(tableId, Map.of("name", "=HYPERLINK(\"x\")", "price", -7));

    assertThat(
            Rows.csv(
                orders()
                    .where(Where.number("price").below(0))
                    .sortBy("price")
                    .columns("price", "name")))
        .isEqualTo("Price,Name\r\n-7,\"'=HYPERLINK(\"\"x\"\")\"\r\n-2,Émile\r\n");
  }

  @Test
  void whatDoesNotFitIsRefusedByName() {
    Map.of(
            Where.text("colour").is("red"), "\"colour\" is not a column",
            Where.text("price").contains("1"),
                "\"price\", contains does not apply to the type decimal",
            Where.text("price").is("cheap"), "\"cheap\" is not a number",
            Where.text("due").is("2030-02-30"), "\"2030-02-30\" is not a date",
            Where.choice("status").is("Lost"), "\"Lost\" is not one of Open, Done",
            Where.date("due").between(null, null), "dateRange takes a start and an end")
        .forEach(
            (filter, cause) ->
                assertThat(
                        assertRefused(
                            ERROR_REASON_INVALID_ARGUMENT, () -> orders().where(filter).page()))
                    .hasMessageContaining(cause));
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () ->
                    orders()
                        .inZone(ZoneOffset.UTC)
                        .aggregate(AGGREGATE_FUNCTION_SUM, "name")
                        .page()))
        .hasMessageContaining("sum does not apply to \"name\"");
  }

  private static Filter nested(int depth) {
    return depth == 0
        ? Where.number("price").is(3)
        : Filter.newBuilder()
            .setType(depth % 2 == 0 ? FILTER_GROUP_AND : FILTER_GROUP_OR)
            .addConditions(nested(depth - 1))
            .build();
  }

  private static Filter among(int values) {
    return Where.number("price").in(IntStream.range(3, 3 + values).boxed().toList());
  }

  private static Filter anyOf(int conditions) {
    return Where.any(Collections.nCopies(conditions, nested(0)).toArray(Filter[]::new));
  }

  @Test
  void filterAtALimitIsAnsweredAndOnePastItIsRefused() {
    for (Filter filter : List.of(nested(32), among(1000), anyOf(1000))) {
      assertThat(names(orders().where(filter))).containsExactly("apple");
    }

    Map.of(
            nested(33),
            "nested over 32 deep",
            among(1001),
            "the limit is 1,000",
            among(100_000),
            "the limit is 1,000",
            anyOf(1001),
            "at most 1,000 conditions")
        .forEach(
            (filter, cause) ->
                assertThat(
                        assertRefused(
                            ERROR_REASON_LIMIT_EXCEEDED, () -> orders().where(filter).page()))
                    .hasMessageContaining(cause));
  }

  @Test
  void filterTooDeepToBeReadIsRefusedByItsLimitToo() {
    String json =
        "{\"expression\": "
            + "{\"type\": \"OR\", \"conditions\": [".repeat(5000)
            + "]}".repeat(5000)
            + "}";

    assertThatThrownBy(
            () ->
                client
                    .grids()
                    .queryPage(
                        QueryGridRequest.newBuilder()
                            .setGridId(tableId)
                            .setQuery(GridQuery.newBuilder().setConfigJson(json))
                            .build()))
        .isInstanceOf(BoardwireException.class)
        .hasMessageContaining("deep");
    assertThatThrownBy(() -> orders().where(nested(300)).page())
        .isInstanceOf(BoardwireException.class)
        .hasMessageContaining("deep");
  }

  @Test
  void tokenIsOnlyForItsOwnQuery() {
    String token = orders().sortBy("name").pageSize(1).page().getNextPageToken();

    assertThatThrownBy(
            () ->
                client
                    .grids()
                    .queryPage(
                        orders().sortBy("price").toRequest().toBuilder()
                            .setPageToken(token)
                            .build()))
        .hasMessageContaining("page_token");
  }

  @Test
  void queryEndsAtItsTimeLimit() throws SQLException {
    try (Connection holder = server.database().connect();
        Statement statement = holder.createStatement()) {
      statement.execute("begin; lock table " + StoredData.recordsOf(tableId));

      assertThat(assertRefused(ERROR_REASON_LIMIT_EXCEEDED, () -> orders().page()))
          .hasMessageContaining("took over 3 s");
    }
    assertThat(orders().count()).isEqualTo(4);
  }

  @Test
  void everyColumnOfEveryBuiltInGridIsShownSortedFilteredAndExported() {
    TestBoard board = server.newBoard("Lane");
    client.comments().create(board.addCard("Lane", "Card").getId(), "Comment");
    client.epics().create(board.id(), "Epic", "");
    client.sessions().ask("me", "Question").open();
    client.channels().createWebhook("hook", server.node().httpUrl() + "/unused");
    client.messages().publish("{\"topic\": \"news\"}");
    client
        .branches()
        .create("Shire", "Here", client.branches().create("Kingdom", "Here", "").getId());
    String activityId =
        client
            .activities()
            .create(
                Activity.newBuilder()
                    .setName("Archery")
                    .setTermDays(1)
                    .setApproverPermission("manage_roles"))
            .getId();
    server.newMember(WORKSPACE_ROLE_MEMBER).client().authorizations().request(activityId);

    assertThat(client.grids().list().stream().map(Grid::getId))
        .containsExactly(
            "cards",
            "comments",
            "sessions",
            "members",
            "epics",
            "branches",
            "activities",
            "authorizations",
            "channels",
            "messages",
            "changes",
            "wiki_pages",
            "watchers",
            "roles",
            "permissions");
    client.wiki().createPage(board.id(), "Page", "");
    client
        .roles()
        .create(
            CreateRoleRequest.newBuilder().setRole(Role.newBuilder().setName("Marshal")).build());
    try (LiveBoard watched = client.boards().live(board.id())) {
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> client.grids().select("watchers").count() > 0);
      walkBuiltInGrids();
      assertThat(watched.ended()).isNotDone();
    }
  }

  private void walkBuiltInGrids() {
    for (Grid grid : client.grids().list()) {
      Supplier<Selection> all = () -> client.grids().select(grid.getId());
      long rows = all.get().count();
      assertThat(rows).as(grid.getId()).isPositive();
      List<GridColumn> columns = all.get().describe().getColumnsList();
      assertThat(
              Rows.csv(
                      all.get()
                          .columns(columns.stream().map(GridColumn::getKey).toArray(String[]::new)))
                  .lines())
          .hasSize((int) rows + 1);
      assertThat(all.get().search("no-row-has-this").count()).isZero();
      for (GridColumn column : columns.stream().filter(GridColumn::getSortable).toList()) {
        String key = column.getKey();
        assertThat(
                Rows.ids(
                    all.get()
                        .where(Where.any(Where.text(key).isEmpty(), Where.text(key).isNotEmpty()))
                        .sortByDescending(key)
                        .pageSize((int) rows / 2 + 1)))
            .as(key)
            .doesNotHaveDuplicates()
            .hasSize((int) rows);
      }
    }
  }

  @Test
  void cardsAreFoundAcrossBoardsWithTheirSubRows() {
    TestBoard one = server.newBoard("Todo", "Done");
    Card card = one.addCard("Done", "Find this one");
    client.comments().create(card.getId(), "Under it");
    client.cards().delete(one.addCard("Done", "Find this in the trash").getId());
    server.newBoard("Done").addCard("Done", "Find this other");
    Supplier<Selection> done =
        () ->
            client
                .grids()
                .select("cards")
                .search("find this")
                .where(Where.reference("lane").is("done"));

    assertThat(Rows.column(done.get(), "title"))
        .containsExactly("Find this one", "Find this other");
    assertThat(
            Rows.column(
                client.grids().select(one.id()).subRowsOf(card.getId(), "comments"), "text"))
        .containsExactly("Under it");
    try (LiveGrid live = done.get().live()) {
      long revision =
          client.cards().move(card.getId(), one.laneId("Todo"), Places.last()).getRevision();
      assertThat(live.awaitRevision(revision).rows())
          .extracting(row -> FieldValues.shown(row, "title"))
          .containsExactly("Find this other");
    }
  }

  @Test
  void partOfAGreekWordIsFoundInAnyCase() {
    client.records().create(tableId, Map.of("name", "ΚΩΣΤΑΣ"));

    assertThat(
            names(
                orders()
                    .search("ΚΩΣ")
                    .where(Where.text("name").startsWith("κως"))
                    .where(Where.text("name").endsWith("Σ"))))
        .containsExactly("ΚΩΣΤΑΣ");
  }

  @Test
  void longValuesEndAPageEarlyAndAreCutInLabels() {
    String text = "x".repeat(600_000);
    List<String> ids =
        IntStream.range(0, 3)
            .mapToObj(
                index ->
                    client
                        .records()
                        .create(tableId, Map.of("name", text + index, "price", 99))
                        .getId())
            .toList();
    String linksId =
        client
            .tables()
            .create(
                "Links",
                field("Orders", FIELD_TYPE_RELATION).setRelatedTableId(tableId).setMany(true))
            .getId();
    client.records().create(linksId, Map.of("orders", ids));

    assertThat(orders().where(Where.number("price").is(99)).page().getRowsCount()).isEqualTo(2);
    assertThat(Rows.ids(orders().where(Where.number("price").is(99)))).isEqualTo(ids);
    assertThat(
            client
                .grids()
                .select(linksId)
                .page()
                .getRows(0)
                .getLabelsOrThrow("orders")
                .getList()
                .getItemsList())
        .containsOnly("x".repeat(200));
    assertThat(Rows.csv(client.grids().select(linksId))).contains(String.join(", ", ids));
  }
}
