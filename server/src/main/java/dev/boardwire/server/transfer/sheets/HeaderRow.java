package dev.boardwire.server.transfer.sheets;

import com.google.common.collect.Maps;
import dev.boardwire.server.content.fields.FormulaEscaping;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.v1.CsvOptions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Finds a sheet's row of headings, and hands over the rows below it. */
final class HeaderRow {
  private static final int SAMPLE_LINES = 200;
  private static final int MAX_TITLE_LINES = 20;

  private final Sheet sheet;
  private final ImportSanitizer sanitizer;
  private final Sheet.SheetRow line;
  private final int width;
  private final List<String> labels;

  /** The line after which the data starts. */
  private final long lastLine;

  /** The first rows of data. */
  final List<Sheet.SheetRow> sample;

  /**
   * Reads the header where the options say, or else looks for it. Some uses know that a file must
   * have one.
   */
  HeaderRow(Sheet sheet, CsvOptions options, boolean mayLack, ImportSanitizer sanitizer) {
    int givenLine = options.getHeaderLine();
    if (givenLine > 0 && options.getNoHeadings()) {
      throw Refusal.invalid("options.no_headings", "cannot be given with a header_line");
    }
    this.sheet = sheet;
    this.sanitizer = sanitizer;
    List<Sheet.SheetRow> first = sheet.firstLines(SAMPLE_LINES);
    if (first.isEmpty()) {
      throw Refusal.badFile("The file is empty");
    }
    line =
        options.getNoHeadings()
            ? first.get(0)
            : givenLine == 0
                ? search(first)
                : first.stream()
                    .filter(each -> each.number() == givenLine)
                    .findAny()
                    .orElseThrow(
                        () ->
                            Refusal.invalid(
                                "options.header_line",
                                "must be one of the first "
                                    + SAMPLE_LINES
                                    + " rows, and not a blank one"));
    int used =
        first.stream()
            .filter(each -> each.number() >= line.number())
            .mapToInt(Sheet.SheetRow::width)
            .max()
            .orElseThrow();
    int cells = sheet.hasShortRows() ? used : line.cells().size();
    if (Math.min(used, cells) > Limits.FIELDS) {
      throw Refusal.overLimit(
          "Line %d has %d columns, and a table can have at most %d"
              .formatted(line.number(), Math.min(used, cells), Limits.FIELDS));
    }
    width = Math.min(cells, Limits.FIELDS);
    List<Sheet.SheetRow> below =
        first.stream().filter(each -> each.number() > line.number()).toList();
    boolean isOpen = givenLine == 0;
    if (options.getNoHeadings()
        || (isOpen && mayLack && line.equals(first.get(0)) && isData(line, below))) {
      labels = Collections.nCopies(width, "");
      lastLine = 0;
      if (!options.getNoHeadings()) {
        sanitizer.warn(
            "The file seems to have no headings, so line %d came in as data. The option header_line (--header-line %<d) takes it as the headings.",
            line.number());
      }
    } else if (isOpen
        && below.size() > 1
        && isSecondHeading(below.get(0), below.subList(1, below.size()))) {
      labels = joined(below.get(0));
      lastLine = below.get(0).number();
      sanitizer.warn(
          "Lines %d and %d were read together as the headings. The option header_line (--header-line) chooses one.",
          line.number(), lastLine);
    } else {
      labels =
          IntStream.range(0, width)
              .mapToObj(index -> FormulaEscaping.restore(line.at(index)))
              .toList();
      lastLine = line.number();
    }
    sample = first.stream().filter(each -> each.number() > lastLine).toList();
  }

  /** Returns the commonest number of cells in a row or, of two that are as common, the greater. */
  static int commonestWidth(List<Sheet.SheetRow> lines) {
    Map<Integer, Long> counts =
        lines.stream()
            .collect(Collectors.groupingBy(each -> each.cells().size(), Collectors.counting()));
    return counts.entrySet().stream()
        .max(Map.Entry.<Integer, Long>comparingByValue().thenComparing(Map.Entry.comparingByKey()))
        .map(Map.Entry::getKey)
        .orElse(0);
  }

  /**
   * Finds the header under any title. A title is a lone cell, or a short block with a blank line
   * under it, above headings that look the part.
   */
  private Sheet.SheetRow search(List<Sheet.SheetRow> first) {
    long widest = first.stream().mapToLong(Sheet.SheetRow::filled).max().orElseThrow();
    int found = 0;
    for (int index = 0; index < Math.min(MAX_TITLE_LINES, first.size() - 1); index++) {
      Sheet.SheetRow above = first.get(index);
      Sheet.SheetRow next = first.get(index + 1);
      boolean isLone = above.filled() == 1 && !above.cells().get(0).isEmpty();
      boolean isNote = above.cells().get(0).startsWith("# ") && above.filled() < widest;
      if (above.filled() >= widest || (above.filled() > Math.max(2, widest / 2) && !isNote)) {
        break;
      }
      boolean isSetApart = next.number() > above.number() + 1;
      boolean isShort = !sheet.hasShortRows() && above.cells().size() < next.cells().size();
      if ((isLone || isNote || isSetApart)
          && next.filled() > 1
          && (looksLikeHeadings(next) || (isLone && isShort && isSetApart))) {
        found = index + 1;
      }
      if (found > 0 && next.filled() * 2 > widest && found == index + 1) {
        break;
      }
    }
    if (found > 0) {
      sanitizer.warn(
          "The headings were taken from line %d, and what is above them, from %s on, was left out. The option header_line (--header-line) chooses another.",
          first.get(found).number(), Texts.quote(String.join(" ", first.get(0).cells())));
    }
    return first.get(found);
  }

  private static boolean looksLikeHeadings(Sheet.SheetRow line) {
    return line.cells().stream()
        .filter(cell -> CellKind.of(cell).isTyped())
        .allMatch(HeaderRow::isYear);
  }

  private static boolean isYear(String cell) {
    return cell.matches("(19|20)[0-9]{2}");
  }

  /** Returns the kinds of the columns that hold numbers or times, by their places. */
  private Map<Integer, CellKind> typedColumns(List<Sheet.SheetRow> rows) {
    return Maps.filterValues(
        Maps.toMap(IntStream.range(0, width).iterator(), column -> CellKind.ofColumn(rows, column)),
        CellKind::isTyped);
  }

  /**
   * A row is data if it has numbers or times just where the others do. Years count only above other
   * years.
   */
  private boolean isData(Sheet.SheetRow row, List<Sheet.SheetRow> below) {
    if (row.cells().stream().noneMatch(cell -> CellKind.of(cell).isTyped())) {
      return false;
    }
    Map<Integer, CellKind> filled =
        Maps.filterKeys(
            typedColumns(below), column -> CellKind.of(row.at(column)) != CellKind.EMPTY);
    return filled.entrySet().stream()
            .allMatch(column -> CellKind.of(row.at(column.getKey())) == column.getValue())
        && filled.keySet().stream()
            .anyMatch(
                column ->
                    !isYear(row.at(column))
                        || below.stream().allMatch(other -> isYear(other.at(column))));
  }

  /**
   * A second row of headings has words above all the numbers and times, and it and the first fill
   * each other's gaps.
   */
  private boolean isSecondHeading(Sheet.SheetRow row, List<Sheet.SheetRow> below) {
    boolean hasSpan =
        IntStream.range(1, width)
            .anyMatch(column -> line.at(column).isEmpty() && !row.at(column).isEmpty());
    if (!looksLikeHeadings(row)
        || !(hasSpan || row.at(0).isEmpty() || row.at(0).equals(line.at(0)))
        || row.cells().equals(line.cells())) {
      return false;
    }
    Set<Integer> typed = typedColumns(below).keySet();
    // With no gap to fill, it can only hold the units of numbers and times.
    if (!hasSpan
        && IntStream.range(0, width)
            .anyMatch(
                column ->
                    !typed.contains(column)
                        && !row.at(column).isEmpty()
                        && !row.at(column).equals(line.at(column)))) {
      return false;
    }
    List<String> aboveTyped =
        typed.stream()
            .map(column -> row.at(column).equals(line.at(column)) ? "" : row.at(column))
            .filter(cell -> !cell.isEmpty())
            .toList();
    return !aboveTyped.isEmpty()
        && aboveTyped.stream()
            .allMatch(cell -> CellKind.of(cell) == CellKind.TEXT || (hasSpan && isYear(cell)));
  }

  /** A heading of the first row goes on to the right, above those of the second. */
  private List<String> joined(Sheet.SheetRow second) {
    List<String> joined = new ArrayList<>();
    String above = "";
    for (int column = 0; column < width; column++) {
      String below = second.at(column);
      above = line.at(column).isEmpty() && !below.isEmpty() ? above : line.at(column);
      joined.add(below.equals(above) ? below : (above + " " + below).strip());
    }
    return joined;
  }

  /** Some may be empty, or repeated. */
  List<String> labels() {
    return labels;
  }

  /** Tells whether a row lacks cells that the file would have written. */
  boolean isShort(Sheet.SheetRow row) {
    return !sheet.hasShortRows() && row.cells().size() < line.width();
  }

  /** Refuses a row that has more cells, since no one can tell which are too many. */
  void forEachRow(Consumer<Sheet.SheetRow> consumer) {
    sheet.read(
        row -> {
          if (row.number() > lastLine) {
            if (row.width() > width) {
              throw Refusal.badFile(
                  "Line %d has %d columns, and %s on line %d have %d"
                      .formatted(
                          row.number(),
                          row.cells().size(),
                          lastLine == 0 ? "the values" : "the headings",
                          line.number(),
                          width));
            }
            if (lastLine > 0 && line.width() > 1 && row.cells().equals(line.cells())) {
              sanitizer.warn("Line %d repeats the headings, and was left out.", row.number());
            } else {
              consumer.accept(row);
            }
          }
          return true;
        });
  }
}
