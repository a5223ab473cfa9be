package dev.boardwire.server.platform;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TopicsTest {
  private static final List<String> WORDS = List.of("a", "b", "ab");

  private static String randomPattern(Random random) {
    List<String> words = new ArrayList<>();
    for (int left = 1 + random.nextInt(3); left > 0; left--) {
      int choice = random.nextInt(left == 1 ? 5 : 4);
      words.add(choice < 3 ? WORDS.get(choice) : choice == 3 ? "*" : ">");
    }
    return String.join(".", words);
  }

  private static boolean modelMatches(String pattern, String topic) {
    return topic.matches(pattern.replace(".", "\\.").replace("*", "[^.]+").replace(">", ".+"));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void patternsMatchAndOverlapAsRegularExpressionsDo(long seed) {
    List<String> topics =
        IntStream.rangeClosed(1, 4)
            .boxed()
            .flatMap(length -> Lists.cartesianProduct(Collections.nCopies(length, WORDS)).stream())
            .map(words -> String.join(".", words))
            .toList();
    Random random = new Random(seed);
    for (int round = 0; round < 200; round++) {
      String one = randomPattern(random);
      String other = randomPattern(random);
      Topics.checkPatterns("topics", List.of(one, other));
      List<String> matched = topics.stream().filter(topic -> modelMatches(one, topic)).toList();

      assertThat(topics.stream().filter(topic -> Topics.anyMeets(List.of(one), topic)))
          .as(one)
          .containsExactlyElementsOf(matched);
      assertThat(Topics.anyMeets(List.of(one), other))
          .as(one + " " + other)
          .isEqualTo(matched.stream().anyMatch(topic -> modelMatches(other, topic)));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a.>.b", "a*", "a.b>", "a..b", ".a", "a b"})
  void wildcardsAreWholeWordsInTheirPlaces(String pattern) {
    assertThatThrownBy(() -> Topics.checkPatterns("topics", List.of("fine", pattern)))
        .hasMessageStartingWith("topics[1]: ");
  }
}
