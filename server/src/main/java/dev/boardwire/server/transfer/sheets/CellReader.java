package dev.boardwire.server.transfer.sheets;

import static dev.boardwire.v1.DateOrder.DATE_ORDER_DAY_FIRST;
import static dev.boardwire.v1.DateOrder.DATE_ORDER_UNSPECIFIED;
import static dev.boardwire.v1.DecimalMark.DECIMAL_MARK_POINT;
import static dev.boardwire.v1.DecimalMark.DECIMAL_MARK_UNSPECIFIED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;

import dev.boardwire.server.content.fields.ColumnProfile;
import dev.boardwire.server.content.fields.FormulaEscaping;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.WrittenValues;
import dev.boardwire.server.content.written.FormatAmbiguity;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.tables.records.BulkRecordLoader;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.v1.CsvOptions;
import dev.boardwire.v1.DecimalMark;
import dev.boardwire.v1.FieldType;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;

/** Turns the cells of one column into text as the API writes it. */
public record CellReader(FieldType type, String unit, WrittenValues written) {
  private static final WrittenValues EXACT =
      new WrittenValues(Optional.of(false), Optional.empty(), Optional.empty());

  /** The options count first, then a column's own values, then the file's other columns. */
  static CellReader of(
      ColumnProfile column,
      List<ColumnProfile> all,
      Sheet sheet,
      CsvOptions options,
      ImportSanitizer sanitizer) {
    ZoneId zone = Times.zone("options.time_zone", options.getTimeZone());
    boolean hasDecimalPoint =
        !column.hasNumbers()
            || Optional.of(options.getDecimalMark())
                .filter(mark -> mark != DECIMAL_MARK_UNSPECIFIED)
                .map(DECIMAL_MARK_POINT::equals)
                .or(column.marks::isFirst)
                .or(
                    () ->
                        FormatAmbiguity.agreed(
                            all.stream()
                                .filter(ColumnProfile::hasNumbers)
                                .map(other -> other.marks)))
                .orElseGet(() -> assumeMark(column, sheet, sanitizer));
    boolean isDayFirst =
        !column.hasTimes()
            || Optional.of(options.getDateOrder())
                .filter(order -> order != DATE_ORDER_UNSPECIFIED)
                .map(DATE_ORDER_DAY_FIRST::equals)
                .or(column.order::isFirst)
                .or(
                    () ->
                        FormatAmbiguity.agreed(
                            all.stream().filter(ColumnProfile::hasTimes).map(other -> other.order)))
                .orElseGet(() -> assumeOrder(column));
    FieldType type = column.type(hasDecimalPoint);
    column.warnings(type, zone).forEach(warning -> sanitizer.warn("%s", warning));
    return new CellReader(
        type,
        column.unit(),
        new WrittenValues(
            Optional.of(!hasDecimalPoint), Optional.of(isDayFirst), Optional.of(zone)));
  }

  private static boolean assumeMark(ColumnProfile column, Sheet sheet, ImportSanitizer sanitizer) {
    if (!column.marks.isOpen()) {
      return true;
    }
    String example = column.marks.example();
    DecimalMark usual =
        sheet
            .defaultMarkOf(example)
            .orElseThrow(
                () ->
                    undecided(
                        column,
                        column.marks,
                        "could have a decimal mark or a group of thousands. Give the option decimal_mark (--decimal point or --decimal comma)"));
    if (example.contains(",")) {
      sanitizer.warn(
          "In the column %s, the comma of %s was read as grouping thousands. The option decimal_mark (--decimal) says otherwise.",
          Texts.quote(column.label), Texts.quote(example));
    }
    return usual == DECIMAL_MARK_POINT;
  }

  private static boolean assumeOrder(ColumnProfile column) {
    if (column.order.isOpen()) {
      throw undecided(
          column,
          column.order,
          "could have the day or the month first. Give the option date_order (--date-order day-first or --date-order month-first)");
    }
    return true;
  }

  private static Refusal undecided(ColumnProfile column, FormatAmbiguity ambiguity, String cause) {
    return BulkRecordLoader.invalidAt(
        ambiguity.exampleLine(), column.label, Texts.quote(ambiguity.example()) + " " + cause);
  }

  /** Throws an {@link InvalidValueException} for a number or a time that it cannot read. */
  public String read(Sheet.SheetRow row, int index) {
    boolean isExact =
        row.numbers().contains(index) && (type == FIELD_TYPE_INTEGER || type == FIELD_TYPE_DECIMAL);
    return (isExact ? EXACT : written).cell(type, unit, FormulaEscaping.restore(row.at(index)));
  }

  public ZoneId zone() {
    return written.zone().orElseThrow();
  }
}
