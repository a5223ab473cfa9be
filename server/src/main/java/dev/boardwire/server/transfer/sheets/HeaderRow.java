package dev.boardwire.server.transfer.sheets;

import dev.boardwire.server.content.fields.FormulaEscaping;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import java.util.List;
import java.util.Map;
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

  /** Reads the header at a line or, if that is 0, looks for it. */
  HeaderRow(Sheet sheet, int givenLine, ImportSanitizer sanitizer) {
    this.sheet = sheet;
    this.sanitizer = sanitizer;
    List<Sheet.SheetRow> first = sheet.firstLines(SAMPLE_LINES);
    if (first.isEmpty()) {
      throw Refusal.badFile("The file is empty");
    }
    line =
        givenLine == 0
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
        .filter(
            cell ->
                NumberParser.read(cell, '.') != null
                    || NumberParser.read(cell, ',') != null
                    || ParsedTime.read(cell) != null)
        .allMatch(cell -> cell.matches("(19|20)[0-9]{2}"));
  }

  /** Some may be empty, or repeated. */
  List<String> labels() {
    return IntStream.range(0, width)
        .mapToObj(index -> FormulaEscaping.restore(cellAt(line, index)))
        .toList();
  }

  static String cellAt(Sheet.SheetRow line, int index) {
    return index < line.cells().size() ? line.cells().get(index) : "";
  }

  /** Refuses a row that has more or fewer cells, since no one can tell which it lacks. */
  void forEachRow(Consumer<Sheet.SheetRow> consumer) {
    int fewest = sheet.hasShortRows() ? 0 : line.width();
    sheet.read(
        row -> {
          if (row.number() > line.number()) {
            if (row.cells().size() < fewest || row.width() > width) {
              throw Refusal.badFile(
                  "Line %d has %d %s, and the headings on line %d have %d"
                      .formatted(
                          row.number(),
                          row.cells().size(),
                          row.cells().size() == 1 ? "column" : "columns",
                          line.number(),
                          width));
            }
            if (line.width() > 1 && row.cells().equals(line.cells())) {
              sanitizer.warn("Line %d repeats the headings, and was left out.", row.number());
            } else {
              consumer.accept(row);
            }
          }
          return true;
        });
  }
}
