package dev.boardwire.server.content.written;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** The words that stand for no value, and for true and false. */
public final class CellWords {
  private static final Set<String> EMPTY =
      Set.of(
          "na", "n/a", "n.a.", "#n/a", "nan", "null", "nil", "none", "\\n", "-", "--", "–", "—",
          "?", ".");

  /** Pairs for true and for false. A tick has none for false but the empty cell. */
  private static final List<List<String>> FLAGS =
      List.of(
          List.of("true", "false"),
          List.of("yes", "no"),
          List.of("checked", "unchecked"),
          List.of("x"),
          List.of("✓"),
          List.of("✔"),
          List.of("☑", "☐"));

  private CellWords() {}

  /** Tells whether a cell stands for no value, where a number, a time or a boolean is expected. */
  public static boolean meansEmpty(String cell) {
    return cell.isEmpty()
        || (cell.length() <= 4
            && !Character.isDigit(cell.charAt(cell.length() - 1))
            && EMPTY.contains(cell.toLowerCase(Locale.ROOT)));
  }

  /**
   * Returns the word for true that goes with a word for true or false, or nothing for any other
   * text.
   */
  public static Optional<String> wordForTrue(String text) {
    if (text.length() > "unchecked".length()) {
      return Optional.empty();
    }
    String word = text.toLowerCase(Locale.ROOT);
    return FLAGS.stream().filter(pair -> pair.contains(word)).map(pair -> pair.get(0)).findAny();
  }

  public static Optional<Boolean> flagOf(String text) {
    return wordForTrue(text).map(text::equalsIgnoreCase);
  }
}
