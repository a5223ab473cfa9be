package dev.boardwire.server.transfer.sheets;

import static dev.boardwire.v1.DateOrder.DATE_ORDER_DAY_FIRST;
import static dev.boardwire.v1.DateOrder.DATE_ORDER_UNSPECIFIED;
import static dev.boardwire.v1.DecimalMark.DECIMAL_MARK_POINT;
import static dev.boardwire.v1.DecimalMark.DECIMAL_MARK_UNSPECIFIED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;

import dev.boardwire.server.content.fields.FormulaEscaping;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.tables.records.BulkRecordLoader;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.v1.CsvOptions;
import dev.boardwire.v1.DecimalMark;
import dev.boardwire.v1.FieldType;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;

/** Turns the cells of one column into text as the API writes it. */
public record CellReader(FieldType type, boolean hasDecimalPoint, boolean isDayFirst, ZoneId zone) {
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
    column.warn(sanitizer, type, zone);
    return new CellReader(type, hasDecimalPoint, isDayFirst, zone);
  }

  private static boolean assumeMark(ColumnProfile column, Sheet sheet, ImportSanitizer sanitizer) {
    if (!column.marks.isOpen()) {
      return true;
    }
    String example = column.marks.example();
    DecimalMark usual =
        sheet
            .usualMarkOf(example)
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

  /** Throws a {@link InvalidValueException} for a number or a time that it cannot read. */
  public String read(Sheet.SheetRow row, int index) {
    String cell = HeaderRow.cellAt(row, index);
    return switch (type) {
      case FIELD_TYPE_INTEGER,
          FIELD_TYPE_DECIMAL,
          FIELD_TYPE_BOOLEAN,
          FIELD_TYPE_DATE,
          FIELD_TYPE_DATETIME ->
          ColumnProfile.meansEmpty(cell.strip())
              ? ""
              : readTyped(cell.strip(), row.numbers().contains(index));
      default -> FormulaEscaping.restore(cell);
    };
  }

  private String readTyped(String text, boolean isExact) {
    if (type == FIELD_TYPE_BOOLEAN) {
      return text;
    }
    if (type == FIELD_TYPE_INTEGER || type == FIELD_TYPE_DECIMAL) {
      String number = NumberParser.read(text, hasDecimalPoint || isExact ? '.' : ',');
      if (number == null) {
        throw new InvalidValueException(
            text, "is not a number such as " + (hasDecimalPoint ? "-3.75" : "-3,75"));
      }
      return number;
    }
    ParsedTime time = ParsedTime.read(text);
    LocalDate day = time == null ? null : time.day(isDayFirst);
    if (time == null || day == null) {
      throw new InvalidValueException(
          text,
          "is not a date"
              + (time != null && time.isOrderOpen()
                  ? " with the " + (isDayFirst ? "day" : "month") + " first"
                  : ""));
    }
    return type == FIELD_TYPE_DATE && time.isWholeDay()
        ? day.toString()
        : time.toInstant(day, zone).toString();
  }
}
