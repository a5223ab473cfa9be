package dev.boardwire.server.asking.channelroutes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class MongoFilterTest {
  private static final List<String> WORDS = List.of("a", "b", "c", "d");

  /** A channel with tags, and with one team or none. */
  private record Model(List<String> tags, List<String> team) {
    JsonNode toJson() {
      return JsonMapper.shared()
          .valueToTree(
              Map.of(
                  "tags",
                  tags,
                  "metadata",
                  team.isEmpty() ? Map.of() : Map.of("team", team.get(0))));
    }
  }

  private record Filter(Map<String, ?> written, Predicate<Model> meaning) {}

  private final Random random = new Random(11);

  private List<String> someWords(int max) {
    return Stream.generate(() -> WORDS.get(random.nextInt(WORDS.size())))
        .limit(random.nextInt(max + 1))
        .toList();
  }

  private Filter anyFilter(int depth) {
    if (depth > 0 && random.nextBoolean()) {
      Filter one = anyFilter(depth - 1);
      Filter other = anyFilter(depth - 1);
      List<?> both = List.of(one.written(), other.written());
      return random.nextBoolean()
          ? new Filter(Map.of("$and", both), one.meaning().and(other.meaning()))
          : new Filter(Map.of("$or", both), one.meaning().or(other.meaning()));
    }
    boolean onTags = random.nextBoolean();
    BiFunction<Object, Predicate<List<String>>, Filter> leaf =
        (operand, test) ->
            new Filter(
                Map.of(onTags ? "tags" : "metadata.team", operand),
                model -> test.test(onTags ? model.tags() : model.team()));
    String word = WORDS.get(random.nextInt(WORDS.size()));
    List<String> words = someWords(3);
    boolean exists = random.nextBoolean();
    return switch (random.nextInt(13)) {
      case 6 ->
          leaf.apply(
              Map.of("$gt", word),
              held -> held.stream().anyMatch(each -> each.compareTo(word) > 0));
      case 7 ->
          leaf.apply(
              Map.of("$gte", word),
              held -> held.stream().anyMatch(each -> each.compareTo(word) >= 0));
      case 8 ->
          leaf.apply(
              Map.of("$lt", word),
              held -> held.stream().anyMatch(each -> each.compareTo(word) < 0));
      case 9 ->
          leaf.apply(
              Map.of("$not", Map.of("$lte", word)),
              held -> held.stream().noneMatch(each -> each.compareTo(word) <= 0));
      case 10 ->
          leaf.apply(
              Map.of("$regex", "^(A|" + word + ")$", "$options", "i"),
              held -> held.contains("a") || held.contains(word));
      case 11 -> leaf.apply(Map.of("$gt", 0), held -> false);
      case 0 -> leaf.apply(word, held -> held.contains(word));
      case 1 -> leaf.apply(Map.of("$eq", word), held -> held.contains(word));
      case 2 -> leaf.apply(Map.of("$ne", word), held -> !held.contains(word));
      case 3 -> leaf.apply(Map.of("$in", words), held -> !Collections.disjoint(held, words));
      case 4 -> leaf.apply(Map.of("$nin", words), held -> Collections.disjoint(held, words));
      case 5 ->
          leaf.apply(Map.of("$all", words), held -> !words.isEmpty() && held.containsAll(words));
      default ->
          leaf.apply(Map.of("$exists", exists), held -> exists == (onTags || !held.isEmpty()));
    };
  }

  private static Predicate<JsonNode> compile(Object filter) {
    return MongoFilter.compile(JsonMapper.shared().valueToTree(filter));
  }

  @Test
  void randomFiltersMatchWhatTheirPlainMeaningDoes() {
    for (int round = 0; round < 5000; round++) {
      Filter filter = anyFilter(3);
      Model model = new Model(someWords(3), someWords(1));

      assertThat(compile(filter.written()).test(model.toJson()))
          .as("%s on %s", filter.written(), model)
          .isEqualTo(filter.meaning().test(model));
    }
  }

  @Test
  void aThousandConditionsAreTakenAndOneMoreIsNot() {
    JsonNode document = new Model(List.of("a"), List.of()).toJson();

    assertThat(
            compile(Map.of("tags", Map.of("$in", Collections.nCopies(1000, "a")))).test(document))
        .isTrue();
    assertThatThrownBy(() -> compile(Map.of("tags", Map.of("$in", Collections.nCopies(1001, "a")))))
        .hasMessageContaining("at most 1000");
  }

  @Test
  void patternThatWouldBacktrackForEverIsAnsweredAndOneThatWouldGrowIsRefused() {
    JsonNode document = new Model(List.of("a".repeat(5000) + "!"), List.of()).toJson();
    assertThat(compile(Map.of("tags", Map.of("$regex", "^(a+)+$"))).test(document)).isFalse();
    assertThatThrownBy(() -> compile(Map.of("tags", Map.of("$regex", "((a{999}){999}){999}"))))
        .hasMessageContaining("repetitions");
    assertThatThrownBy(() -> compile(Map.of("tags", Map.of("$regex", "(a)\\1"))))
        .hasMessageContaining("is not an RE2 expression");
  }
}
