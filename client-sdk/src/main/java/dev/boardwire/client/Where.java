package dev.boardwire.client;

import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_AND;
import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_OR;
import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_UNSPECIFIED;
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
import dev.boardwire.v1.FilterGroup;
import dev.boardwire.v1.FilterOperator;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Builds filters. Each kind of column has only the operators and the values that fit it.
 *
 * <pre>{@code
 * Filter urgent = Where.all(
 *     Where.choice("status").is("open"),
 *     Where.any(Where.date("due").beforeToday(), Where.number("value").atLeast(5000)));
 * }</pre>
 */
public final class Where {
  /** How deep groups can nest. */
  public static final int MOST_DEPTH = 32;

  private static final String TODAY = "today";

  private Where() {}

  /** Matches the rows that meet every filter. */
  public static Filter all(Filter... filters) {
    return group(FILTER_GROUP_AND, filters);
  }

  /** Matches the rows that meet at least one filter. */
  public static Filter any(Filter... filters) {
    return group(FILTER_GROUP_OR, filters);
  }

  /** Far past the limit, the server could not even read the request to say what is wrong. */
  private static Filter group(FilterGroup type, Filter... filters) {
    Filter group = Filter.newBuilder().setType(type).addAllConditions(List.of(filters)).build();
    if (depthOf(group) > MOST_DEPTH) {
      throw BoardwireException.overLimit(
          "A filter cannot have groups nested over " + MOST_DEPTH + " deep");
    }
    return group;
  }

  private static int depthOf(Filter filter) {
    return filter.getType() == FILTER_GROUP_UNSPECIFIED
        ? 0
        : 1 + filter.getConditionsList().stream().mapToInt(Where::depthOf).max().orElse(0);
  }

  /** Starts a condition on a text, an e-mail address or a URL. Case is ignored. */
  public static Words text(String key) {
    return new Words(key);
  }

  /**
   * Starts a condition on a select or a multi-select. A list matches if one of its options does.
   */
  public static Words choice(String key) {
    return new Words(key);
  }

  /**
   * Starts a condition on people or relations, which are named by id or by label, and the caller by
   * "me".
   */
  public static Words reference(String key) {
    return new Words(key);
  }

  /** Starts a condition on an integer, a decimal or a score. */
  public static Ordered<Number> number(String key) {
    return new Ordered<>(key);
  }

  /** Starts a condition on a date, or on a date-time by its day in the query's time zone. */
  public static Days date(String key) {
    return new Days(key);
  }

  /** Starts a condition on a column of instants. */
  public static Ordered<Instant> time(String key) {
    return new Ordered<>(key);
  }

  /** Starts a condition on a column of time ranges. */
  public static Ordered<String> timeRange(String key) {
    return new Ordered<>(key);
  }

  /** Starts a condition on a column of booleans. */
  public static Column<Boolean> flag(String key) {
    return new Column<>(key);
  }

  /** What every column can be asked. */
  public static class Column<T> {
    private final String key;

    Column(String key) {
      this.key = key;
    }

    final Filter condition(FilterOperator operator, Collection<?> values) {
      return Filter.newBuilder()
          .setField(key)
          .setOperator(operator)
          .addAllValues(values.stream().map(Object::toString).toList())
          .build();
    }

    /** Matches a value exactly. */
    public final Filter is(T value) {
      return condition(FILTER_OPERATOR_EQ, List.of(value));
    }

    /** Also matches where it is empty. */
    public final Filter isNot(T value) {
      return condition(FILTER_OPERATOR_NEQ, List.of(value));
    }

    /** Matches any of the values. */
    public final Filter in(Collection<? extends T> values) {
      return condition(FILTER_OPERATOR_IN, values);
    }

    /** Also matches where it is empty. */
    public final Filter notIn(Collection<? extends T> values) {
      return condition(FILTER_OPERATOR_NOT_IN, values);
    }

    /** Matches the rows with no value. */
    public final Filter isEmpty() {
      return condition(FILTER_OPERATOR_IS_NULL, List.of());
    }

    /** Matches the rows with any value. */
    public final Filter isNotEmpty() {
      return condition(FILTER_OPERATOR_IS_NOT_NULL, List.of());
    }
  }

  /** A column that has words in it. */
  public static final class Words extends Column<String> {
    Words(String key) {
      super(key);
    }

    /** Matches a text that contains this. */
    public Filter contains(String part) {
      return condition(FILTER_OPERATOR_CONTAINS, List.of(part));
    }

    /** Matches a text that starts with this. */
    public Filter startsWith(String start) {
      return condition(FILTER_OPERATOR_STARTS_WITH, List.of(start));
    }

    /** Matches a text that ends with this. */
    public Filter endsWith(String end) {
      return condition(FILTER_OPERATOR_ENDS_WITH, List.of(end));
    }
  }

  /** A column whose values have an order. */
  public static class Ordered<T> extends Column<T> {
    Ordered(String key) {
      super(key);
    }

    /** Matches what is greater than a value. */
    public final Filter above(T value) {
      return condition(FILTER_OPERATOR_GT, List.of(value));
    }

    /** Matches what is greater than or equal to a value. */
    public final Filter atLeast(T value) {
      return condition(FILTER_OPERATOR_GTE, List.of(value));
    }

    /** Matches what is less than a value. */
    public final Filter below(T value) {
      return condition(FILTER_OPERATOR_LT, List.of(value));
    }

    /** Matches what is less than or equal to a value. */
    public final Filter atMost(T value) {
      return condition(FILTER_OPERATOR_LTE, List.of(value));
    }
  }

  /** A column of days. In a saved view, today is whichever day the view is used on. */
  public static final class Days extends Ordered<LocalDate> {
    Days(String key) {
      super(key);
    }

    /** Includes both days. One of them may be null, for an open end. */
    public Filter between(@Nullable LocalDate start, @Nullable LocalDate end) {
      return condition(
          FILTER_OPERATOR_DATE_RANGE,
          List.of(Objects.toString(start, ""), Objects.toString(end, "")));
    }

    /** Matches today, in the query's time zone. */
    public Filter isToday() {
      return condition(FILTER_OPERATOR_EQ, List.of(TODAY));
    }

    /** Matches the days before today, in the query's time zone. */
    public Filter beforeToday() {
      return condition(FILTER_OPERATOR_LT, List.of(TODAY));
    }

    /** Matches today and the days after it, in the query's time zone. */
    public Filter fromToday() {
      return condition(FILTER_OPERATOR_GTE, List.of(TODAY));
    }
  }

  /**
   * Reads a filter as it is typed on the command line, such as {@code stage = Won and value >=
   * 5000}.
   *
   * @param keyOf finds the key of a column as it was named, as {@link Finder#keys} does
   * @throws IllegalArgumentException if it cannot be read. The message names the place
   */
  public static Filter parse(String text, UnaryOperator<String> keyOf) {
    return FilterReader.parse(text, keyOf);
  }

  /**
   * Returns the sign with which {@link #parse} takes an operator, such as {@code >=}, or the empty
   * string if it has words.
   */
  public static String signOf(FilterOperator operator) {
    return FilterReader.OPERATORS.entrySet().stream()
        .filter(sign -> sign.getValue() == operator)
        .map(Map.Entry::getKey)
        .findAny()
        .orElse("");
  }
}
