package dev.boardwire.server.content.fields;

import static java.util.Objects.requireNonNull;

import dev.boardwire.v1.FieldType;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A time or a day that is named from the present, such as {@code now}, {@code now-2h} or {@code
 * today+3d}. Days and longer units go by the calendar.
 *
 * @param isDay whether it is a day, and not a time
 */
public record RelativeTime(boolean isDay, int amount, ChronoUnit unit) {
  private static final Pattern WRITTEN =
      Pattern.compile("(now|today|date)(?: ?([+-]) ?([0-9]{1,4})(m|h|d|w|mo))?");
  private static final Map<String, ChronoUnit> UNITS =
      Map.of(
          "m",
          ChronoUnit.MINUTES,
          "h",
          ChronoUnit.HOURS,
          "d",
          ChronoUnit.DAYS,
          "w",
          ChronoUnit.WEEKS,
          "mo",
          ChronoUnit.MONTHS);

  public static Optional<RelativeTime> parse(String text) {
    Matcher parts = WRITTEN.matcher(text.strip());
    if (!parts.matches()) {
      return Optional.empty();
    }
    boolean isDay = !parts.group(1).equals("now");
    return Optional.of(
        parts.group(2) == null
            ? new RelativeTime(isDay, 0, ChronoUnit.DAYS)
            : new RelativeTime(
                isDay,
                Integer.parseInt(parts.group(2) + parts.group(3)),
                requireNonNull(UNITS.get(parts.group(4)))));
  }

  /** Returns it as the API writes a day or a time. */
  public String at(Instant now, ZoneId zone) {
    ZonedDateTime time = now.atZone(zone).plus(amount, unit);
    return isDay
        ? time.toLocalDate().toString()
        : time.toInstant().truncatedTo(ChronoUnit.SECONDS).toString();
  }

  /**
   * Returns a day or a time as a value of a temporal field: the day of a time, or the start of a
   * day.
   */
  public static String fit(String written, FieldType type, ZoneId zone) {
    if (FieldLiterals.looksLikeDate(written)) {
      return type == FieldType.FIELD_TYPE_DATE
          ? written
          : FieldLiterals.date(written).atStartOfDay(zone).toInstant().toString();
    }
    return type == FieldType.FIELD_TYPE_DATE
        ? LocalDate.ofInstant(FieldLiterals.time(written), zone).toString()
        : written;
  }
}
