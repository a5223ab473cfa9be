package dev.boardwire.server.asking.pages;

import com.github.difflib.DiffUtils;
import com.github.difflib.patch.AbstractDelta;
import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * Compares texts word by word. One instance serves one page, and bounds the work that it does for
 * all its texts.
 */
final class WordDiff {
  /** A stretch of text, which is in both versions, only in the earlier, or only in the later. */
  record Span(Kind kind, String text) {}

  enum Kind {
    KEPT,
    REMOVED,
    ADDED
  }

  private static final CharMatcher SPACE = CharMatcher.whitespace();
  private static final Pattern WORD = Pattern.compile("\\s++|\\S++");
  private static final Pattern LINE = Pattern.compile("[^\\n]*+\\n|[^\\n]++");

  /** Comparing takes time by the square of the number of pieces. */
  private long stepsLeft = 10_000_000;

  /**
   * Returns spans from which both texts can be read. What is too much for words is compared by
   * lines, or else not at all.
   */
  List<Span> compare(String earlier, String later) {
    // Only whole words count as common.
    int start = SPACE.lastIndexIn(Strings.commonPrefix(earlier, later)) + 1;
    String tail = Strings.commonSuffix(earlier.substring(start), later.substring(start));
    int end = SPACE.matchesAnyOf(tail) ? tail.length() - SPACE.indexIn(tail) : 0;
    List<Span> spans = new ArrayList<>(List.of(new Span(Kind.KEPT, earlier.substring(0, start))));
    spans.addAll(
        compareInPieces(
            earlier.substring(start, earlier.length() - end),
            later.substring(start, later.length() - end)));
    spans.add(new Span(Kind.KEPT, earlier.substring(earlier.length() - end)));
    return spans.stream().filter(span -> !span.text().isEmpty()).toList();
  }

  private List<Span> compareInPieces(String earlier, String later) {
    long maxPieces = (long) Math.sqrt((double) stepsLeft);
    for (Pattern piece : List.of(WORD, LINE)) {
      List<String> one =
          piece.matcher(earlier).results().limit(maxPieces + 1).map(MatchResult::group).toList();
      List<String> other =
          piece.matcher(later).results().limit(maxPieces + 1).map(MatchResult::group).toList();
      long pieces = (long) one.size() + other.size();
      if (pieces <= maxPieces) {
        stepsLeft -= pieces * pieces;
        return spansOf(one, DiffUtils.diff(one, other).getDeltas());
      }
    }
    return List.of(new Span(Kind.REMOVED, earlier), new Span(Kind.ADDED, later));
  }

  private static List<Span> spansOf(List<String> earlier, List<AbstractDelta<String>> deltas) {
    List<Span> spans = new ArrayList<>();
    int position = 0;
    for (AbstractDelta<String> delta : deltas) {
      int start = delta.getSource().getPosition();
      spans.add(new Span(Kind.KEPT, String.join("", earlier.subList(position, start))));
      spans.add(new Span(Kind.REMOVED, String.join("", delta.getSource().getLines())));
      spans.add(new Span(Kind.ADDED, String.join("", delta.getTarget().getLines())));
      position = start + delta.getSource().size();
    }
    spans.add(new Span(Kind.KEPT, String.join("", earlier.subList(position, earlier.size()))));
    return spans;
  }
}
