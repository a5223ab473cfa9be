package dev.boardwire.server.content.fields;

import com.google.common.base.CharMatcher;
import dev.boardwire.server.content.written.CellWords;
import dev.boardwire.server.platform.Times;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the one way in which the API writes each type as text, and returns its normal form. */
public final class FieldLiterals {
  private static final int MAX_DIGITS = 100;
  private static final int MAX_URL_CHARACTERS = 16_384;
  private static final int MAX_EMAIL_CHARACTERS = 254;
  private static final int MINUTES_IN_TWO_DAYS = 48 * 60;
  private static final CharMatcher PLAIN_NUMBER =
      CharMatcher.anyOf("0123456789.-+eE").precomputed();
  private static final Pattern TIME_RANGE =
      Pattern.compile("([0-9]{1,2}):([0-5][0-9])\\s*[-–—]\\s*([0-9]{1,2}):([0-5][0-9])");
  private static final Pattern EMAIL = Pattern.compile("[^@\\s\\p{Cc}<>,;]+@[^@\\s\\p{Cc}<>,;]+");
  private static final Pattern URL = Pattern.compile("(?i)https?://[^\\s\\p{Cc}/?#][^\\s\\p{Cc}]*");

  private FieldLiterals() {}

  /** Tells whether a text has only the characters of a number as the API writes it. */
  static boolean isPlainNumber(String text) {
    return PLAIN_NUMBER.matchesAllOf(text)
        && !text.endsWith("-")
        && text.indexOf('.') == text.lastIndexOf('.');
  }

  /** Tells whether a text has the shape of a day, or of a time in UTC, as the API writes them. */
  static boolean isPlainTime(String text) {
    return looksLikeDate(text)
        || (text.endsWith("Z") && text.indexOf('T') == 10 && looksLikeDate(text.substring(0, 10)));
  }

  static String integer(String text) {
    try {
      return Long.toString(Long.parseLong(text));
    } catch (NumberFormatException notPlain) {
      try {
        return Long.toString(decimal(text).longValueExact());
      } catch (InvalidValueException | ArithmeticException exception) {
        throw new InvalidValueException(text, "is not a whole number of at most 64 bits");
      }
    }
  }

  public static BigDecimal decimal(String text) {
    try {
      // Parsing a very long number is slow, and so is writing out a large exponent.
      if (text.length() <= 3 * MAX_DIGITS) {
        BigDecimal number = new BigDecimal(text);
        if (number.scale() <= MAX_DIGITS
            && (long) number.precision() - number.scale() <= MAX_DIGITS) {
          return number;
        }
      }
    } catch (NumberFormatException exception) {
      throw new InvalidValueException(text, "is not a number such as -3.75");
    }
    throw new InvalidValueException(
        text, "has over " + MAX_DIGITS + " digits on one side of its point");
  }

  public static boolean flag(String text) {
    return text.equals("1")
        || (!text.equals("0")
            && CellWords.flagOf(text)
                .orElseThrow(() -> new InvalidValueException(text, "is not true or false")));
  }

  public static boolean looksLikeDate(String text) {
    return text.length() == 10 && text.charAt(4) == '-' && text.charAt(7) == '-';
  }

  public static LocalDate date(String text) {
    try {
      if (looksLikeDate(text)
          && Character.isDigit(text.charAt(0))
          && !text.startsWith("0000")
          && text.indexOf('+') < 0) {
        return LocalDate.of(
            Integer.parseInt(text, 0, 4, 10),
            Integer.parseInt(text, 5, 7, 10),
            Integer.parseInt(text, 8, 10, 10));
      }
    } catch (DateTimeException | NumberFormatException unreadable) {
      // It is refused below, like one of another shape.
    }
    throw new InvalidValueException(text, "is not a day such as 2026-01-31");
  }

  /** Takes a time with its offset, or a day, which stands for its start in UTC. */
  public static Instant time(String text) {
    try {
      Instant time =
          looksLikeDate(text)
              ? date(text).atStartOfDay(ZoneOffset.UTC).toInstant()
              : OffsetDateTime.parse(text).toInstant();
      if (Times.isValid(Times.toTimestamp(time))) {
        return time.truncatedTo(ChronoUnit.MICROS);
      }
    } catch (DateTimeException unreadable) {
      // It is refused below, like one that is out of range.
    }
    throw new InvalidValueException(text, "is not a time such as 2026-01-31T09:00:00Z");
  }

  /** Takes a day, or a time that is the start of one in UTC, so that nothing is lost. */
  static LocalDate wholeDay(String text) {
    String midnight = "T00:00:00Z";
    return date(
        text.endsWith(midnight) ? text.substring(0, text.length() - midnight.length()) : text);
  }

  /** The normal form has a fixed width, and so sorts by start and then by end. */
  static String timeRange(String text) {
    Matcher parts = TIME_RANGE.matcher(text);
    if (!parts.matches()) {
      throw new InvalidValueException(text, "is not a time range such as 21:00-29:30");
    }
    int start = Integer.parseInt(parts.group(1)) * 60 + Integer.parseInt(parts.group(2));
    int end = Integer.parseInt(parts.group(3)) * 60 + Integer.parseInt(parts.group(4));
    if (end <= start || end > MINUTES_IN_TWO_DAYS) {
      throw new InvalidValueException(
          text, "must end after it starts, and by 48:00. 02:00 on the next day is 26:00");
    }
    return String.format(
        Locale.ROOT, "%02d:%02d-%02d:%02d", start / 60, start % 60, end / 60, end % 60);
  }

  static String email(String text) {
    if (text.length() > MAX_EMAIL_CHARACTERS || !EMAIL.matcher(text).matches()) {
      throw new InvalidValueException(text, "is not an e-mail address");
    }
    return text;
  }

  static String url(String text) {
    if (text.length() > MAX_URL_CHARACTERS || !URL.matcher(text).matches()) {
      throw new InvalidValueException(text, "is not an http or https address");
    }
    return text;
  }
}
