package dev.boardwire.server.platform;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import com.google.common.base.Throwables;
import com.google.common.collect.Lists;
import dev.boardwire.v1.Card;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;

/** Checks and shortens users' text. */
public final class Texts {
  private static final Pattern BREAKS = Pattern.compile("[\\s\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]+");

  private static final Pattern HEAPED_MARKS =
      Pattern.compile("([\\p{M}\\uFF9E\\uFF9F]{30})[\\p{M}\\uFF9E\\uFF9F]+");

  private Texts() {}

  /**
   * Returns the first line of the deepest cause that says anything. A cut connection's says
   * nothing.
   */
  public static String causeOf(Throwable failure) {
    return Lists.reverse(Throwables.getCausalChain(failure)).stream()
        .flatMap(cause -> Strings.nullToEmpty(cause.getMessage()).lines())
        .findFirst()
        .orElse(failure.getClass().getSimpleName());
  }

  /**
   * Drops marks beyond 30 on one letter, since the time to put them in order grows with their
   * square.
   */
  public static String normalize(CharSequence text, Normalizer.Form form) {
    return Normalizer.normalize(
        CharMatcher.ascii().matchesAllOf(text) ? text : HEAPED_MARKS.matcher(text).replaceAll("$1"),
        form);
  }

  /** Returns at most that many characters, never half of one. */
  public static String cut(String text, int characters) {
    return text.length() <= characters || text.codePointCount(0, text.length()) <= characters
        ? text
        : text.substring(0, text.offsetByCodePoints(0, characters));
  }

  /** Returns the longest start that takes at most that many bytes of UTF-8. */
  public static String cutToBytes(String text, int bytes) {
    if (text.length() <= bytes / 3) {
      return text;
    }
    CharBuffer characters = CharBuffer.wrap(text);
    UTF_8.newEncoder().encode(characters, ByteBuffer.allocate(bytes), true);
    return text.substring(0, characters.position());
  }

  /**
   * Returns the text on one line with no control characters, and its end left out if it is long.
   */
  public static String line(String text, int characters) {
    String whole = text.strip();
    String start = cut(whole, 4 * characters);
    String line = BREAKS.matcher(start).replaceAll(" ").strip();
    return start.equals(whole) && cut(line, characters).equals(line)
        ? line
        : cut(line, characters - 1) + "…";
  }

  /** Returns all of a text on one line, so that it cannot pass for the lines of other things. */
  public static String line(String text) {
    return BREAKS.matcher(text).replaceAll(" ").strip();
  }

  /** Tells whether the database and protobuf would both keep it as it is. */
  public static boolean isStorable(String text) {
    for (int index = 0; index < text.length(); ) {
      int point = text.codePointAt(index);
      if (!isStorable(point)) {
        return false;
      }
      index += Character.charCount(point);
    }
    return true;
  }

  private static boolean isStorable(int point) {
    return point != 0 && (point < Character.MIN_SURROGATE || point > Character.MAX_SURROGATE);
  }

  /**
   * Returns a text without what PostgreSQL and protobuf would not keep: NUL, and halves of
   * surrogate pairs.
   */
  public static String storable(String text) {
    if (isStorable(text)) {
      return text;
    }
    int[] kept = text.codePoints().filter(Texts::isStorable).toArray();
    return new String(kept, 0, kept.length);
  }

  /** Returns the start of a name in quotes, for a message. */
  public static String quote(String text) {
    return '"' + line(text, 60) + '"';
  }

  public static void require(String field, String text) {
    if (text.isBlank()) {
      throw Refusal.invalid(field, "must not be empty");
    }
  }

  /** Returns the title of a card's copy, or the name of a board's. */
  public static String nameOfCopy(String name) {
    String mark = " (copy)";
    return cut(
            name,
            (int) Limits.rulesOf(Card.getDescriptor().findFieldByName("title")).getMaxLen()
                - mark.length())
        + mark;
  }

  /** Returns a size for a person to read, such as "1.5 MiB". */
  public static String ofBytes(long bytes) {
    if (bytes < Limits.KIBIBYTE) {
      return bytes + (bytes == 1 ? " byte" : " bytes");
    }
    boolean isSmall = bytes < Limits.MEBIBYTE;
    return String.format(
        Locale.ROOT,
        "%.1f %s",
        (double) bytes / (isSmall ? Limits.KIBIBYTE : Limits.MEBIBYTE),
        isSmall ? "KiB" : "MiB");
  }
}
