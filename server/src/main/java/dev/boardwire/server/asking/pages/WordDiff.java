package dev.boardwire.server.asking.pages;

import com.github.difflib.DiffUtils;
import com.github.difflib.patch.AbstractDelta;
import com.google.common.collect.Lists;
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

  private static final Pattern WORD = Pattern.compile("\\s++|\\S++");
  private static final Pattern LINE = Pattern.compile("[^\\n]*+\\n|[^\\n]++");

  /** Comparing takes time by the square of the number of pieces. */
  private long stepsLeft = 10_000_000;

  /**
   * Returns spans from which both texts can be read. What is too much for words is compared by
   * lines, or else not at all.
   */
  List<Span> compare(String earlier, String later) {
    for (Pattern piece : List.of(WORD, LINE)) {
      List<String> one = piece.matcher(earlier).results().map(MatchResult::group).toList();
      List<String> other = piece.matcher(later).results().map(MatchResult::group).toList();
      int start = commonStart(one, other);
      int end =
          commonStart(
              Lists.reverse(one.subList(start, one.size())),
              Lists.reverse(other.subList(start, other.size())));
      long pieces = (long) one.size() + other.size() - 2L * (start + end);
      if (pieces * pieces <= stepsLeft) {
        stepsLeft -= pieces * pieces;
        return spansOf(
            one,
            start,
            DiffUtils.diff(
                    one.subList(start, one.size() - end), other.subList(start, other.size() - end))
                .getDeltas());
      }
    }
    return List.of(new Span(Kind.REMOVED, earlier), new Span(Kind.ADDED, later));
  }

  private static int commonStart(List<String> one, List<String> other) {
    int count = 0;
    while (count < one.size() && count < other.size() && one.get(count).equals(other.get(count))) {
      count++;
    }
    return count;
  }

  private static List<Span> spansOf(
      List<String> earlier, int offset, List<AbstractDelta<String>> deltas) {
    List<Span> spans = new ArrayList<>();
    int position = 0;
    for (AbstractDelta<String> delta : deltas) {
      int start = offset + delta.getSource().getPosition();
      spans.add(new Span(Kind.KEPT, String.join("", earlier.subList(position, start))));
      spans.add(new Span(Kind.REMOVED, String.join("", delta.getSource().getLines())));
      spans.add(new Span(Kind.ADDED, String.join("", delta.getTarget().getLines())));
      position = start + delta.getSource().size();
    }
    spans.add(new Span(Kind.KEPT, String.join("", earlier.subList(position, earlier.size()))));
    return spans.stream().filter(span -> !span.text().isEmpty()).toList();
  }
}
