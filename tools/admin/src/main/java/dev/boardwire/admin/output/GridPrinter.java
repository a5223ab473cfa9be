package dev.boardwire.admin.output;

import static dev.boardwire.v1.Alignment.ALIGNMENT_RIGHT;
import static java.util.stream.Collectors.joining;

import com.google.gson.JsonArray;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import dev.boardwire.v1.Aggregate;
import dev.boardwire.v1.Amounts;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridOutline;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.RowGroup;
import dev.boardwire.v1.Summary;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Prints a grid's rows and figures. */
public record GridPrinter(Output output, LocalTimes times, boolean showsIds) {
  private static final int WIDEST_CELL = 40;
  private static final int NARROWEST_CELL = 8;
  private static final String GAP = "  ";

  public JsonObject toJson(List<GridRow> rows, GridOutline outline, Summary summary) {
    JsonObject json = new JsonObject();
    if (outline.hasTotal()) {
      json.addProperty("total", outline.getTotal());
    }
    JsonArray values = new JsonArray();
    JsonArray ids = new JsonArray();
    rows.forEach(
        row -> {
          values.add(toJson(row, outline.getColumnsList()));
          ids.add(row.getId());
        });
    json.add("rows", values);
    json.add("ids", ids);
    json.addProperty("hasMore", outline.getHasMore());
    if (wantsGroups(summary)) {
      JsonArray groups = new JsonArray();
      for (RowGroup group : outline.getGroupsList()) {
        JsonObject each = new JsonObject();
        each.add("value", JsonOutput.plain(valueOf(group)));
        each.addProperty("count", group.getCount());
        IntStream.range(0, group.getAggregatesCount())
            .forEach(
                index ->
                    each.add(
                        nameOf(summary.getAggregates(index)),
                        JsonOutput.plain(group.getAggregates(index))));
        groups.add(each);
      }
      json.add("groups", groups);
    }
    return json;
  }

  JsonObject toJson(GridRow row, List<GridColumn> columns) {
    JsonObject json = new JsonObject();
    columns.forEach(
        column ->
            json.add(
                column.getKey(),
                row.containsValues(column.getKey())
                    ? JsonOutput.plain(valueOf(row, column))
                    : JsonNull.INSTANCE));
    return json;
  }

  private FieldValue valueOf(GridRow row, GridColumn column) {
    FieldValue value = row.getValuesOrDefault(column.getKey(), FieldValue.getDefaultInstance());
    FieldValue label = row.getLabelsOrDefault(column.getKey(), value);
    return showsIds || label.getList().getItemsList().contains("") ? value : label;
  }

  private FieldValue valueOf(RowGroup group) {
    return showsIds || group.getLabel().equals(FieldValue.getDefaultInstance())
        ? group.getValue()
        : group.getLabel();
  }

  public static boolean wantsGroups(Summary summary) {
    return !summary.getGroupBy().isEmpty() || summary.getAggregatesCount() > 0;
  }

  private static String nameOf(Aggregate aggregate) {
    return Formats.of(aggregate.getFunction()) + ":" + aggregate.getField();
  }

  /**
   * Returns the lines of a table: of the groups, if they were asked for, and otherwise of the rows.
   */
  public List<String> draw(List<GridRow> rows, GridOutline outline, Summary summary) {
    List<List<String>> cells = new ArrayList<>();
    List<Boolean> isRight = new ArrayList<>();
    if (wantsGroups(summary)) {
      cells.add(
          Stream.concat(
                  Stream.of(summary.getGroupBy(), "rows"),
                  summary.getAggregatesList().stream().map(GridPrinter::nameOf))
              .toList());
      outline
          .getGroupsList()
          .forEach(
              group ->
                  cells.add(
                      Stream.concat(
                              Stream.of(times.of(valueOf(group)), Long.toString(group.getCount())),
                              group.getAggregatesList().stream().map(times::of))
                          .toList()));
      IntStream.range(0, cells.get(0).size()).forEach(index -> isRight.add(index > 0));
      return layOut(cells, isRight, false);
    }
    List<GridColumn> columns = outline.getColumnsList();
    boolean isMarked = rows.stream().anyMatch(row -> row.getHighlightsCount() > 0);
    cells.add(framed("Id", columns.stream().map(GridColumn::getLabel), isMarked, "!"));
    rows.forEach(
        row ->
            cells.add(
                framed(
                    row.getId(),
                    columns.stream()
                        .map(
                            column ->
                                Amounts.format(times.of(valueOf(row, column)), column.getUnit())),
                    isMarked,
                    row.getHighlightsList().stream()
                        .map(mark -> mark.getTitle().isEmpty() ? mark.getStyle() : mark.getTitle())
                        .collect(joining(", ")))));
    isRight.addAll(
        framed(
            false,
            columns.stream().map(column -> column.getAlignment() == ALIGNMENT_RIGHT),
            isMarked,
            false));
    return layOut(cells, isRight, showsIds);
  }

  private <T> List<T> framed(T id, Stream<T> cells, boolean isMarked, T mark) {
    return Stream.of(
            Stream.of(id).filter(any -> showsIds), cells, Stream.of(mark).filter(any -> isMarked))
        .flatMap(each -> each)
        .toList();
  }

  /** On a terminal, wide columns are narrowed and the last ones left out, so that no line wraps. */
  private List<String> layOut(
      List<List<String>> cells, List<Boolean> isRight, boolean startsWithId) {
    int[] widths =
        IntStream.range(0, isRight.size())
            .map(
                column ->
                    cells.stream()
                        .mapToInt(
                            row ->
                                TerminalText.width(
                                    TerminalText.cut(
                                        TerminalText.clean(row.get(column)), WIDEST_CELL)))
                        .max()
                        .orElse(0))
            .toArray();
    int room = output.isTerminal() ? output.size().columns() : Integer.MAX_VALUE;
    for (int cap = WIDEST_CELL;
        cap >= 2 * NARROWEST_CELL && lengthOf(widths, widths.length) > room;
        cap--) {
      for (int column = startsWithId ? 1 : 0; column < widths.length; column++) {
        widths[column] = Math.min(widths[column], cap);
      }
    }
    int shown =
        (int)
            Math.max(
                Math.min(1, widths.length),
                IntStream.rangeClosed(1, widths.length)
                    .filter(count -> lengthOf(widths, count) <= room)
                    .count());
    List<String> lines = new ArrayList<>();
    for (List<String> row : cells) {
      lines.add(
          IntStream.range(0, shown)
              .mapToObj(
                  column -> {
                    String cell =
                        TerminalText.cut(TerminalText.clean(row.get(column)), widths[column]);
                    return isRight.get(column)
                        ? " ".repeat(widths[column] - TerminalText.width(cell)) + cell
                        : TerminalText.pad(cell, widths[column]);
                  })
              .collect(joining(GAP))
              .stripTrailing());
    }
    if (shown < widths.length) {
      lines.add(
          "("
              + TerminalText.count(widths.length - shown, "more column")
              + " did not fit. Choose with --columns.)");
    }
    return lines;
  }

  private static int lengthOf(int[] widths, int count) {
    return IntStream.of(widths).limit(count).sum() + GAP.length() * (count - 1);
  }
}
