package dev.boardwire.server.asking.pages;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class WordDiffTest {
  private static String without(WordDiff.Kind kind, List<WordDiff.Span> spans) {
    return spans.stream()
        .filter(span -> span.kind() != kind)
        .map(WordDiff.Span::text)
        .collect(joining());
  }

  private static String randomText(Random random, int pieces) {
    return random
        .ints(pieces, 0, 6)
        .mapToObj(List.of("a", "b", "10", " ", " ", "\n")::get)
        .collect(joining());
  }

  @Test
  void bothTextsCanBeReadFromTheSpansWhateverTheirSize() {
    Random random = new Random(3);
    for (int round = 0; round < 1000; round++) {
      int pieces = round % 250 == 0 ? 100_000 : 30;
      String earlier = randomText(random, random.nextInt(pieces));
      String later = randomText(random, random.nextInt(pieces));

      List<WordDiff.Span> spans = new WordDiff().compare(earlier, later);

      assertThat(without(WordDiff.Kind.ADDED, spans)).isEqualTo(earlier);
      assertThat(without(WordDiff.Kind.REMOVED, spans)).isEqualTo(later);
    }
  }

  @Test
  void oneChangedWordIsFoundInALongText() {
    String half = "word ".repeat(50_000);

    assertThat(new WordDiff().compare(half + "100 " + half, half + "900 " + half))
        .filteredOn(span -> span.kind() != WordDiff.Kind.KEPT)
        .extracting(WordDiff.Span::text)
        .containsExactly("100", "900");
  }
}
