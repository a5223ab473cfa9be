package dev.boardwire.admin.output;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jline.utils.WCWidth;

/** Makes stored text safe for a terminal, and measures it in the terminal's cells. */
public final class TerminalText {
  /** Controls, line separators, and the marks that reverse the text after them. */
  static final Pattern UNSAFE =
      Pattern.compile("[\\p{Cc}\\u2028\\u2029\\u202A-\\u202E\\u2066-\\u2069]");

  private static final Pattern BREAKS = Pattern.compile("[\\t\\r\\n\\u2028\\u2029]+");
  private static final Pattern GRAPHEME = Pattern.compile("\\X");
  private static final char EMOJI_STYLE = '\uFE0F';

  private TerminalText() {}

  /** Returns the text on one line, with a visible mark in place of each control character. */
  public static String clean(String text) {
    return UNSAFE.matcher(BREAKS.matcher(text).replaceAll(" ")).replaceAll("\uFFFD");
  }

  public static int width(String text) {
    return graphemes(text).mapToInt(TerminalText::widthOfGrapheme).sum();
  }

  private static Stream<String> graphemes(String text) {
    return GRAPHEME.matcher(text).results().map(MatchResult::group);
  }

  private static int widthOfGrapheme(String grapheme) {
    int first = grapheme.codePointAt(0);
    boolean isFlag = first >= 0x1F1E6 && first <= 0x1F1FF;
    return isFlag || grapheme.indexOf(EMOJI_STYLE) > 0 ? 2 : Math.max(0, WCWidth.wcwidth(first));
  }

  /** Returns the longest start of the text that fits. */
  private static String start(String text, int cells) {
    StringBuilder start = new StringBuilder();
    int used = 0;
    for (Iterator<String> each = graphemes(text).iterator(); each.hasNext(); ) {
      String grapheme = each.next();
      used += widthOfGrapheme(grapheme);
      if (used > cells) {
        break;
      }
      start.append(grapheme);
    }
    return start.toString();
  }

  /** Returns the text, or its start and an ellipsis, in at most that many cells. */
  public static String cut(String text, int cells) {
    return start(text, cells).length() == text.length()
        ? text
        : start(text, cells - 1).stripTrailing() + "…";
  }

  public static String pad(String text, int cells) {
    return text + " ".repeat(Math.max(0, cells - width(text)));
  }

  /** Breaks text into lines of at least two cells, at spaces where there are any. */
  public static List<String> wrap(String text, int cells, int maxLines) {
    List<String> lines = new ArrayList<>();
    String rest = text.strip();
    while (lines.size() < maxLines - 1) {
      String line = start(rest, cells);
      if (line.length() == rest.length() || line.isEmpty()) {
        break;
      }
      int space = rest.lastIndexOf(' ', line.length());
      int end = space > line.length() / 3 ? space : line.length();
      lines.add(rest.substring(0, end).stripTrailing());
      rest = rest.substring(end).stripLeading();
    }
    lines.add(cut(rest, cells));
    return lines;
  }

  public static String quote(String text) {
    return '"' + cut(clean(text), 60) + '"';
  }

  public static String count(long number, String noun) {
    return number + " " + (number == 1 ? noun : pluralOf(noun));
  }

  private static String pluralOf(String noun) {
    if (noun.matches(".*[^aeiou]y")) {
      return noun.substring(0, noun.length() - 1) + "ies";
    }
    return noun + (noun.matches(".*(s|x|ch|sh)") ? "es" : "s");
  }
}
