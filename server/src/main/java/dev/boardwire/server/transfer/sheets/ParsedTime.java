package dev.boardwire.server.transfer.sheets;

import com.google.common.base.Strings;
import dev.boardwire.server.content.fields.FieldLiterals;
import dev.boardwire.server.content.fields.InvalidValueException;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A day or a time as people write it, before it is known whether the day or the month comes first.
 *
 * @param first the month, unless the order is open and turns out to be day first
 * @param time null for a day alone
 */
public record ParsedTime(
    int year,
    int first,
    int second,
    boolean isOrderOpen,
    boolean hasShortYear,
    @Nullable LocalTime time,
    @Nullable ZoneOffset offset) {
  private static final int MAX_LENGTH = 64;

  /** A year of two digits is from 1950 to 2049. */
  private static final int PIVOT = 50;

  private static final String TIME =
      "(?:(?:T|,? +)(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(?::(?<seconds>[0-9]{2})(?:[.,](?<fraction>[0-9]{1,9}))?)?(?:[ \u202F]?(?<half>[ap]m))? ?(?<zone>Z|UTC|GMT|[-+][0-9]{2}(?::?[0-9]{2})?)?)?";
  private static final String WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?";
  private static final Pattern YEAR_FIRST =
      pattern("(?<year>[0-9]{4})([-/.])(?<first>[0-9]{1,2})\\2(?<second>[0-9]{1,2})");

  /**
   * Matches a date that ends with its year. With dots, a short year needs two digits throughout, or
   * it could be a version.
   */
  private static final Pattern YEAR_LAST =
      pattern(
          "(?![0-9]\\.[0-9]+\\.[0-9]{2}$|[0-9]+\\.[0-9]\\.[0-9]{2}$)(?<first>[0-9]{1,2})([-/.])(?<second>[0-9]{1,2})\\2(?<year>[0-9]{4}|[0-9]{2})");

  private static final List<Pattern> FORMS =
      List.of(
          YEAR_FIRST,
          YEAR_LAST,
          pattern(
              WEEKDAY
                  + "(?<second>[0-9]{1,2})(?:st|nd|rd|th|\\.)?[-/ ](?<first>[a-z]{3,9})\\.?,?[-/ ](?<year>[0-9]{4}|[0-9]{2})"),
          pattern(
              WEEKDAY
                  + "(?<first>[a-z]{3,9})\\.? (?<second>[0-9]{1,2})(?:st|nd|rd|th)?,? (?<year>[0-9]{4})"));

  private static Pattern pattern(String day) {
    return Pattern.compile(day + TIME, Pattern.CASE_INSENSITIVE);
  }

  /** Returns null if it has none of the forms. */
  public static @Nullable ParsedTime read(String text) {
    try {
      // The two forms that exports have are read without a pattern.
      if (FieldLiterals.looksLikeDate(text)
          || (text.length() == 20
              && text.endsWith("Z")
              && text.charAt(10) == 'T'
              && text.charAt(13) == ':'
              && text.charAt(16) == ':')) {
        LocalDate day = FieldLiterals.date(text.substring(0, 10));
        LocalTime time =
            text.length() == 10
                ? null
                : LocalTime.of(
                    Integer.parseInt(text, 11, 13, 10),
                    Integer.parseInt(text, 14, 16, 10),
                    Integer.parseInt(text, 17, 19, 10));
        return new ParsedTime(
            day.getYear(),
            day.getMonthValue(),
            day.getDayOfMonth(),
            false,
            false,
            time,
            time == null ? null : ZoneOffset.UTC);
      }
      for (Pattern form : text.length() > MAX_LENGTH ? List.<Pattern>of() : FORMS) {
        Matcher parts = form.matcher(text);
        if (parts.matches()) {
          return of(parts, form.equals(YEAR_LAST));
        }
      }
      return null;
    } catch (DateTimeException | NumberFormatException | InvalidValueException impossible) {
      return null;
    }
  }

  private static ParsedTime of(Matcher parts, boolean isOrderOpen) {
    int year = Integer.parseInt(parts.group("year"));
    boolean isShort = parts.group("year").length() == 2;
    String zone = parts.group("zone");
    return new ParsedTime(
        isShort ? year + (year < PIVOT ? 2000 : 1900) : year,
        numberOf(parts.group("first")),
        Integer.parseInt(parts.group("second")),
        isOrderOpen,
        isShort,
        parts.group("hour") == null ? null : timeOf(parts),
        zone == null
            ? null
            : Character.isLetter(zone.charAt(0)) ? ZoneOffset.UTC : ZoneOffset.of(zone));
  }

  private static int numberOf(String month) {
    return Character.isDigit(month.charAt(0))
        ? Integer.parseInt(month)
        : Stream.of(Month.values())
            .filter(each -> each.name().startsWith(month.toUpperCase(Locale.ROOT)))
            .mapToInt(Month::getValue)
            .findAny()
            .orElse(0);
  }

  private static LocalTime timeOf(Matcher parts) {
    int hour = Integer.parseInt(parts.group("hour"));
    if (parts.group("half") != null && hour <= 12) {
      hour = hour % 12 + (parts.group("half").equalsIgnoreCase("pm") ? 12 : 0);
    }
    return LocalTime.of(
        hour,
        Integer.parseInt(parts.group("minute")),
        Integer.parseInt(Objects.requireNonNullElse(parts.group("seconds"), "0")),
        Integer.parseInt(Strings.padEnd(Strings.nullToEmpty(parts.group("fraction")), 9, '0')));
  }

  /** Returns null if there is no such day in that order. */
  @Nullable
  public LocalDate day(boolean isDayFirst) {
    int month = isOrderOpen && isDayFirst ? second : first;
    int day = isOrderOpen && isDayFirst ? first : second;
    return year > 0 && month >= 1 && month <= 12 && YearMonth.of(year, month).isValidDay(day)
        ? LocalDate.of(year, month, day)
        : null;
  }

  /** A spreadsheet writes a plain day as its midnight, with no zone. */
  boolean isWholeDay() {
    return time == null || (offset == null && time.equals(LocalTime.MIDNIGHT));
  }

  public Instant toInstant(LocalDate day, ZoneId zone) {
    return day.atTime(Objects.requireNonNullElse(time, LocalTime.MIDNIGHT))
        .atZone(offset != null ? offset : zone)
        .toInstant();
  }
}
