package dev.boardwire.server.boards.search;

import dev.boardwire.server.platform.Texts;
import java.util.List;

/** Cuts the part of a text that shows why it was found. */
final class Excerpts {
  private static final int CHARACTERS = 160;
  private static final int LEAD = 60;
  private static final int STRIDE = 2000;

  /** More than a word of a query can have. */
  private static final int OVERLAP = 400;

  private Excerpts() {}

  /** Places in the searched form are not those in the text, so the match is closed in on. */
  static String of(String text, List<String> words) {
    for (int start = 0; start < text.length(); start += STRIDE) {
      int high = Math.min(text.length(), start + STRIDE + OVERLAP);
      if (hasAny(text.substring(start, high), words)) {
        int low = start;
        while (high - low > 1) {
          int middle = (low + high) >>> 1;
          if (hasAny(text.substring(start, middle), words)) {
            high = middle;
          } else {
            low = middle;
          }
        }
        return from(text, high - LEAD, high);
      }
    }
    return Texts.line(text, CHARACTERS);
  }

  private static boolean hasAny(String text, List<String> words) {
    String searched = SearchTokenizer.join(SearchTokenizer.of(text));
    return words.stream().map(SearchTokenizer::needleOf).anyMatch(searched::contains);
  }

  private static String from(String text, int start, int matchEnd) {
    if (start <= 0) {
      return Texts.line(text, CHARACTERS);
    }
    int space = text.indexOf(' ', start);
    return "…"
        + Texts.line(
            text.substring(space >= 0 && space < matchEnd - LEAD / 2 ? space : start),
            CHARACTERS - 1);
  }
}
