package dev.boardwire.server.content.written;

import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A day or a time as people write it, before it is known whether the day or the month comes first.
 *
 * @param first the month, unless the order is open and turns out to be day first
 * @param time null for a day alone
 * @param zone null if it names none
 */
public record ParsedTime(
    int year,
    int first,
    int second,
    boolean isOrderOpen,
    boolean hasShortYear,
    @Nullable LocalTime time,
    @Nullable ZoneId zone) {
  private static final int MAX_LENGTH = 120;

  /** A year of two digits is from 1950 to 2049. */
  private static final int PIVOT = 50;

  private static final String MONTH = "(?<first>\\p{L}[\\p{L}\\p{M}]{1,14})\\.?";
  private static final String DAY = "(?<second>[0-9]{1,2})(?:st|nd|rd|th|er|º|\\.)?";
  private static final String YEAR = "(?<year>[0-9]{4}|[0-9]{2})(?: ?[гrр]\\.)?";

  /** With dots, a short year needs two digits throughout, or it could be a version. */
  private static final Pattern YEAR_LAST =
      pattern(
          "(?![0-9]\\.[0-9]+\\.[0-9]{2}$|[0-9]+\\.[0-9]\\.[0-9]{2}$)(?<first>[0-9]{1,2})([-/]|\\. ?)(?<second>[0-9]{1,2})\\2"
              + YEAR);

  private static final List<Pattern> DAYS =
      List.of(
          pattern("(?<year>[0-9]{4})([-/]|\\. ?)(?<first>[0-9]{1,2})\\2(?<second>[0-9]{1,2})\\.?"),
          YEAR_LAST,
          pattern(DAY + "[-/ ]?(?:de |of )?" + MONTH + ",?[-/ ]?(?:del? )?" + YEAR),
          pattern(MONTH + "[-/ ]" + DAY + ",?[-/ ](?<year>[0-9]{4})"),
          pattern("(?<year>[0-9]{4})\\.?[-/ ]" + MONTH + "[-/ ]" + DAY),
          pattern("(?<year>[0-9]{4})[年년] ?(?<first>[0-9]{1,2})[月월] ?(?<second>[0-9]{1,2})[日일]"));
  private static final Pattern WEEKDAY_FIRST =
      pattern("(\\p{L}[\\p{L}\\p{M}-]+)\\.?,? (?:den )?(.+)");

  /**
   * What stands before the time is a word such as "at", or one such as PM. A zone in square
   * brackets is for a time that names no other.
   */
  private static final Pattern WITH_TIME =
      pattern(
          "(?<day>.*?[0-9.日일])(?:T|,? (?:- )?|(?<=[日일]))(?:(?<before>\\p{L}{1,4}\\.?|a las?) ?)?(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(?::(?<seconds>[0-9]{2})(?:[.,](?<fraction>[0-9]{1,9}))?)?(?: Uhr| ?(?<half>[ap]\\.? ?m\\.?))? ?\\(?(?<name>[A-Z]{1,5})?(?<offset>[-+][0-9]{1,2}(?::?[0-9]{2})?)?\\)?(?: \\([^)]+\\))?");

  private static final Pattern YEAR_AFTER_TIME =
      pattern("(.+ [0-9]{1,2}) ([0-9]{2}:[0-9:]+(?: [A-Z]{3,4})?) ([0-9]{4})( [-+][0-9]{4})?");
  private static final Pattern WITH_ZONE_ID = pattern("(.+)\\[([^\\[]+)\\]");

  /** Each of these is the name of zones that are hours apart. */
  private static final Set<String> AMBIGUOUS_ZONES =
      Set.of("AST", "BST", "CST", "CDT", "GST", "IST", "SST");

  private static final DateTimeFormatter ZONE_NAME = DateTimeFormatter.ofPattern("z", Locale.US);

  private static Pattern pattern(String form) {
    return Pattern.compile(form, Pattern.CASE_INSENSITIVE);
  }

  /** Returns null if it has none of the forms. */
  public static @Nullable ParsedTime read(String text) {
    if (text.length() > MAX_LENGTH || text.length() < "1/1/25".length()) {
      return null;
    }
    try { // The two forms that exports have are read without a pattern.
      if ((text.length() == 10
              || (text.length() == 20
                  && text.endsWith("Z")
                  && text.charAt(10) == 'T'
                  && text.charAt(13) == ':'
                  && text.charAt(16) == ':'))
          && text.charAt(4) == '-'
          && text.charAt(7) == '-'
          && Character.isDigit(text.charAt(0))) {
        LocalTime time =
            text.length() == 10
                ? null
                : LocalTime.of(
                    Integer.parseInt(text, 11, 13, 10),
                    Integer.parseInt(text, 14, 16, 10),
                    Integer.parseInt(text, 17, 19, 10));
        return new ParsedTime(
            Integer.parseInt(text, 0, 4, 10),
            Integer.parseInt(text, 5, 7, 10),
            Integer.parseInt(text, 8, 10, 10),
            false,
            false,
            time,
            time == null ? null : ZoneOffset.UTC);
      }
      Matcher zoned = WITH_ZONE_ID.matcher(text);
      return zoned.matches() ? parse(zoned.group(1), ZoneId.of(zoned.group(2))) : parse(text, null);
    } catch (DateTimeException | NumberFormatException impossible) {
      return null;
    }
  }

  private static @Nullable ParsedTime parse(String given, @Nullable ZoneId zone) {
    String text = CharMatcher.whitespace().trimAndCollapseFrom(given, ' ');
    if (text.indexOf(':') < 0) {
      return ofDay(text, null, zone);
    }
    Matcher unix = YEAR_AFTER_TIME.matcher(text);
    Matcher parts = WITH_TIME.matcher(unix.matches() ? unix.replaceFirst("$1 $3 $2$4") : text);
    return parts.matches()
        ? ofDay(parts.group("day"), timeOf(parts), zoneOf(parts).orElse(zone))
        : null;
  }

  private static @Nullable ParsedTime ofDay(
      String text, @Nullable LocalTime time, @Nullable ZoneId zone) {
    Matcher weekday = WEEKDAY_FIRST.matcher(text);
    ParsedTime day = ofBareDay(text, time, zone);
    return day == null && weekday.matches() && Languages.isWeekday(weekday.group(1))
        ? ofBareDay(weekday.group(2), time, zone)
        : day;
  }

  private static @Nullable ParsedTime ofBareDay(
      String text, @Nullable LocalTime time, @Nullable ZoneId zone) {
    for (Pattern form : DAYS) {
      Matcher parts = form.matcher(text);
      if (parts.matches()) {
        String month = parts.group("first");
        int first =
            Character.isDigit(month.charAt(0)) ? Integer.parseInt(month) : Languages.monthOf(month);
        int year = Integer.parseInt(parts.group("year"));
        boolean isShort = parts.group("year").length() == 2;
        return first < 1
            ? null
            : new ParsedTime(
                isShort ? year + (year < PIVOT ? 2000 : 1900) : year,
                first,
                Integer.parseInt(parts.group("second")),
                form.equals(YEAR_LAST),
                isShort,
                time,
                zone);
      }
    }
    return null;
  }

  private static LocalTime timeOf(Matcher parts) {
    int hour = Integer.parseInt(parts.group("hour"));
    String word = parts.group("half") != null ? parts.group("half") : parts.group("before");
    int half = word == null ? -1 : Languages.halfOf(word);
    return LocalTime.of(
        half >= 0 && hour <= 12 ? hour % 12 + half : hour,
        Integer.parseInt(parts.group("minute")),
        Integer.parseInt(Objects.requireNonNullElse(parts.group("seconds"), "0")),
        Integer.parseInt(Strings.padEnd(Strings.nullToEmpty(parts.group("fraction")), 9, '0')));
  }

  private static Optional<ZoneId> zoneOf(Matcher parts) {
    String name = Strings.nullToEmpty(parts.group("name")).toUpperCase(Locale.ROOT);
    boolean isUniversal = Set.of("", "Z", "UT", "UTC", "GMT").contains(name);
    if (parts.group("offset") != null && isUniversal) {
      return Optional.of(
          ZoneOffset.of(
              parts.group("offset").replaceFirst("^([-+])([0-9](:|[0-9]{2}$))", "$10$2")));
    }
    if (AMBIGUOUS_ZONES.contains(name) || parts.group("offset") != null) {
      throw new DateTimeException("The zone is in doubt");
    }
    return name.isEmpty()
        ? Optional.empty()
        : Optional.of(isUniversal ? ZoneOffset.UTC : ZoneId.from(ZONE_NAME.parse(name)));
  }

  /** Returns null if there is no such day in that order. */
  public @Nullable LocalDate day(boolean isDayFirst) {
    int month = isOrderOpen && isDayFirst ? second : first;
    int day = isOrderOpen && isDayFirst ? first : second;
    return year > 0 && month >= 1 && month <= 12 && YearMonth.of(year, month).isValidDay(day)
        ? LocalDate.of(year, month, day)
        : null;
  }

  /** A spreadsheet writes a plain day as its midnight, with no zone. */
  public boolean isWholeDay() {
    return time == null || (zone == null && time.equals(LocalTime.MIDNIGHT));
  }

  public Instant toInstant(LocalDate day, ZoneId otherwise) {
    return day.atTime(Objects.requireNonNullElse(time, LocalTime.MIDNIGHT))
        .atZone(zone != null ? zone : otherwise)
        .toInstant();
  }
}
