package dev.boardwire.client;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads and writes JSON as plain Java: maps, lists, strings, booleans, null, and exact numbers. */
public final class JsonText {
  private static final int MAX_DEPTH = 200;
  private static final Pattern NUMBER =
      Pattern.compile("-?(?:0|[1-9][0-9]{0,499})(?:\\.[0-9]{1,500})?(?:[eE][-+]?[0-9]{1,3})?");
  private static final String ESCAPES = "\"\\/bfnrt";
  private static final String ESCAPED = "\"\\/\b\f\n\r\t";

  private final String text;
  private int at;

  private JsonText(String text) {
    this.text = text;
  }

  /**
   * Returns a {@code Map} in the order of its keys, a {@code List}, a {@code String}, a {@code
   * BigDecimal}, a {@code Boolean} or null.
   *
   * @throws IllegalArgumentException if it is not one JSON value, or repeats a key. The message
   *     names the place
   */
  public static @Nullable Object parse(String text) {
    JsonText reader = new JsonText(text);
    Object value = reader.value(0);
    reader.skipSpace();
    if (reader.at < text.length()) {
      throw reader.fault();
    }
    return value;
  }

  private IllegalArgumentException fault() {
    String before = text.substring(0, Math.min(at, text.length()));
    return new IllegalArgumentException(
        "It stops being JSON at line %d column %d"
            .formatted(
                1 + before.chars().filter(each -> each == '\n').count(),
                before.length() - before.lastIndexOf('\n')));
  }

  private void skipSpace() {
    while (at < text.length() && " \t\r\n".indexOf(text.charAt(at)) >= 0) {
      at++;
    }
  }

  private boolean take(String word) {
    skipSpace();
    boolean isNext = text.startsWith(word, at);
    at += isNext ? word.length() : 0;
    return isNext;
  }

  private void require(String word) {
    if (!take(word)) {
      throw fault();
    }
  }

  private @Nullable Object value(int depth) {
    if (depth > MAX_DEPTH) {
      throw fault();
    }
    if (take("{")) {
      Map<String, @Nullable Object> members = new LinkedHashMap<>();
      until(
          "}",
          () -> {
            require("\"");
            String key = string();
            if (members.containsKey(key)) {
              throw fault();
            }
            require(":");
            members.put(key, value(depth + 1));
          });
      return members;
    } else if (take("[")) {
      List<@Nullable Object> items = new ArrayList<>();
      until("]", () -> items.add(value(depth + 1)));
      return items;
    } else if (take("\"")) {
      return string();
    } else if (take("true")) {
      return true;
    } else if (take("false")) {
      return false;
    } else if (take("null")) {
      return null;
    }
    Matcher number = NUMBER.matcher(text).region(at, text.length());
    if (!number.lookingAt()) {
      throw fault();
    }
    at = number.end();
    return new BigDecimal(number.group());
  }

  private void until(String end, Runnable item) {
    if (!take(end)) {
      do {
        item.run();
      } while (take(","));
      require(end);
    }
  }

  private char next() {
    if (at >= text.length() || text.charAt(at) < ' ') {
      throw fault();
    }
    return text.charAt(at++);
  }

  private String string() {
    StringBuilder read = new StringBuilder();
    for (char each = next(); each != '"'; each = next()) {
      read.append(each == '\\' ? escaped(next()) : each);
    }
    return read.toString();
  }

  private char escaped(char kind) {
    if (ESCAPES.indexOf(kind) >= 0) {
      return ESCAPED.charAt(ESCAPES.indexOf(kind));
    }
    String digits = kind == 'u' ? new String(new char[] {next(), next(), next(), next()}) : "";
    if (digits.isEmpty() || !digits.chars().allMatch(HexFormat::isHexDigit)) {
      throw fault();
    }
    return (char) HexFormat.fromHexDigits(digits);
  }

  /**
   * Writes a value on one line. Anything but a map, a collection, a number, a boolean or null is
   * its {@code toString}. Characters that cannot be seen are escaped.
   */
  public static String write(@Nullable Object value) {
    StringBuilder json = new StringBuilder();
    write(value, json);
    return json.toString();
  }

  private static void write(@Nullable Object value, StringBuilder json) {
    if (value instanceof Map<?, ?> members) {
      String separator = "";
      json.append('{');
      for (Map.Entry<?, ?> member : members.entrySet()) {
        write(String.valueOf(member.getKey()), json.append(separator));
        write(member.getValue(), json.append(':'));
        separator = ",";
      }
      json.append('}');
    } else if (value instanceof Collection<?> items) {
      String separator = "";
      json.append('[');
      for (Object item : items) {
        write(item, json.append(separator));
        separator = ",";
      }
      json.append(']');
    } else if (value == null || value instanceof Number || value instanceof Boolean) {
      json.append(value instanceof BigDecimal number ? number.toPlainString() : value);
    } else {
      json.append('"');
      value.toString().codePoints().forEach(each -> escape(each, json));
      json.append('"');
    }
  }

  private static void escape(int character, StringBuilder json) {
    int known = character == '/' ? -1 : ESCAPED.indexOf(character);
    if (known >= 0) {
      json.append('\\').append(ESCAPES.charAt(known));
      return;
    }
    switch (Character.getType(character)) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.SURROGATE,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR ->
          Character.toString(character)
              .chars()
              .forEach(unit -> json.append("\\u%04x".formatted(unit)));
      default -> json.appendCodePoint(character);
    }
  }

  /**
   * Returns an object that keeps its order, given each member's name and then its value. Those that
   * are null are left out.
   */
  public static Map<String, Object> object(@Nullable Object... members) {
    Map<String, Object> object = new LinkedHashMap<>();
    for (int index = 0; index < members.length; index += 2) {
      Object value = members[index + 1];
      if (value != null) {
        object.put(String.valueOf(members[index]), value);
      }
    }
    return object;
  }

  /**
   * Returns the members of a value that {@link #parse} gave, which are none unless it is an object.
   */
  @SuppressWarnings("unchecked") // The keys of JSON are strings.
  public static Map<String, Object> membersOf(@Nullable Object value) {
    return value instanceof Map<?, ?> members ? (Map<String, Object>) members : Map.of();
  }
}
