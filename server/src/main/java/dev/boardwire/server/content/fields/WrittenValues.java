package dev.boardwire.server.content.fields;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.content.written.Amount;
import dev.boardwire.server.content.written.CellWords;
import dev.boardwire.server.content.written.ParsedTime;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.WrittenFormat;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The one reader of numbers and times as people write them, for imports, conversions, typed values
 * and filters. It returns them as the API writes them, and throws an {@link InvalidValueException}
 * for what is unreadable or could mean two things.
 *
 * @param zone that of times which name none
 */
public record WrittenValues(
    Optional<Boolean> hasDecimalComma, Optional<Boolean> isDayFirst, Optional<ZoneId> zone) {
  /** Reads a value that stands alone, and so must show by itself how it is written. */
  public static final WrittenValues ALONE =
      new WrittenValues(Optional.empty(), Optional.empty(), Optional.empty());

  @CanIgnoreReturnValue
  public static WrittenValues of(WrittenFormat format) {
    return new WrittenValues(
        Optional.of(format.getHasDecimalComma()).filter(any -> format.hasHasDecimalComma()),
        Optional.of(format.getIsDayFirst()).filter(any -> format.hasIsDayFirst()),
        Optional.of(format.getTimeZone())
            .filter(name -> !name.isEmpty())
            .map(name -> Times.zone("format.time_zone", name)));
  }

  public static WrittenValues in(ZoneId zone) {
    return new WrittenValues(Optional.empty(), Optional.empty(), Optional.of(zone));
  }

  /** Reads a cell of a column of numbers, times or booleans. Any other stays as it is. */
  public String cell(FieldType type, String unit, String text) {
    return switch (type) {
      case FIELD_TYPE_INTEGER, FIELD_TYPE_DECIMAL ->
          CellWords.meansEmpty(text.strip()) ? "" : number(text.strip(), unit);
      case FIELD_TYPE_DATE, FIELD_TYPE_DATETIME ->
          CellWords.meansEmpty(text.strip())
              ? ""
              : time(text.strip(), type == FieldType.FIELD_TYPE_DATE);
      case FIELD_TYPE_BOOLEAN -> CellWords.meansEmpty(text.strip()) ? "" : text.strip();
      default -> text;
    };
  }

  /**
   * Reads a number, which may have the given unit and no other. Where the mark is not known, a lone
   * point is a decimal point, as in the API.
   */
  public String number(String text, String unit) {
    Amount amount = Amount.of(text, unit);
    boolean isComma = hasDecimalComma.orElse(false);
    String number = amount.read(isComma ? ',' : '.');
    if (hasDecimalComma.isEmpty() && text.indexOf(',') >= 0) {
      String other = amount.read(',');
      if (number != null && other != null) {
        throw new InvalidValueException(
            text,
            "could be %s or %s. Write one of those, or give the decimal mark (--decimal)"
                .formatted(number, other));
      }
      number = number == null ? other : number;
    }
    if (number == null) {
      throw new InvalidValueException(
          text, "is not a number such as " + (isComma ? "-3,75" : "-3.75"));
    }
    if (!amount.unit().isEmpty() && !amount.unit().equals(unit)) {
      throw new InvalidValueException(
          text,
          "is in %s, and the field %s"
              .formatted(amount.unit(), unit.isEmpty() ? "has no unit" : "is in " + unit));
    }
    return number;
  }

  /** Reads a time or, if a day is wanted and the text has no time of day, a day. */
  public String time(String text, boolean wantsDay) {
    ParsedTime time = ParsedTime.read(text);
    LocalDate day = time == null ? null : dayOf(text, time);
    if (time == null || day == null) {
      throw new InvalidValueException(
          text.replaceFirst("(?<=.)\\[[^\\[]*\\]$", ""),
          time != null && time.isOrderOpen() && isDayFirst.isPresent()
              ? "is not a date with the " + (isDayFirst.get() ? "day" : "month") + " first"
              : wantsDay
                  ? "is not a date such as 2026-01-31"
                  : "is not a time such as 2026-01-31T09:00:00Z");
    }
    if (wantsDay && time.isWholeDay()) {
      return day.toString();
    }
    if (time.time() != null && time.zone() == null && zone.isEmpty()) {
      throw new InvalidValueException(
          text, "is not a time such as 2026-01-31T09:00:00Z, since it names no zone");
    }
    return time.toInstant(day, zone.orElse(ZoneOffset.UTC)).toString();
  }

  private @Nullable LocalDate dayOf(String text, ParsedTime time) {
    if (isDayFirst.isPresent()) {
      return time.day(isDayFirst.get());
    }
    LocalDate dayFirst = time.day(true);
    LocalDate monthFirst = time.day(false);
    if (dayFirst != null && monthFirst != null && !dayFirst.equals(monthFirst)) {
      throw new InvalidValueException(
          text,
          "could be %s or %s. Write one of those, or give the order (--date-order)"
              .formatted(dayFirst, monthFirst));
    }
    return dayFirst != null ? dayFirst : monthFirst;
  }
}
