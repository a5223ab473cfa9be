package dev.boardwire.server.asking.channelroutes;

import com.google.common.base.Splitter;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Filters JSON documents as MongoDB does, for a few of its operators. */
final class MongoFilter {
  private static final String OPERATORS = "$eq, $ne, $in, $nin, $all, $exists, $and and $or";

  private int conditions;

  private MongoFilter() {}

  /**
   * Checks the whole filter now, so that a wrong one is refused even if there is nothing to test.
   */
  static Predicate<JsonNode> compile(JsonNode filter) {
    return new MongoFilter().ofFilter(filter);
  }

  private Predicate<JsonNode> ofFilter(JsonNode filter) {
    List<Predicate<JsonNode>> parts =
        filter.propertyStream().map(part -> ofPart(part.getKey(), part.getValue())).toList();
    return document -> parts.stream().allMatch(part -> part.test(document));
  }

  private Predicate<JsonNode> ofPart(String key, JsonNode operand) {
    count(1);
    if (key.equals("$and") || key.equals("$or")) {
      if (!operand.isArray()
          || operand.isEmpty()
          || !operand.valueStream().allMatch(JsonNode::isObject)) {
        throw Refusal.invalid(key, "takes an array of at least one filter");
      }
      count(operand.size() - 1);
      List<Predicate<JsonNode>> branches = operand.valueStream().map(this::ofFilter).toList();
      return key.equals("$and")
          ? document -> branches.stream().allMatch(branch -> branch.test(document))
          : document -> branches.stream().anyMatch(branch -> branch.test(document));
    }
    if (key.startsWith("$")) {
      throw unknown(key);
    }
    List<String> path = Splitter.on('.').limit(Limits.JSON_DEPTH + 1).splitToList(key);
    boolean hasOperators = operand.propertyNames().stream().anyMatch(name -> name.startsWith("$"));
    List<Predicate<List<JsonNode>>> tests =
        hasOperators
            ? operand
                .propertyStream()
                .map(part -> ofOperator(part.getKey(), part.getValue()))
                .toList()
            : List.of(isAnyOf(List.of(operand)));
    return document -> {
      List<JsonNode> found = valuesAt(document, path).toList();
      return tests.stream().allMatch(test -> test.test(found));
    };
  }

  private Predicate<List<JsonNode>> ofOperator(String operator, JsonNode operand) {
    return switch (operator) {
      case "$eq" -> isAnyOf(List.of(operand));
      case "$ne" -> isAnyOf(List.of(operand)).negate();
      case "$in" -> isAnyOf(listIn(operator, operand));
      case "$nin" -> isAnyOf(listIn(operator, operand)).negate();
      case "$all" -> {
        List<Predicate<List<JsonNode>>> each =
            listIn(operator, operand).stream().map(value -> isAnyOf(List.of(value))).toList();
        yield found -> !each.isEmpty() && each.stream().allMatch(test -> test.test(found));
      }
      case "$exists" -> {
        if (!operand.isBoolean() && !operand.isNumber()) {
          throw Refusal.invalid(operator, "takes true or false");
        }
        boolean wanted =
            operand.isBoolean() ? operand.booleanValue() : operand.decimalValue().signum() != 0;
        yield found -> found.stream().anyMatch(value -> !value.isMissingNode()) == wanted;
      }
      default -> throw unknown(operator);
    };
  }

  private List<JsonNode> listIn(String operator, JsonNode operand) {
    if (!operand.isArray()) {
      throw Refusal.invalid(operator, "takes an array");
    }
    count(Math.max(0, operand.size() - 1));
    return operand.valueStream().toList();
  }

  /** An array also matches by any of its elements, and what is missing matches null. */
  private static Predicate<List<JsonNode>> isAnyOf(List<JsonNode> wanted) {
    wanted.forEach(
        value ->
            value.propertyNames().stream()
                .filter(name -> name.startsWith("$"))
                .findAny()
                .ifPresent(
                    name -> {
                      throw unknown(name);
                    }));
    Set<String> written = wanted.stream().map(Json::canonical).collect(Collectors.toSet());
    return found ->
        found.stream()
            .flatMap(
                value ->
                    value.isArray()
                        ? Stream.concat(Stream.of(value), value.valueStream())
                        : Stream.of(value))
            .anyMatch(
                value -> written.contains(value.isMissingNode() ? "null" : Json.canonical(value)));
  }

  /** A step into an array is an index, or else goes on into each of its objects. */
  private static Stream<JsonNode> valuesAt(JsonNode value, List<String> path) {
    if (path.isEmpty()) {
      return Stream.of(value);
    }
    List<String> rest = path.subList(1, path.size());
    if (!value.isArray()) {
      return valuesAt(value.path(path.get(0)), rest);
    }
    return path.get(0).matches("[0-9]{1,9}")
        ? valuesAt(value.path(Integer.parseInt(path.get(0))), rest)
        : value
            .valueStream()
            .filter(JsonNode::isObject)
            .flatMap(element -> valuesAt(element, path));
  }

  private void count(int more) {
    conditions += more;
    if (conditions > Limits.FILTER_CONDITIONS) {
      throw Refusal.tooLarge(
          "filter", "can have at most " + Limits.FILTER_CONDITIONS + " conditions");
    }
  }

  private static Refusal unknown(String operator) {
    return Refusal.invalid(
        Texts.line(operator, 60), "is not an operator here. Those that work are " + OPERATORS);
  }
}
