package dev.boardwire.admin.commands.tables;

import static dev.boardwire.v1.DateOrder.DATE_ORDER_UNSPECIFIED;
import static dev.boardwire.v1.DecimalMark.DECIMAL_MARK_UNSPECIFIED;

import dev.boardwire.v1.CsvOptions;
import dev.boardwire.v1.DateOrder;
import dev.boardwire.v1.DecimalMark;
import dev.boardwire.v1.FieldType;
import java.time.ZoneId;
import java.util.LinkedHashMap;
import java.util.Map;
import picocli.CommandLine.Option;

/** The options for what cannot always be told from a table's file. */
public final class ImportOptions {
  @Option(names = "--date-order", paramLabel = "ORDER", description = "day-first or month-first.")
  DateOrder dateOrder = DATE_ORDER_UNSPECIFIED;

  @Option(names = "--decimal", paramLabel = "MARK", description = "point or comma.")
  DecimalMark decimalMark = DECIMAL_MARK_UNSPECIFIED;

  @Option(
      names = "--delimiter",
      paramLabel = "CHARACTER",
      description = "What is between the columns, or the word tab.")
  String delimiter = "";

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "If it is not UTF-8: such as windows-1252, for Western Excel.")
  String encoding = "";

  @Option(
      names = "--header-line",
      paramLabel = "N",
      description = "The line that has the headings.")
  int headerLine;

  @Option(
      names = "--sheet",
      paramLabel = "NAME",
      description = "The sheet of a workbook. Default: the first.")
  String sheet = "";

  @Option(
      names = "--type",
      paramLabel = "COLUMN=TYPE",
      description = "The type of a new table's column. Repeat it for more.")
  Map<String, FieldType> types = new LinkedHashMap<>();

  @Option(names = "--no-headings", description = "The first row is data too.")
  boolean noHeadings;

  @Option(names = "--keep-totals", description = "Let rows of totals and footers come in.")
  boolean keepsTotals;

  @Option(
      names = "--column",
      paramLabel = "ROLE=HEADING",
      description =
          "For a board: which column is the title, lane, description, due, labels, assignees, parent and so on. Repeat it for more.")
  Map<String, String> columns = new LinkedHashMap<>();

  @Option(names = "--dry-run", description = "Show what would come in, and store nothing.")
  public boolean isDryRun;

  public CsvOptions toMessage(ZoneId zone) {
    return CsvOptions.newBuilder()
        .setDateOrder(dateOrder)
        .setDecimalMark(decimalMark)
        .setDelimiter(delimiter.matches("tab|\\\\t") ? "\t" : delimiter)
        .setEncoding(encoding)
        .setHeaderLine(headerLine)
        .setSheet(sheet)
        .setTimeZone(zone.getId())
        .putAllTypes(types)
        .setNoHeadings(noHeadings)
        .setKeepTotals(keepsTotals)
        .putAllColumns(columns)
        .build();
  }
}
