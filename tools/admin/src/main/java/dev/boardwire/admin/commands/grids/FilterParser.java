package dev.boardwire.admin.commands.grids;

import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_AND;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_DATE_RANGE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IN;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IS_NOT_NULL;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IS_NULL;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_NOT_IN;
import static java.util.stream.Collectors.joining;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.client.Where;
import dev.boardwire.v1.Filter;
import java.util.List;
import java.util.function.UnaryOperator;

/** Filters as they are typed on the command line. */
public final class FilterParser {
  public static final String HELP =
      "A filter: COLUMN and = != > >= < <= ~ (contains) ^= (starts) $= (ends) VALUE, in (A, B), not in (A, B), in DAY..DAY, is empty or is not empty, joined by and, or and brackets. Quote what has spaces.";

  private FilterParser() {}

  /** The function finds the key of a column as it was named. */
  public static Filter parse(String text, UnaryOperator<String> keyOf) {
    try {
      return Where.parse(text, keyOf);
    } catch (IllegalArgumentException wrong) {
      throw CommandException.wrongUsage(String.valueOf(wrong.getMessage()));
    }
  }

  /** Returns the conditions that must all hold, so that each has a pill of its own. */
  static List<Filter> conditionsOf(Filter filter) {
    return filter.getType() == FILTER_GROUP_AND ? filter.getConditionsList() : List.of(filter);
  }

  /** Writes a filter as it would be typed, or the empty string for none. */
  public static String toText(Filter filter) {
    if (filter.getField().isEmpty()) {
      return filter.getConditionsList().stream()
          .map(part -> part.getField().isEmpty() ? "(" + toText(part) + ")" : toText(part))
          .collect(joining(filter.getType() == FILTER_GROUP_AND ? " and " : " or "));
    }
    String values =
        filter.getValuesList().stream()
            .map(
                value ->
                    value.matches("[\\p{L}\\p{N}_.@:-]+")
                        ? value
                        : '"' + value.replace("\"", "\"\"") + '"')
            .collect(joining(", "));
    return filter.getField()
        + " "
        + switch (filter.getOperator()) {
          case FILTER_OPERATOR_IS_NULL -> "is empty";
          case FILTER_OPERATOR_IS_NOT_NULL -> "is not empty";
          case FILTER_OPERATOR_IN -> "in (" + values + ")";
          case FILTER_OPERATOR_NOT_IN -> "not in (" + values + ")";
          case FILTER_OPERATOR_DATE_RANGE -> "in " + String.join("..", filter.getValuesList());
          default -> Where.signOf(filter.getOperator()) + " " + values;
        };
  }
}
