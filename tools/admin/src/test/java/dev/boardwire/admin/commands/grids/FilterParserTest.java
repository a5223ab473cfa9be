package dev.boardwire.admin.commands.grids;

import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_CONTAINS;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_ENDS_WITH;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_EQ;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_GT;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_GTE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_LT;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_LTE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_NEQ;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_STARTS_WITH;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.client.Where;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.FilterOperator;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FilterParserTest {
  private static final List<String> TEXTS =
      List.of(
          "a",
          "and",
          "or",
          "is",
          "two words",
          "it's",
          "say \"x\"",
          "(",
          "a,b",
          ">=",
          "!",
          "한글",
          "-3.5",
          "");
  private static final Map<FilterOperator, String> SIGNS =
      new TreeMap<>(
          Map.of(
              FILTER_OPERATOR_EQ,
              "=",
              FILTER_OPERATOR_NEQ,
              "!=",
              FILTER_OPERATOR_GT,
              ">",
              FILTER_OPERATOR_GTE,
              ">=",
              FILTER_OPERATOR_LT,
              "<",
              FILTER_OPERATOR_LTE,
              "<=",
              FILTER_OPERATOR_CONTAINS,
              "~",
              FILTER_OPERATOR_STARTS_WITH,
              "^=",
              FILTER_OPERATOR_ENDS_WITH,
              "$="));

  private record Typed(Filter filter, String text) {}

  private final Random random = new Random(1);

  private static Filter parse(String text) {
    return FilterParser.parse(text, key -> key);
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String written(String text) {
    String quote = any(List.of("\"", "'"));
    return text.matches("[\\p{L}0-9.'-]+") && random.nextBoolean()
        ? text
        : quote + text.replace(quote, quote + quote) + quote;
  }

  private Typed randomFilter(int depth) {
    if (depth > 0 && random.nextBoolean()) {
      List<Typed> members =
          Stream.generate(() -> randomFilter(depth - 1)).limit(2 + random.nextInt(2)).toList();
      Filter[] filters = members.stream().map(Typed::filter).toArray(Filter[]::new);
      boolean isAll = random.nextBoolean();
      return new Typed(
          isAll ? Where.all(filters) : Where.any(filters),
          members.stream().map(Typed::text).collect(joining(isAll ? " and " : " OR ", "(", ")")));
    }
    String key = any(TEXTS);
    List<String> values = Stream.generate(() -> any(TEXTS)).limit(1 + random.nextInt(3)).toList();
    FilterOperator operator = any(List.copyOf(SIGNS.keySet()));
    String space = any(List.of("", " "));
    return switch (random.nextInt(5)) {
      case 0 ->
          new Typed(
              Where.text(key).notIn(values),
              written(key)
                  + values.stream()
                      .map(this::written)
                      .collect(joining("," + space, " not in (", ")")));
      case 1 -> new Typed(Where.text(key).isNotEmpty(), written(key) + " is not empty");
      default ->
          new Typed(
              Filter.newBuilder()
                  .setField(key)
                  .setOperator(operator)
                  .addValues(values.get(0))
                  .build(),
              written(key) + space + SIGNS.get(operator) + space + written(values.get(0)));
    };
  }

  @Test
  void readsBackAnyFilterThatIsWrittenOut() {
    for (int round = 0; round < 2000; round++) {
      Typed typed = randomFilter(3);

      assertThat(parse(typed.text())).as(typed.text()).isEqualTo(typed.filter());
    }
  }

  @Test
  void andBindsTighterThanOr() {
    assertThat(parse("a is empty or b in (1) and c in ..2026-01-31"))
        .isEqualTo(
            Where.any(
                Where.text("a").isEmpty(),
                Where.all(
                    Where.text("b").in(List.of("1")),
                    Where.date("c").between(null, LocalDate.of(2026, 1, 31)))));
  }

  @Test
  void mistakeIsNamedWithItsPlace() {
    Map.of(
            "name = two words",
            "\"words\" at character 12",
            "name =",
            "ends, where it needs a value",
            "name = \"open",
            "never closed",
            "(a = 1",
            "needs \")\"",
            "(".repeat(10_000),
            "nested over 32")
        .forEach(
            (text, cause) ->
                assertThatThrownBy(() -> parse(text))
                    .isInstanceOf(CommandException.class)
                    .hasMessageContaining(cause));
  }
}
