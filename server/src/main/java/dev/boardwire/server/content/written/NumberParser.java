package dev.boardwire.server.content.written;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads numbers as people write them: with either decimal mark, and with groups of thousands. */
final class NumberParser {
  private static final int MAX_LENGTH = 100;
  private static final Pattern WITH_POINT = pattern(",", "\\.");
  private static final Pattern WITH_COMMA = pattern("\\.", ",");
  private static final CharMatcher DIGITS = CharMatcher.inRange('0', '9');
  private static final CharMatcher WIDE = CharMatcher.inRange('（', '９');
  private static final Pattern PHONE = Pattern.compile("\\+[0-9 ]{7,}");
  private static final Pattern BARE_EXPONENT = Pattern.compile("[0-9]+[eE][0-9]+");

  private NumberParser() {}

  private static Pattern pattern(String groupMark, String decimalMark) {
    return Pattern.compile(
        "([-+−]?)([0-9]*|[1-9][0-9]{0,2}([%1$s '’\u00A0\u202F\u2009])[0-9]{3}(?:\\3[0-9]{3})*|[1-9][0-9]?(?:%1$s[0-9]{2})+%1$s[0-9]{3})(?:%2$s([0-9]+))?([eE][-+]?[0-9]{1,2})?"
            .formatted(groupMark, decimalMark));
  }

  /**
   * Returns a number as the API writes it, or null if the text is no number with that decimal mark.
   */
  public static @Nullable String read(String text, char decimalMark) {
    if (text.isEmpty() || text.length() > MAX_LENGTH) {
      return null;
    }
    // Nearly every number in a large file is of the plainest kind.
    int start = text.charAt(0) == '-' ? 1 : 0;
    int end = skipDigits(text, start);
    if (end > start && end == text.length()) {
      return text;
    }
    if (end > start
        && end < text.length() - 1
        && skipDigits(text, end + 1) == text.length()
        && (text.charAt(end) == '.' || text.charAt(end) == ',')) {
      if (text.charAt(end) == decimalMark) {
        return text.replace(',', '.');
      }
      if (text.length() - end != 4) {
        return null;
      }
    }
    Matcher parts = (decimalMark == '.' ? WITH_POINT : WITH_COMMA).matcher(normalize(text));
    if (!parts.matches() || (parts.group(2).isEmpty() && parts.group(4) == null)) {
      return null;
    }
    return (parts.group(1).matches("[-−]") ? "-" : "")
        + DIGITS.retainFrom(parts.group(2))
        + (parts.group(4) == null ? "" : "." + parts.group(4))
        + Strings.nullToEmpty(parts.group(5));
  }

  /** Accountants write -2 as (2) or 2-, and East Asian keyboards type wide digits and signs. */
  private static String normalize(String text) {
    String narrow =
        WIDE.matchesAnyOf(text)
            ? text.chars()
                .mapToObj(
                    each -> Character.toString(WIDE.matches((char) each) ? each - '０' + '0' : each))
                .collect(joining())
            : text;
    if (narrow.startsWith("(") && narrow.endsWith(")")) {
      return "-" + narrow.substring(1, narrow.length() - 1);
    }
    return narrow.endsWith("-") ? "-" + narrow.substring(0, narrow.length() - 1) : narrow;
  }

  private static int skipDigits(String text, int from) {
    int index = from;
    while (index < text.length() && text.charAt(index) >= '0' && text.charAt(index) <= '9') {
      index++;
    }
    return index;
  }

  /**
   * Tells whether text that reads as a number would lose something as one: 007, +4915112345 or
   * 12E3.
   */
  public static boolean isCode(String given) {
    String text = normalize(given);
    int start = text.charAt(0) == '-' || text.charAt(0) == '+' ? 1 : 0;
    return (text.length() > start + 1
            && text.charAt(start) == '0'
            && DIGITS.matches(text.charAt(start + 1)))
        || (text.charAt(0) == '+' && PHONE.matcher(text).matches())
        || ((text.indexOf('E') > 0 || text.indexOf('e') > 0)
            && BARE_EXPONENT.matcher(text).matches());
  }
}
