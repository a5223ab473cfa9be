package dev.boardwire.client;

import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_CONTAINS;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_DATE_RANGE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_ENDS_WITH;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_EQ;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_GT;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_GTE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IN;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IS_NOT_NULL;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IS_NULL;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_LT;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_LTE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_NEQ;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_NOT_IN;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_STARTS_WITH;

import dev.boardwire.v1.Filter;
import dev.boardwire.v1.FilterOperator;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads a filter as it is typed, such as {@code island = Dream and (mass >= 5000 or sex is empty)}.
 */
final class FilterReader {

  private static final Pattern TOKEN =
      Pattern.compile(
          "\\s*+(?:\"((?:[^\"]++|\"\")*+)\"|'((?:[^']++|'')*+)'|([!<>^$]=|[=<>~(),])|((?:[^\\s=<>~(),\"'!^$]|[!^$](?!=))(?:[^\\s=<>~(),!^$]++|[!^$](?!=))*+))");
  static final Map<String, FilterOperator> OPERATORS =
      Map.of(
          "=",
          FILTER_OPERATOR_EQ,
          "!=",
          FILTER_OPERATOR_NEQ,
          ">",
          FILTER_OPERATOR_GT,
          ">=",
          FILTER_OPERATOR_GTE,
          "<",
          FILTER_OPERATOR_LT,
          "<=",
          FILTER_OPERATOR_LTE,
          "~",
          FILTER_OPERATOR_CONTAINS,
          "^=",
          FILTER_OPERATOR_STARTS_WITH,
          "$=",
          FILTER_OPERATOR_ENDS_WITH);

  private record Token(String text, boolean isQuoted, boolean isSign, int position) {}

  private final Deque<Token> tokens = new ArrayDeque<>();
  private final UnaryOperator<String> keyOf;

  private FilterReader(String text, UnaryOperator<String> keyOf) {
    this.keyOf = keyOf;
    Matcher token = TOKEN.matcher(text.stripTrailing());
    for (int at = 0; at < token.regionEnd(); at = token.end()) {
      if (!token.region(at, token.regionEnd()).lookingAt()) {
        throw new IllegalArgumentException(
            "The filter has a quote that is never closed, after character " + at);
      }
      String quoted =
          token.group(1) != null
              ? token.group(1).replace("\"\"", "\"")
              : token.group(2) != null ? token.group(2).replace("''", "'") : null;
      tokens.add(
          new Token(
              quoted != null ? quoted : token.group().strip(),
              quoted != null,
              token.group(3) != null,
              token.end() - token.group().stripLeading().length() + 1));
    }
  }

  /** The function finds the key of a column as it was named. */
  static Filter parse(String text, UnaryOperator<String> keyOf) {
    FilterReader parser = new FilterReader(text, keyOf);
    Filter filter = parser.anyOf(0);
    if (!parser.tokens.isEmpty()) {
      throw parser.expected("\"and\" or \"or\", and quotes around a value with spaces");
    }
    return filter;
  }

  private Filter anyOf(int depth) {
    if (depth > Where.MOST_DEPTH) {
      throw new IllegalArgumentException(
          "The filter has brackets nested over " + Where.MOST_DEPTH + " deep");
    }
    return joined("or", Where::any, () -> joined("and", Where::all, () -> single(depth)));
  }

  private Filter joined(String word, Function<Filter[], Filter> group, Supplier<Filter> member) {
    List<Filter> members = new ArrayList<>();
    do {
      members.add(member.get());
    } while (take(word));
    return members.size() == 1 ? members.get(0) : group.apply(members.toArray(Filter[]::new));
  }

  private Filter single(int depth) {
    if (take("(")) {
      Filter inner = anyOf(depth + 1);
      require(")");
      return inner;
    }
    String key = keyOf.apply(word("a column"));
    if (take("is")) {
      FilterOperator operator = take("not") ? FILTER_OPERATOR_IS_NOT_NULL : FILTER_OPERATOR_IS_NULL;
      require("empty");
      return condition(key, operator, List.of());
    }
    if (take("not")) {
      require("in");
      require("(");
      return condition(key, FILTER_OPERATOR_NOT_IN, list());
    }
    if (take("in")) {
      return take("(")
          ? condition(key, FILTER_OPERATOR_IN, list())
          : condition(key, FILTER_OPERATOR_DATE_RANGE, range());
    }
    for (Map.Entry<String, FilterOperator> operator : OPERATORS.entrySet()) {
      if (take(operator.getKey())) {
        return condition(key, operator.getValue(), List.of(word("a value")));
      }
    }
    throw expected("an operator such as = or ~, and quotes around a column with spaces");
  }

  private List<String> list() {
    List<String> values = new ArrayList<>();
    if (!take(")")) {
      do {
        values.add(word("a value"));
      } while (take(","));
      require(")");
    }
    return values;
  }

  private List<String> range() {
    int dots = tokens.isEmpty() ? -1 : tokens.element().text().indexOf("..");
    if (dots < 0) {
      throw expected("a list such as (a, b), or days such as 2026-01-01..2026-01-31");
    }
    String range = tokens.remove().text();
    return List.of(range.substring(0, dots), range.substring(dots + 2));
  }

  private static Filter condition(String key, FilterOperator operator, List<String> values) {
    return Filter.newBuilder().setField(key).setOperator(operator).addAllValues(values).build();
  }

  private boolean take(String keyword) {
    boolean isNext =
        !tokens.isEmpty()
            && !tokens.element().isQuoted()
            && tokens.element().text().equalsIgnoreCase(keyword);
    if (isNext) {
      tokens.remove();
    }
    return isNext;
  }

  private void require(String keyword) {
    if (!take(keyword)) {
      throw expected('"' + keyword + '"');
    }
  }

  private String word(String what) {
    if (tokens.isEmpty() || tokens.element().isSign()) {
      throw expected(what);
    }
    return tokens.remove().text();
  }

  private IllegalArgumentException expected(String what) {
    Token next = tokens.peek();
    return new IllegalArgumentException(
        (next == null
                ? "The filter ends"
                : "The filter has %s at character %d"
                    .formatted(JsonText.write(next.text()), next.position()))
            + ", where it needs "
            + what);
  }
}
