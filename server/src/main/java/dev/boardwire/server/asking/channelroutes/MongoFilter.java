package dev.boardwire.server.asking.channelroutes;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Filters JSON documents as MongoDB does, for a few of its operators. */
final class MongoFilter {
  private static final String OPERATORS =
      "$eq, $ne, $gt, $gte, $lt, $lte, $in, $nin, $all, $exists, $regex, $not, $and and $or";

  private static final int MAX_PATTERN_CHARACTERS = 500;
  private static final int MAX_PATTERN_SIZE = 5000;

  /** Finds the greatest count of a repetition. Only that of a group multiplies others. */
  private static final Pattern REPETITION = Pattern.compile("\\{(?:[0-9]+,)?([0-9]{1,9}),?}");

  private int conditions;
  private double patternSize;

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
        hasOperators ? ofOperators(operand) : List.of(isAnyOf(List.of(operand)));
    return document -> {
      List<JsonNode> found = valuesAt(document, path).toList();
      return tests.stream().allMatch(test -> test.test(found));
    };
  }

  private List<Predicate<List<JsonNode>>> ofOperators(JsonNode operators) {
    if (operators.has("$options") && !operators.has("$regex")) {
      throw Refusal.invalid("$options", "needs a $regex");
    }
    return operators
        .propertyStream()
        .filter(part -> !part.getKey().equals("$options"))
        .map(
            part ->
                part.getKey().equals("$regex")
                    ? matches(part.getValue(), operators.path("$options"))
                    : ofOperator(part.getKey(), part.getValue()))
        .toList();
  }

  private static Stream<JsonNode> withElements(List<JsonNode> found) {
    return found.stream()
        .flatMap(
            value ->
                value.isArray()
                    ? Stream.concat(Stream.of(value), value.valueStream())
                    : Stream.of(value));
  }

  /** Only values of the operand's own type are compared, and texts by their code points. */
  private static Predicate<List<JsonNode>> compares(
      String operator, JsonNode operand, IntPredicate holds) {
    if (!operand.isNumber() && !operand.isString()) {
      throw Refusal.invalid(operator, "takes a number or a string");
    }
    return found ->
        withElements(found)
            .anyMatch(
                value ->
                    operand.isNumber()
                        ? value.isNumber()
                            && holds.test(value.decimalValue().compareTo(operand.decimalValue()))
                        : value.isString()
                            && holds.test(
                                Arrays.compareUnsigned(
                                    value.stringValue().getBytes(UTF_8),
                                    operand.stringValue().getBytes(UTF_8))));
  }

  /** RE2 matches in linear time, but spells out each counted repetition first. */
  private Predicate<List<JsonNode>> matches(JsonNode expression, JsonNode options) {
    String flags = options.isMissingNode() ? "" : Json.toWords(options);
    if (!expression.isString() || !flags.matches("[ims]{0,3}")) {
      throw Refusal.invalid("$regex", "takes a string, and $options of i, m and s");
    }
    double size = expression.stringValue().length();
    double longest = 1;
    for (MatchResult repetition :
        REPETITION
            .matcher(Texts.cut(expression.stringValue(), MAX_PATTERN_SIZE))
            .results()
            .toList()) {
      double times = Math.max(1, Double.parseDouble(repetition.group(1)));
      if (repetition.start() == 0
          || ")}?*+".indexOf(expression.stringValue().charAt(repetition.start() - 1)) < 0) {
        longest = Math.max(longest, times);
      } else {
        size *= times;
      }
    }
    patternSize += size * longest;
    if (patternSize > MAX_PATTERN_SIZE
        || expression.stringValue().length() > MAX_PATTERN_CHARACTERS) {
      throw Refusal.tooLarge(
          "$regex",
          "can have at most %,d characters, and %,d in all with its repetitions written out"
              .formatted(MAX_PATTERN_CHARACTERS, MAX_PATTERN_SIZE));
    }
    try {
      var pattern =
          com.google.re2j.Pattern.compile(
              (flags.isEmpty() ? "" : "(?" + flags + ")") + expression.stringValue());
      return found ->
          withElements(found)
              .anyMatch(value -> value.isString() && pattern.matcher(value.stringValue()).find());
    } catch (com.google.re2j.PatternSyntaxException wrong) {
      throw Refusal.invalid("$regex", "is not an RE2 expression: " + wrong.getDescription());
    }
  }

  private Predicate<List<JsonNode>> ofOperator(String operator, JsonNode operand) {
    return switch (operator) {
      case "$eq" -> isAnyOf(List.of(operand));
      case "$ne" -> isAnyOf(List.of(operand)).negate();
      case "$gt" -> compares(operator, operand, order -> order > 0);
      case "$gte" -> compares(operator, operand, order -> order >= 0);
      case "$lt" -> compares(operator, operand, order -> order < 0);
      case "$lte" -> compares(operator, operand, order -> order <= 0);
      case "$not" -> {
        if (!operand.isObject() || operand.isEmpty()) {
          throw Refusal.invalid(operator, "takes an object of operators");
        }
        count(operand.size());
        List<Predicate<List<JsonNode>>> each = ofOperators(operand);
        yield found -> !each.stream().allMatch(test -> test.test(found));
      }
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
        withElements(found)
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
