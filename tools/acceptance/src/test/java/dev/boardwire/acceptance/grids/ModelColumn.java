package dev.boardwire.acceptance.grids;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_EMAIL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_MULTI_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SCORE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_URL;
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

import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.FilterOperator;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Stream;

/**
 * A column as the manual describes it, with no SQL. Its possible items are listed in their order,
 * and each has the words that a person reads for it.
 */
record ModelColumn(FieldDefinition definition, List<String> items, List<String> words) {
  /** Days begin two hours before they do in UTC, and so cut between the times that rows have. */
  static final ZoneId ZONE = ZoneId.of("Africa/Cairo");

  static ModelColumn of(FieldDefinition.Builder field, String... items) {
    return of(field, List.of(items), List.of(items));
  }

  static ModelColumn of(FieldDefinition.Builder field, List<String> items, List<String> words) {
    return new ModelColumn(
        field
            .setKey(field.getLabel())
            .setMany(field.getMany() || field.getType() == FIELD_TYPE_MULTI_SELECT)
            .build(),
        items,
        words);
  }

  String key() {
    return definition.getKey();
  }

  private boolean is(FieldType... types) {
    return List.of(types).contains(definition.getType());
  }

  private boolean isText() {
    return is(FIELD_TYPE_TEXT, FIELD_TYPE_EMAIL, FIELD_TYPE_URL);
  }

  boolean isNumber() {
    return is(FIELD_TYPE_INTEGER, FIELD_TYPE_DECIMAL, FIELD_TYPE_SCORE);
  }

  boolean isSearched() {
    return isText() || is(FIELD_TYPE_SELECT, FIELD_TYPE_MULTI_SELECT);
  }

  private boolean isReference() {
    return is(FIELD_TYPE_PERSON, FIELD_TYPE_RELATION);
  }

  List<String> randomValue(Random random) {
    if (random.nextInt(4) == 0) {
      return List.of();
    }
    Stream<String> chosen =
        Stream.generate(() -> any(random, items))
            .limit(definition.getMany() ? 1 + random.nextInt(3) : 1)
            .distinct();
    return (is(FIELD_TYPE_MULTI_SELECT) ? chosen.sorted(this::order) : chosen).toList();
  }

  static <T> T any(Random random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  Filter randomCondition(Random random) {
    List<FilterOperator> operators =
        new ArrayList<>(
            List.of(
                FILTER_OPERATOR_EQ,
                FILTER_OPERATOR_NEQ,
                FILTER_OPERATOR_IN,
                FILTER_OPERATOR_NOT_IN,
                FILTER_OPERATOR_IS_NULL,
                FILTER_OPERATOR_IS_NOT_NULL));
    if (isSearched() || isReference()) {
      operators.addAll(
          List.of(
              FILTER_OPERATOR_CONTAINS, FILTER_OPERATOR_STARTS_WITH, FILTER_OPERATOR_ENDS_WITH));
    }
    if (!definition.getMany() && !isReference() && !is(FIELD_TYPE_BOOLEAN)) {
      operators.addAll(
          List.of(
              FILTER_OPERATOR_GT, FILTER_OPERATOR_GTE, FILTER_OPERATOR_LT, FILTER_OPERATOR_LTE));
    }
    if (is(FIELD_TYPE_DATE, FIELD_TYPE_DATETIME)) {
      operators.addAll(Collections.nCopies(3, FILTER_OPERATOR_DATE_RANGE));
    }
    FilterOperator operator = any(random, operators);
    List<String> values =
        switch (operator) {
          case FILTER_OPERATOR_IS_NULL, FILTER_OPERATOR_IS_NOT_NULL -> List.of();
          case FILTER_OPERATOR_IN, FILTER_OPERATOR_NOT_IN ->
              Stream.generate(() -> randomOperand(random)).limit(random.nextInt(4)).toList();
          case FILTER_OPERATOR_CONTAINS, FILTER_OPERATOR_STARTS_WITH, FILTER_OPERATOR_ENDS_WITH ->
              List.of(randomPart(random));
          case FILTER_OPERATOR_DATE_RANGE -> {
            String[] days = {dayOf(any(random, items)), dayOf(any(random, items)), ""};
            days[random.nextInt(3)] = "";
            yield List.of(days[0], days[1]);
          }
          default -> List.of(randomOperand(random));
        };
    return Filter.newBuilder().setField(key()).setOperator(operator).addAllValues(values).build();
  }

  private String randomOperand(Random random) {
    String item = any(random, items);
    if (random.nextBoolean()) {
      return item;
    }
    if (isSearched() || isReference()) {
      return wordsOf(item).toUpperCase(Locale.ROOT);
    }
    return is(FIELD_TYPE_DATETIME)
        ? dayOf(item)
        : isNumber() ? new BigDecimal(item).add(new BigDecimal("0.5")).toPlainString() : item;
  }

  String randomPart(Random random) {
    String whole = any(random, words);
    int cut = 1 + random.nextInt(whole.length());
    String part = random.nextBoolean() ? whole.substring(0, cut) : whole.substring(cut - 1);
    return any(
        random,
        List.of(
            part, part.toUpperCase(Locale.ROOT), part, any(random, List.of("%", "_", "\\", "'"))));
  }

  private String dayOf(String item) {
    return item.contains("T") ? LocalDate.ofInstant(Instant.parse(item), ZONE).toString() : item;
  }

  String wordsOf(String item) {
    return words.get(items.indexOf(item));
  }

  static String fold(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  /** The order of a sort, in which case tells equal letters apart. */
  int order(String one, String other) {
    return isNumber()
        ? new BigDecimal(one).compareTo(new BigDecimal(other))
        : Integer.compare(items.indexOf(one), items.indexOf(other));
  }

  /** The order of a filter, in which it does not. */
  private int compare(String item, String operand) {
    if (isNumber()) {
      return order(item, operand);
    }
    if (is(FIELD_TYPE_DATETIME) && !operand.contains("T")) {
      return dayOf(item).compareTo(operand);
    }
    List<String> folded = words.stream().map(ModelColumn::fold).toList();
    return Integer.compare(
        folded.indexOf(fold(wordsOf(item))),
        folded.indexOf(fold(items.contains(operand) ? wordsOf(operand) : operand)));
  }

  boolean matches(List<String> value, FilterOperator operator, List<String> operands) {
    return switch (operator) {
      case FILTER_OPERATOR_IS_NULL -> value.isEmpty();
      case FILTER_OPERATOR_IS_NOT_NULL -> !value.isEmpty();
      case FILTER_OPERATOR_NEQ, FILTER_OPERATOR_NOT_IN ->
          !matches(value, FILTER_OPERATOR_IN, operands);
      case FILTER_OPERATOR_DATE_RANGE ->
          (operands.get(0).isEmpty() || matches(value, FILTER_OPERATOR_GTE, operands.subList(0, 1)))
              && (operands.get(1).isEmpty()
                  || matches(value, FILTER_OPERATOR_LTE, operands.subList(1, 2)));
      default ->
          value.stream()
              .anyMatch(
                  item -> operands.stream().anyMatch(operand -> matches(item, operator, operand)));
    };
  }

  private boolean matches(String item, FilterOperator operator, String operand) {
    return switch (operator) {
      case FILTER_OPERATOR_GT -> compare(item, operand) > 0;
      case FILTER_OPERATOR_GTE -> compare(item, operand) >= 0;
      case FILTER_OPERATOR_LT -> compare(item, operand) < 0;
      case FILTER_OPERATOR_LTE -> compare(item, operand) <= 0;
      case FILTER_OPERATOR_CONTAINS -> fold(wordsOf(item)).contains(fold(operand));
      case FILTER_OPERATOR_STARTS_WITH -> fold(wordsOf(item)).startsWith(fold(operand));
      case FILTER_OPERATOR_ENDS_WITH -> fold(wordsOf(item)).endsWith(fold(operand));
      default -> compare(item, operand) == 0;
    };
  }
}
