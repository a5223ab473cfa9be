package dev.boardwire.mcp;

import static dev.boardwire.client.JsonText.object;
import static dev.boardwire.mcp.Parameter.BOARD;
import static dev.boardwire.mcp.Parameter.CARD;
import static dev.boardwire.mcp.Parameter.optional;
import static dev.boardwire.mcp.Parameter.required;
import static dev.boardwire.mcp.Tool.Effect.READS;

import com.google.protobuf.Message;
import dev.boardwire.client.Finder;
import dev.boardwire.client.Selection;
import dev.boardwire.client.Where;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.DescribeGridResponse;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LoadCardRequest;
import dev.boardwire.v1.LoadCardResponse;
import dev.boardwire.v1.QueryGridResponse;
import dev.boardwire.v1.SearchRequest;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The tools that show boards, cards and grids. */
final class ReadingTools {
  private static final int BOARD_PAGE = 100;
  private static final int MAX_PAGE = 1000;
  private static final int TITLE_CHARACTERS = 120;
  private static final Parameter GRID = required("grid", "A name or id that list_grids gives.");
  private static final Parameter OFFSET = optional("offset", "integer", "How many to pass over.");

  private ReadingTools() {}

  static List<Tool> all() {
    return List.of(
        new Tool(
            "list_boards",
            READS,
            "List the boards that you may see.",
            List.of(),
            call ->
                Results.items(
                    call, Results.ofAll(call.wire().boards().list().toList(), "id", "name"))),
        new Tool(
            "show_board",
            READS,
            "Show a board's lanes, labels and fields, and its first "
                + BOARD_PAGE
                + " cards in order. If there is a nextOffset, give it as the offset for more.",
            List.of(BOARD, optional("lane", "string", "Only this lane."), Parameter.LIMIT, OFFSET),
            ReadingTools::showBoard),
        new Tool(
            "show_card",
            READS,
            "Show a card, with its checklists, comments, attachments and links. Its lastOutcome is that of its last review, with the reviewers' notes.",
            List.of(BOARD, CARD),
            ReadingTools::showCard),
        new Tool(
            "search",
            READS,
            "Find cards, comments, epics and wiki pages.",
            List.of(
                required("words", "The words that they must all have."),
                optional("board", "string", "Only this board."),
                Parameter.LIMIT),
            ReadingTools::search),
        new Tool(
            "list_grids",
            READS,
            "List what can be queried: tables, boards and built-in grids.",
            List.of(),
            call ->
                Results.items(
                    call,
                    Results.ofAll(
                        Stream.of(
                                call.wire().tables().list().toList(),
                                call.wire().boards().list().toList(),
                                call.wire().grids().list().toList())
                            .<Message>flatMap(List::stream)
                            .toList(),
                        "id",
                        "name"))),
        new Tool(
            "describe_grid",
            READS,
            "Show a grid's columns and saved views.",
            List.of(GRID),
            ReadingTools::describe),
        new Tool(
            "query_grid",
            READS,
            "Return the rows of a grid that match, and their total.",
            List.of(
                GRID,
                optional("where", "string", "A filter, such as: price < 5 and origin != China"),
                optional("search", "string", "Words that a row must have."),
                optional("sort", "string", "A column, with :desc for descending order."),
                optional("view", "string", "A saved view to start from."),
                Parameter.LIMIT,
                OFFSET),
            ReadingTools::query));
  }

  private static int limitOf(ToolCall call, int otherwise) {
    return Math.max(1, Math.min(call.integer("limit", otherwise), MAX_PAGE));
  }

  private static Map<String, Object> showBoard(ToolCall call) {
    Board board = call.board();
    String laneId = call.laneId("lane");
    int start = call.integer("offset", 0);
    int end = start + limitOf(call, BOARD_PAGE);
    int passed = 0;
    List<Object> lanes = new ArrayList<>();
    for (Lane lane : call.wire().lanes().list(board.getId())) {
      if (laneId.isEmpty() || laneId.equals(lane.getId())) {
        boolean isOnPage = passed < end && passed + lane.getCardCount() > start;
        int skipped = Math.max(0, start - passed);
        Stream<Card> cards =
            isOnPage
                ? call.wire().cards().list(lane.getId()).stream()
                    .skip(skipped)
                    .limit(end - passed - skipped)
                : Stream.empty();
        lanes.add(
            object(
                "name",
                lane.getName(),
                "cardCount",
                lane.getCardCount(),
                "cards",
                cards.map(ReadingTools::lineOf).toList()));
        passed += lane.getCardCount();
      }
    }
    return object(
        "id",
        board.getId(),
        "name",
        board.getName(),
        "labels",
        Results.ofAll(call.wire().labels().list(board.getId()).toList(), "name"),
        "fields",
        Results.ofAll(board.getFieldsList(), "key", "type", "options"),
        "lanes",
        lanes,
        "nextOffset",
        passed > end ? end : null);
  }

  private static Map<String, Object> lineOf(Card card) {
    String title = card.getTitle();
    boolean isLong = title.codePointCount(0, title.length()) > TITLE_CHARACTERS;
    return object(
        "number",
        card.getNumber(),
        "title",
        isLong ? title.substring(0, title.offsetByCodePoints(0, TITLE_CHARACTERS)) + "…" : title,
        "claimed",
        card.hasClaim() ? true : null,
        "blocked",
        card.getBlocked() ? true : null);
  }

  private static Map<String, Object> showCard(ToolCall call) {
    LoadCardResponse loaded =
        call.wire()
            .cards()
            .load(LoadCardRequest.newBuilder().setCardId(call.card().getId()).build());
    Map<String, Object> json = Results.whole(loaded.getCard());
    json.put("lane", call.wire().lanes().get(loaded.getCard().getLaneId()).getName());
    json.put("labels", loaded.getLabelsList().stream().map(Label::getName).toList());
    json.put(
        "checklists",
        loaded.getChecklistsList().stream()
            .map(
                list ->
                    object(
                        "name",
                        list.getName(),
                        "items",
                        loaded.getCheckItemsList().stream()
                            .filter(item -> item.getChecklistId().equals(list.getId()))
                            .map(item -> object("text", item.getText(), "done", item.getDone()))
                            .toList()))
            .toList());
    json.put(
        "comments", Results.ofAll(loaded.getCommentsList(), "creator_id", "create_time", "text"));
    json.put(
        "attachments", Results.ofAll(loaded.getAttachmentsList(), "name", "url", "size_bytes"));
    json.put(
        "links",
        Results.ofAll(loaded.getCardLinks().getLinksList(), "type", "number", "title", "finished"));
    json.put("people", Results.ofAll(loaded.getPeopleList(), "id", "handle"));
    json.putAll(
        object(
            "incomplete",
            (loaded.getIncomplete() || !loaded.getNextCommentsToken().isEmpty()) ? true : null));
    json.values().removeIf(List.of()::equals);
    return json;
  }

  private static Map<String, Object> search(ToolCall call) {
    int limit = limitOf(call, 20);
    SearchRequest request =
        SearchRequest.newBuilder()
            .setQuery(call.text("words"))
            .setBoardId(call.has("board") ? call.board().getId() : "")
            .setPageSize(limit)
            .build();
    return Results.items(
        call, Results.ofAll(call.wire().search().find(request).stream().limit(limit).toList()));
  }

  private static Map<String, Object> describe(ToolCall call) {
    DescribeGridResponse grid =
        call.wire().grids().select(call.wire().find().gridId(call.text("grid"))).describe();
    return object(
        "grid",
        Results.of(grid.getGrid(), "id", "name", "description"),
        "columns",
        Results.ofAll(grid.getColumnsList(), "key", "label", "type", "unit", "options"),
        "tabs",
        Results.ofAll(grid.getTabsList(), "name", "is_default"));
  }

  private static Map<String, Object> query(ToolCall call) {
    Finder find = call.wire().find();
    String gridId = find.gridId(call.text("grid"));
    Selection rows = call.wire().grids().select(gridId);
    call.optional("view").ifPresent(view -> rows.view(find.view(gridId, view).getId()));
    UnaryOperator<String> keys = find.keys(gridId, rows.toRequest().getQuery());
    call.optional("where").ifPresent(filter -> rows.where(Where.parse(filter, keys)));
    call.optional("search").ifPresent(rows::search);
    call.optional("sort")
        .ifPresent(
            sort -> {
              String key = keys.apply(sort.replaceFirst(":(asc|desc)$", ""));
              if (sort.endsWith(":desc")) {
                rows.sortByDescending(key);
              } else {
                rows.sortBy(key);
              }
            });
    QueryGridResponse page =
        rows.pageSize(limitOf(call, 25)).offset(call.integer("offset", 0)).withTotal().page();
    return object(
        "total",
        page.getTotal(),
        "rows",
        page.getRowsList().stream().map(row -> cellsOf(row, page.getColumnsList())).toList(),
        "ids",
        page.getRowsList().stream().map(GridRow::getId).toList(),
        "hasMore",
        !page.getNextPageToken().isEmpty());
  }

  private static Map<String, Object> cellsOf(GridRow row, List<GridColumn> columns) {
    Map<String, Object> cells = new LinkedHashMap<>();
    columns.stream()
        .map(GridColumn::getKey)
        .filter(row::containsValues)
        .forEach(
            key ->
                cells.put(
                    key, Results.plain(row.getLabelsOrDefault(key, row.getValuesOrThrow(key)))));
    return cells;
  }
}
