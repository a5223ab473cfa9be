package dev.boardwire.server.grids.query;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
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
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_UNSPECIFIED;
import static java.util.Objects.requireNonNull;

import com.google.common.base.CaseFormat;
import dev.boardwire.server.content.fields.FieldLiterals;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.content.fields.WrittenValues;
import dev.boardwire.server.content.written.ParsedTime;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.v1.FilterOperator;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * What each operator means for each type. Whatever does not fit is a {@link InvalidValueException}.
 */
public final class FilterOperators {
  private final ZoneId zone;
  private final LocalDate today;
  private final String memberId;

  FilterOperators(ReadContext context, ZoneId zone) {
    this.zone = zone;
    today = LocalDate.ofInstant(context.now(), zone);
    memberId = context.caller().memberId();
  }

  static String wordFor(FilterOperator operator) {
    return CaseFormat.UPPER_UNDERSCORE.to(CaseFormat.LOWER_CAMEL, Enums.nameOf(operator));
  }

  Condition of(SourceColumn column, FilterOperator operator, List<String> values) {
    // Its expression holds more than the caller is shown.
    if (column.isFinishedInJava()) {
      throw new InvalidValueException("it cannot be filtered by");
    }
    return switch (operator) {
      case FILTER_OPERATOR_IS_NULL -> column.value.isNull();
      case FILTER_OPERATOR_IS_NOT_NULL -> column.value.isNotNull();
      case FILTER_OPERATOR_EQ -> isAmong(column, List.of(only(operator, values)));
      case FILTER_OPERATOR_NEQ -> isNot(isAmong(column, List.of(only(operator, values))));
      case FILTER_OPERATOR_IN -> isAmong(column, values);
      case FILTER_OPERATOR_NOT_IN -> isNot(isAmong(column, values));
      case FILTER_OPERATOR_GT -> orStillActive(column, compare(column, operator, ">", values));
      case FILTER_OPERATOR_GTE -> orStillActive(column, compare(column, operator, ">=", values));
      case FILTER_OPERATOR_LT -> compare(column, operator, "<", values);
      case FILTER_OPERATOR_LTE -> compare(column, operator, "<=", values);
      case FILTER_OPERATOR_CONTAINS ->
          matchText(column, operator, values, FilterOperators::contains);
      case FILTER_OPERATOR_STARTS_WITH ->
          matchText(column, operator, values, FilterOperators::startsWith);
      case FILTER_OPERATOR_ENDS_WITH ->
          matchText(column, operator, values, FilterOperators::endsWith);
      case FILTER_OPERATOR_DATE_RANGE -> inRange(column, values);
      case FILTER_OPERATOR_UNSPECIFIED, UNRECOGNIZED ->
          throw new InvalidValueException("a condition needs an operator");
    };
  }

  private static String only(FilterOperator operator, List<String> values) {
    if (values.size() != 1) {
      throw new InvalidValueException(
          wordFor(operator) + " takes one value, and not " + values.size());
    }
    return values.get(0);
  }

  private static InvalidValueException unfit(SourceColumn column, FilterOperator operator) {
    return new InvalidValueException(
        wordFor(operator) + " does not apply to the type " + Enums.wordFor(column.field.type()));
  }

  /** Unlike NOT, this keeps the rows where the value is empty. */
  private static Condition isNot(Condition condition) {
    return DSL.condition("({0}) is not true", condition);
  }

  private static Condition orStillActive(SourceColumn column, Condition isLater) {
    return column.meta().getEmptyIsActive() ? isLater.or(column.value.isNull()) : isLater;
  }

  private static Condition anyItem(SourceColumn column, Function<Field<?>, Condition> test) {
    return column.field.isList()
        ? DSL.condition(
            "exists (select from unnest({0}) items(item) where {1})",
            column.value, test.apply(DSL.field("items.item")))
        : test.apply(column.value);
  }

  private static Field<String> folded(String text) {
    return Sql.folded(DSL.inline(text));
  }

  /**
   * Folds text for matching. In lower case, a Greek sigma has another form at the end of a word,
   * and so of a part of one.
   */
  private static Field<String> letters(Field<?> text) {
    return DSL.field("replace({0}, 'ς', 'σ')", String.class, Sql.folded(text));
  }

  /** Matches a substring. It uses no pattern, so no character is special. */
  static Condition contains(Field<?> words, String part) {
    return DSL.condition("strpos({0}, {1}) > 0", letters(words), letters(DSL.inline(part)));
  }

  private static Condition startsWith(Field<?> words, String part) {
    return DSL.condition("starts_with({0}, {1})", letters(words), letters(DSL.inline(part)));
  }

  private static Condition endsWith(Field<?> words, String part) {
    return DSL.condition(
        "right({0}, length({1})) = {1}", letters(words), letters(DSL.inline(part)));
  }

  private static Condition matchText(
      SourceColumn column,
      FilterOperator operator,
      List<String> values,
      BiFunction<Field<?>, String, Condition> test) {
    if (!column.field.isFreeText() && !column.field.hasOptions() && !column.field.isReference()) {
      throw unfit(column, operator);
    }
    String part = only(operator, values);
    return anyItem(column, item -> test.apply(column.wordsOf(item), part));
  }

  /** Returns what {@code eq} compares, and so what an index for it starts with. */
  public static Optional<Field<?>> equalityKey(SourceColumn column) {
    if (column.field.isList() || column.field.type() == FIELD_TYPE_DATETIME) {
      return Optional.empty();
    }
    return Optional.of(
        column.field.isFreeText() ? SourceColumn.startOf(Sql.folded(column.value)) : column.value);
  }

  private Condition isAmong(SourceColumn column, List<String> values) {
    TypedField field = column.field;
    if (values.contains("")) {
      throw new InvalidValueException("an empty value is found with isNull");
    }
    if (values.isEmpty()) {
      return DSL.falseCondition();
    }
    if (field.isFreeText()) {
      return isTextAmong(column.value, values);
    }
    if (field.isReference()) {
      return anyItem(column, item -> isReferenceAmong(column, item, values));
    }
    if (field.type() == FIELD_TYPE_DATETIME) {
      return DSL.or(
          values.stream()
              .map(value -> compareTime(column, ">=", value).and(compareTime(column, "<=", value)))
              .toList());
    }
    List<String> literals = values.stream().map(value -> literalOf(field, value)).toList();
    return anyItem(column, item -> isOneOf(item, sqlTypeOf(field, literals), literals));
  }

  private static Condition isOneOf(Field<?> item, String sqlType, List<String> literals) {
    // The planner knows that an index is in order after = but not after ANY.
    return literals.size() == 1
        ? DSL.condition("{0} = {1}::" + sqlType, item, DSL.inline(literals.get(0)))
        : DSL.condition(
            "{0} = any({1}::" + sqlType + "[])", item, DSL.inline(TextRows.arrayOf(literals)));
  }

  private static Condition isTextAmong(Field<?> text, List<String> values) {
    if (values.size() > 1) {
      return DSL.condition(
          "{0} in (select {1} from unnest({2}::text[]) wanted)",
          Sql.folded(text), Sql.folded(DSL.field("wanted")), DSL.inline(TextRows.arrayOf(values)));
    }
    Condition startsAlike =
        DSL.condition(
            "{0} = {1}",
            SourceColumn.startOf(Sql.folded(text)), SourceColumn.startOf(folded(values.get(0))));
    // A character can become two in lower case.
    return values.get(0).length() < SourceColumn.KEY_CHARACTERS / 2
        ? startsAlike
        : startsAlike.and(Sql.folded(text).eq(folded(values.get(0))));
  }

  private Condition isReferenceAmong(SourceColumn column, Field<?> item, List<String> values) {
    Map<Boolean, List<String>> byShape =
        values.stream()
            .map(
                value ->
                    value.equals("me") && column.field.type() == FIELD_TYPE_PERSON ? me() : value)
            .collect(
                Collectors.partitioningBy(value -> Ids.isUuid(value.toLowerCase(Locale.ROOT))));
    List<String> ids = requireNonNull(byShape.get(true));
    List<String> names = requireNonNull(byShape.get(false));
    return DSL.or(
        ids.isEmpty() ? DSL.noCondition() : isOneOf(item, "uuid", ids),
        names.isEmpty() ? DSL.noCondition() : isTextAmong(column.wordsOf(item), names));
  }

  private String me() {
    if (memberId.isEmpty()) {
      throw new InvalidValueException("\"me\" stands for nobody here");
    }
    return memberId;
  }

  private String literalOf(TypedField field, String value) {
    if (field.isNumber()) {
      return FieldLiterals.decimal(field.plainNumber(value.strip()))
          .stripTrailingZeros()
          .toPlainString();
    }
    return field.type() == FIELD_TYPE_DATE ? dayOf(value).toString() : field.normalize(value);
  }

  /**
   * Returns the SQL type of an operand. An integer can be compared with any number, but only with
   * another through an index.
   */
  private static String sqlTypeOf(TypedField field, List<String> literals) {
    return field.isNumber()
            && literals.stream().anyMatch(literal -> literal.contains(".") || literal.length() > 18)
        ? "numeric"
        : field.sqlItemType();
  }

  private Condition compare(
      SourceColumn column, FilterOperator operator, String sign, List<String> values) {
    TypedField field = column.field;
    if (field.isList() || field.isReference() || field.type() == FIELD_TYPE_BOOLEAN) {
      throw unfit(column, operator);
    }
    String value = only(operator, values);
    if (field.type() == FIELD_TYPE_DATETIME) {
      return compareTime(column, sign, value);
    }
    String template = "{0} " + sign + " {1}";
    if (field.isFreeText()) {
      return DSL.condition(template, Sql.folded(column.value), folded(value));
    }
    if (field.hasOptions()) {
      return DSL.condition(
          template, column.placeOf(column.value), DSL.inline(field.placeOf(value) + 1));
    }
    String literal = literalOf(field, value);
    return DSL.condition(
        template + "::" + sqlTypeOf(field, List.of(literal)), column.value, DSL.inline(literal));
  }

  /** A day stands for all of itself, in the caller's zone. */
  private Condition compareTime(SourceColumn column, String sign, String value) {
    if (!isDay(value)) {
      return compareInstant(
          column, sign, FieldLiterals.time(WrittenValues.in(zone).time(value.strip(), false)));
    }
    boolean isItsEnd = sign.equals(">") || sign.equals("<=");
    return compareInstant(
        column,
        sign.startsWith(">") ? ">=" : "<",
        dayOf(value).plusDays(isItsEnd ? 1 : 0).atStartOfDay(zone).toInstant());
  }

  /**
   * Compares an instant as an offset from the epoch, since the edge of a day can lie outside the
   * years 1 to 9999.
   */
  private static Condition compareInstant(SourceColumn column, String sign, Instant time) {
    LocalDateTime utc = LocalDateTime.ofInstant(time, ZoneOffset.UTC);
    return DSL.condition(
        "{0} " + sign + " (timestamp 'epoch' + {1}::interval) at time zone 'UTC'",
        column.value,
        DSL.inline(utc.toLocalDate().toEpochDay() + " days +" + utc.toLocalTime()));
  }

  private static boolean isDay(String value) {
    ParsedTime written = ParsedTime.read(value.strip());
    return value.strip().equalsIgnoreCase("today") || (written != null && written.time() == null);
  }

  private LocalDate dayOf(String value) {
    return value.strip().equalsIgnoreCase("today")
        ? today
        : FieldLiterals.date(WrittenValues.in(zone).time(value.strip(), true));
  }

  private Condition inRange(SourceColumn column, List<String> values) {
    if (!column.field.isTemporal()) {
      throw unfit(column, FILTER_OPERATOR_DATE_RANGE);
    }
    if (values.size() != 2 || values.stream().allMatch(String::isBlank)) {
      throw new InvalidValueException(
          "dateRange takes a start and an end, of which one may be empty");
    }
    return DSL.and(
        values.get(0).isBlank()
            ? DSL.noCondition()
            : of(column, FILTER_OPERATOR_GTE, values.subList(0, 1)),
        values.get(1).isBlank()
            ? DSL.noCondition()
            : of(column, FILTER_OPERATOR_LTE, values.subList(1, 2)));
  }
}
