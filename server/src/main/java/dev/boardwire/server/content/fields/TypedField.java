package dev.boardwire.server.content.fields;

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
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TIME_RANGE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_URL;
import static java.util.stream.Collectors.joining;

import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.SelectOption;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jooq.Field;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** A field whose definition has been checked: what it takes, and how SQL holds that. */
public final class TypedField {
  private final FieldDefinition definition;
  private final Map<String, Integer> optionsByName = new HashMap<>();

  public TypedField(FieldDefinition definition) {
    this.definition = definition;
    for (SelectOption option : definition.getOptionsList()) {
      optionsByName.put(fold(option.getName()), optionsByName.size());
    }
  }

  static String fold(String name) {
    return name.strip().toLowerCase(Locale.ROOT);
  }

  public FieldDefinition definition() {
    return definition;
  }

  public String key() {
    return definition.getKey();
  }

  public FieldType type() {
    return definition.getType();
  }

  public boolean isList() {
    return definition.getMany();
  }

  public boolean isReference() {
    return type() == FIELD_TYPE_PERSON || type() == FIELD_TYPE_RELATION;
  }

  public boolean hasOptions() {
    return type() == FIELD_TYPE_SELECT || type() == FIELD_TYPE_MULTI_SELECT;
  }

  public boolean isScore() {
    return type() == FIELD_TYPE_SCORE;
  }

  public boolean isComputed() {
    return ComputedFields.isComputed(definition);
  }

  public boolean isNumber() {
    return type() == FIELD_TYPE_INTEGER || type() == FIELD_TYPE_DECIMAL || isScore();
  }

  public boolean isTemporal() {
    return type() == FIELD_TYPE_DATE || type() == FIELD_TYPE_DATETIME;
  }

  public boolean isFreeText() {
    return type() == FIELD_TYPE_TEXT || type() == FIELD_TYPE_EMAIL || type() == FIELD_TYPE_URL;
  }

  /** The type of one item. */
  public String sqlItemType() {
    return switch (type()) {
      case FIELD_TYPE_INTEGER -> "bigint";
      case FIELD_TYPE_DECIMAL, FIELD_TYPE_SCORE -> "numeric";
      case FIELD_TYPE_BOOLEAN -> "boolean";
      case FIELD_TYPE_DATE -> "date";
      case FIELD_TYPE_DATETIME -> "timestamptz";
      case FIELD_TYPE_PERSON, FIELD_TYPE_RELATION -> "uuid";
      default -> "text";
    };
  }

  public String sqlType() {
    return sqlItemType() + (isList() ? "[]" : "");
  }

  /** Returns an expression of this type as one that gives its items, for {@code TextRows}. */
  public Field<?> asText(Field<?> value) {
    if (isList()) {
      return DSL.field("{0}::text[]", String[].class, value);
    }
    return type() == FIELD_TYPE_DATETIME
        ? timeAsText(value)
        : DSL.field("{0}::text", String.class, value);
  }

  public static Field<String> timeAsText(Field<?> time) {
    return DSL.field("to_char({0}, 'YYYY-MM-DD\"T\"HH24:MI:SS.US\"Z\"')", String.class, time);
  }

  public FieldValue toValue(List<String> items) {
    return FieldValues.of(type(), isList(), items);
  }

  public List<String> defaultItems() {
    return FieldValues.itemsOf(definition.getDefaultValue());
  }

  /**
   * Returns a value's items in their normal form. People and related records are still as they were
   * named, for {@link ReferenceResolver}.
   *
   * @throws InvalidValueException if it is not of the type, or out of range
   */
  public List<String> read(@Nullable FieldValue given) {
    if (given == null || !given.hasList()) {
      return read(FieldValues.toText(given));
    }
    List<String> items = given.getList().getItemsList();
    if (isList()) {
      return readList(items);
    }
    if (items.size() > 1 && type() != FIELD_TYPE_TEXT) {
      throw new InvalidValueException(
          FieldValues.join(items), "is several values, and the field takes one");
    }
    return read(items.size() == 1 ? items.get(0) : FieldValues.join(items));
  }

  /**
   * Checks and normalizes a value, as {@link #read(FieldValue)} does. For a list, the text has
   * commas between the items.
   */
  public List<String> read(String text) {
    if (type() == FIELD_TYPE_TEXT ? text.isEmpty() : text.isBlank()) {
      return List.of();
    }
    if (isList()) {
      return readList(FieldValues.split(text));
    }
    String item = normalize(text);
    if (definition.hasMinimum() && compare(item, FieldValues.toText(definition.getMinimum())) < 0) {
      throw new InvalidValueException(
          item, "is below the minimum of " + FieldValues.toText(definition.getMinimum()));
    }
    if (definition.hasMaximum() && compare(item, FieldValues.toText(definition.getMaximum())) > 0) {
      throw new InvalidValueException(
          item, "is above the maximum of " + FieldValues.toText(definition.getMaximum()));
    }
    return List.of(item);
  }

  private List<String> readList(List<String> given) {
    if (given.size() > Limits.LIST_ITEMS) {
      throw new InvalidValueException("has over " + Limits.LIST_ITEMS + " items");
    }
    Stream<String> items =
        given.stream().filter(item -> !item.isBlank()).map(this::normalize).distinct();
    return (hasOptions() ? items.sorted(Comparator.comparingInt(this::placeOf)) : items).toList();
  }

  /** Returns one item in its normal form, whatever the field's range. */
  public String normalize(String given) {
    if (type() == FIELD_TYPE_TEXT) {
      return given;
    }
    String text = given.strip();
    return switch (type()) {
      case FIELD_TYPE_INTEGER -> FieldLiterals.integer(plainNumber(text));
      case FIELD_TYPE_DECIMAL, FIELD_TYPE_SCORE ->
          FieldLiterals.decimal(plainNumber(text)).toPlainString();
      case FIELD_TYPE_BOOLEAN -> Boolean.toString(FieldLiterals.flag(text));
      case FIELD_TYPE_DATE ->
          FieldLiterals.wholeDay(
                  FieldLiterals.isPlainTime(text) ? text : WrittenValues.ALONE.time(text, true))
              .toString();
      case FIELD_TYPE_DATETIME ->
          FieldLiterals.time(
                  FieldLiterals.isPlainTime(text) ? text : WrittenValues.ALONE.time(text, false))
              .toString();
      case FIELD_TYPE_TIME_RANGE -> FieldLiterals.timeRange(text);
      case FIELD_TYPE_SELECT, FIELD_TYPE_MULTI_SELECT ->
          definition.getOptions(placeOf(text)).getName();
      case FIELD_TYPE_EMAIL -> FieldLiterals.email(text);
      case FIELD_TYPE_URL -> FieldLiterals.url(text);
      default -> given;
    };
  }

  /** Returns a number as the API writes it, however it is written. */
  public String plainNumber(String text) {
    return FieldLiterals.isPlainNumber(text)
        ? text
        : WrittenValues.ALONE.number(text, definition.getUnit());
  }

  /** Returns an option's place among the options, from 0. */
  public int placeOf(String option) {
    Integer place = optionsByName.get(fold(option));
    if (place == null) {
      throw new InvalidValueException(
          option,
          "is not one of "
              + Texts.line(
                  definition.getOptionsList().stream()
                      .map(SelectOption::getName)
                      .collect(joining(", ")),
                  200));
    }
    return place;
  }

  /** Compares two items in their normal form. */
  public int compare(String one, String other) {
    if (isNumber()) {
      return new BigDecimal(one).compareTo(new BigDecimal(other));
    }
    return type() == FIELD_TYPE_DATETIME
        ? Instant.parse(one).compareTo(Instant.parse(other))
        : one.compareTo(other);
  }

  /** Returns the items, unless there are none and the field is required. */
  public List<String> required(List<String> items) {
    if (items.isEmpty() && definition.getRequired()) {
      throw new InvalidValueException("is required");
    }
    return items;
  }
}
