package dev.boardwire.admin.commands.grids;

import static java.util.stream.Collectors.joining;

import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.GridPrinter;
import dev.boardwire.admin.output.ProgressBar;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.AggregateFunction;
import dev.boardwire.v1.DescribeGridRequest;
import dev.boardwire.v1.DescribeGridResponse;
import dev.boardwire.v1.ExportGridRequest;
import dev.boardwire.v1.FindFilterOptionsRequest;
import dev.boardwire.v1.FindFilterOptionsResponse;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridOutline;
import dev.boardwire.v1.GridQuery;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.ListBoardsRequest;
import dev.boardwire.v1.QueryGridRequest;
import dev.boardwire.v1.QueryGridResponse;
import dev.boardwire.v1.SelectOption;
import dev.boardwire.v1.Summary;
import dev.boardwire.v1.UpdateGridRequest;
import dev.boardwire.v1.ViewType;
import dev.boardwire.v1.WatchGridRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that read grids. */
@Command(
    description = "Filter, sort, export and watch tables, cards, sessions and other lists.",
    footer = {
      "",
      "Examples:",
      "  boardwire grid query Penguins --where 'island = Dream and body_mass_g >= 4000' --sort body_mass_g:desc",
      "  boardwire grid query cards --where 'assignees = me and due < today'",
      "  boardwire grid query Penguins --group-by species --aggregate average:body_mass_g",
      "  boardwire grid export Penguins > penguins.csv"
    })
public final class GridCommands extends BaseCommand {
  private static final int LARGEST_PAGE = 1000;

  public GridCommands(Invocation invocation) {
    super(invocation);
  }

  /** Which part of the rows is printed, and what goes with it. */
  static final class PageOptions {
    @Option(
        names = "--limit",
        paramLabel = "N",
        description = "At most this many rows. Default: the view's page, or 25.")
    int limit;

    @Option(names = "--offset", paramLabel = "N", description = "Pass over this many rows first.")
    int offset;

    @Option(names = "--total", description = "Count the rows that match.")
    boolean total;

    @Option(
        names = "--group-by",
        paramLabel = "COLUMN",
        description = "Count the rows for each value of a column.")
    String groupBy = "";

    @Option(
        names = "--aggregate",
        paramLabel = "FUNCTION:COLUMN",
        description = "The count, sum, min, max or average of a column. Repeat it for more.")
    List<String> aggregates = new ArrayList<>();

    @Option(
        names = "--ids",
        description = "Show each row's id, and ids in place of the names of people and relations.")
    boolean ids;

    Summary toSummary(UnaryOperator<String> keyOf) {
      if (limit < 0 || offset < 0) {
        throw CommandException.wrongUsage("--limit and --offset cannot be negative");
      }
      Summary.Builder summary =
          Summary.newBuilder()
              .setTotal(total)
              .setGroupBy(groupBy.isEmpty() ? "" : keyOf.apply(groupBy));
      for (String aggregate : aggregates) {
        String[] parts = aggregate.split(":", 2);
        if (parts.length < 2 || !parts[0].matches("count|sum|min|max|average|avg")) {
          throw CommandException.wrongUsage(
              "--aggregate takes count, sum, min, max or average and a column, such as sum:price");
        }
        summary
            .addAggregatesBuilder()
            .setFunction(
                AggregateFunction.valueOf(
                    "AGGREGATE_FUNCTION_"
                        + parts[0].replace("avg", "average").toUpperCase(Locale.ROOT)))
            .setField(keyOf.apply(parts[1]));
      }
      return summary.build();
    }
  }

  @Command(name = "query", description = "Print the rows that match.")
  void query(
      @Mixin QueryOptions options,
      @Mixin PageOptions paging,
      @Option(names = "--all", description = "Print every row, and not one page.") boolean all) {
    QueryOptions.Chosen chosen = options.resolve(invocation);
    Summary summary = paging.toSummary(chosen.keyOf());
    int wanted = all ? Integer.MAX_VALUE : paging.limit;
    QueryGridRequest.Builder request =
        QueryGridRequest.newBuilder()
            .setGridId(chosen.gridId())
            .setQuery(chosen.query())
            .setOffset(paging.offset)
            .setPageSize(Math.min(wanted, LARGEST_PAGE));
    QueryGridResponse first = wire().grids().queryPage(request.clone().setSummary(summary).build());
    List<GridRow> rows = new ArrayList<>(first.getRowsList());
    String token = first.getNextPageToken();
    while (rows.size() < wanted && !token.isEmpty()) {
      QueryGridResponse page =
          wire()
              .grids()
              .queryPage(
                  request
                      .setPageToken(token)
                      .setPageSize(Math.min(wanted - rows.size(), LARGEST_PAGE))
                      .build());
      rows.addAll(page.getRowsList());
      token = page.getNextPageToken();
    }
    GridOutline.Builder outline =
        GridOutline.newBuilder()
            .addAllColumns(first.getColumnsList())
            .addAllGroups(first.getGroupsList())
            .setHasMore(!token.isEmpty());
    first.getWarningsList().forEach(output::warn);
    print(
        new GridPrinter(output, times, paging.ids),
        rows,
        (first.hasTotal() ? outline.setTotal(first.getTotal()) : outline).build(),
        summary);
  }

  private void print(
      GridPrinter printer, List<GridRow> rows, GridOutline outline, Summary summary) {
    if (output.isJson()) {
      output.json(printer.toJson(rows, outline, summary));
      return;
    }
    printer.draw(rows, outline, summary).forEach(output::line);
    boolean listsRows = !GridPrinter.wantsGroups(summary);
    if (outline.hasTotal()) {
      output.line(
          Formats.flag(listsRows && rows.size() < outline.getTotal(), rows.size() + " of ")
              + TerminalText.count(outline.getTotal(), "row"));
    } else if (listsRows && rows.isEmpty()) {
      output.note("No row matches.");
    } else if (listsRows && outline.getHasMore()) {
      output.note("There are more. See --all, --limit and --offset.");
    }
  }

  @Command(name = "export", description = "Write the rows that match as CSV, to standard output.")
  void export(
      @Mixin QueryOptions options,
      @Option(names = "--bom", description = "Start with the mark by which Excel knows UTF-8.")
          boolean bom) {
    QueryOptions.Chosen chosen = options.resolve(invocation);
    ExportGridRequest request =
        ExportGridRequest.newBuilder()
            .setGridId(chosen.gridId())
            .setQuery(chosen.query())
            .setByteOrderMark(bom)
            .setWithTotal(!output.isTerminal())
            .build();
    try (ProgressBar bar = output.progressBar()) {
      wire()
          .grids()
          .export(
              request,
              output.asFile(),
              (rows, total) -> {
                if (request.getWithTotal()) {
                  bar.show("Writing", rows, total);
                }
              });
    }
  }

  @Command(
      name = "watch",
      description = "Keep the first page on the screen, until interrupted.",
      footer = {"", "With --json, each line is the whole page, with the changes that led to it."})
  void watch(@Mixin QueryOptions options, @Mixin PageOptions paging) {
    QueryOptions.Chosen chosen = options.resolve(invocation);
    WatchGridRequest request =
        WatchGridRequest.newBuilder()
            .setGridId(chosen.gridId())
            .setQuery(chosen.query())
            .setPageSize(paging.limit)
            .setOffset(paging.offset)
            .setSummary(paging.toSummary(chosen.keyOf()))
            .build();
    new GridWatch(output, new GridPrinter(output, times, paging.ids), request).run(wire());
  }

  @Command(
      name = "list",
      description = "List the grids: built-in, named, and those of tables and boards.")
  void list() {
    List<Grid> grids = new ArrayList<>(wire().grids().list().toList());
    wire()
        .tables()
        .list()
        .forEach(
            table ->
                grids.add(
                    Grid.newBuilder()
                        .setId(table.getId())
                        .setSource(table.getId())
                        .setTableId(table.getId())
                        .setName(table.getName())
                        .build()));
    wire()
        .boards()
        .list(ListBoardsRequest.getDefaultInstance())
        .forEach(
            board ->
                grids.add(
                    Grid.newBuilder()
                        .setId(board.getId())
                        .setSource(board.getId())
                        .setBoardId(board.getId())
                        .setName(board.getName())
                        .build()));
    output.list(
        grids,
        "NAME, KIND, ID",
        grid ->
            List.of(
                grid.getName(),
                !grid.getId().equals(grid.getSource())
                    ? "named"
                    : !grid.getTableId().isEmpty()
                        ? "table"
                        : !grid.getBoardId().isEmpty() ? "board" : "built-in",
                grid.getId()));
  }

  @Command(
      name = "show",
      description = "Show a grid's columns and views, and the filters in force.")
  void show(@Mixin QueryOptions options) {
    QueryOptions.Chosen chosen = options.resolve(invocation);
    DescribeGridResponse state =
        wire()
            .grids()
            .describe(
                DescribeGridRequest.newBuilder()
                    .setGridId(chosen.gridId())
                    .setQuery(chosen.query())
                    .build());
    output.result(state, state.getGrid().getName());
    if (output.isJson()) {
      return;
    }
    output.field("About", state.getGrid().getDescription());
    output.field(
        "Views",
        state.getTabsList().stream()
            .map(tab -> tab.getName() + Formats.flag(tab.getIsDefault(), " (default)"))
            .collect(joining(", ")));
    output.field(
        "View types",
        state.getViewTypesList().stream().map(ViewType::getName).collect(joining(", ")));
    state
        .getPillsList()
        .forEach(
            pill ->
                output.field(
                    "Filter", pill.getText() + Formats.flag(!pill.getRemovable(), " (fixed)")));
    output.field(
        "Sort",
        state.getConfig().getSortList().stream()
            .map(sort -> sort.getField() + ":" + Formats.of(sort.getDirection()))
            .collect(joining(", ")));
    output.field(
        "Turned off",
        state.getGrid().getFlags().getAllFields().keySet().stream()
            .map(GridOptions::wordFor)
            .collect(joining(", ")));
    state
        .getSubRowsList()
        .forEach(
            subRows -> output.field("Sub-rows", subRows.getLabel() + ": " + subRows.getName()));
    output.line("");
    output.list(
        state.getColumnsList(),
        "KEY, LABEL, TYPE, NOTES",
        column ->
            List.of(
                column.getKey(),
                column.getLabel(),
                Formats.of(column.getType()),
                Formats.list(
                    Formats.flag(column.getExportOnly(), "export only"),
                    Formats.flag(!column.getVisible(), "hidden"),
                    Formats.flag(column.getRequired(), "always shown"),
                    Formats.flag(column.getEmptyIsActive(), "empty is active"),
                    column.getOptionsList().stream()
                        .map(SelectOption::getName)
                        .collect(joining(" | ")))));
  }

  @Command(name = "options", description = "List the values by which a column can be filtered.")
  void options(
      @Parameters(paramLabel = "GRID", description = GridResolver.HELP) String grid,
      @Parameters(paramLabel = "COLUMN", description = "The column's key or label.") String column,
      @Option(
              names = "--search",
              paramLabel = "TEXT",
              defaultValue = "",
              description = "Only those that have this text.")
          String search) {
    String gridId = gridNames().gridId(grid);
    FindFilterOptionsResponse found =
        wire()
            .grids()
            .findFilterOptions(
                FindFilterOptionsRequest.newBuilder()
                    .setGridId(gridId)
                    .setKey(gridNames().keys(gridId, GridQuery.getDefaultInstance()).apply(column))
                    .setSearch(search)
                    .build());
    output.list(
        found.getOptionsList(),
        "LABEL, VALUE",
        option -> List.of(option.getLabel(), option.getValue()));
    if (found.getHasMore()) {
      output.note("There are more. Narrow them with --search.");
    }
  }

  @Command(
      name = "create",
      description = "Add a named grid on a source, with views of its own.",
      footer = {
        "",
        "Example:",
        "  boardwire grid create \"Open bugs\" cards --lock 'labels = Bug' --off export"
      })
  void create(
      @Parameters(paramLabel = "NAME", description = "Its name.") String name,
      @Parameters(paramLabel = "SOURCE", description = "A table, a board or a built-in grid.")
          String source,
      @Mixin GridOptions settings) {
    Grid.Builder grid = Grid.newBuilder().setName(name).setSource(gridNames().gridId(source));
    settings.applyTo(grid, gridNames().keys(grid.getSource(), GridQuery.getDefaultInstance()));
    output.result(
        wire().grids().create(grid.build()), "Added the grid " + TerminalText.quote(name));
  }

  @Command(name = "update", description = "Change a named grid, or a source's own.")
  void update(
      @Parameters(paramLabel = "GRID", description = GridResolver.HELP) String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Mixin GridOptions settings) {
    Grid.Builder grid = wire().grids().get(gridNames().gridId(name)).toBuilder();
    FieldMask mask =
        settings
            .applyTo(grid, gridNames().keys(grid.getId(), GridQuery.getDefaultInstance()))
            .set("name", newName, grid::setName)
            .mask();
    Grid updated =
        wire()
            .grids()
            .update(
                UpdateGridRequest.newBuilder()
                    .setGrid(grid)
                    .setUpdateMask(mask)
                    .setExpectedVersion(grid.getVersion())
                    .build())
            .getGrid();
    output.result(updated, "Updated the grid " + TerminalText.quote(updated.getName()));
  }

  @Command(
      name = "delete",
      description = "Remove a named grid and its views, or reset the settings of a source's own.")
  void delete(@Parameters(paramLabel = "GRID", description = GridResolver.HELP) String name) {
    Grid grid = wire().grids().get(gridNames().gridId(name));
    output.result(
        wire().grids().delete(grid.getId()),
        (grid.getId().equals(grid.getSource()) ? "Reset" : "Removed")
            + " the grid "
            + TerminalText.quote(grid.getName()));
  }
}
