package dev.boardwire.client;

import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.TableRecord;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Converts between Java's values and those of fields. */
public final class FieldValues {
  private FieldValues() {}

  /**
   * Takes a string, a number, a boolean, a {@code LocalDate}, an {@code Instant}, a collection of
   * strings or a {@code FieldValue}. Null is the empty value.
   */
  public static FieldValue of(@Nullable Object value) {
    FieldValue.Builder built = FieldValue.newBuilder();
    if (value instanceof FieldValue ready) {
      return ready;
    } else if (value instanceof CharSequence text) {
      built.setText(text.toString());
    } else if (value instanceof Long || value instanceof Integer) {
      built.setInteger(((Number) value).longValue());
    } else if (value instanceof Number number) {
      built.setDecimal(number.toString());
    } else if (value instanceof Boolean flag) {
      built.setBoolean(flag);
    } else if (value instanceof LocalDate day) {
      built.setDate(day.toString());
    } else if (value instanceof Instant time) {
      built.getTimeBuilder().setSeconds(time.getEpochSecond()).setNanos(time.getNano());
    } else if (value instanceof Collection<?> items) {
      built.getListBuilder().addAllItems(items.stream().map(String::valueOf).toList());
    } else if (value != null) {
      throw new IllegalArgumentException("No field holds a " + value.getClass().getName());
    }
    return built.build();
  }

  /** Converts each value as {@link #of(Object)} does. */
  public static Map<String, FieldValue> ofAll(Map<String, ?> values) {
    Map<String, FieldValue> converted = new LinkedHashMap<>();
    values.forEach((key, value) -> converted.put(key, of(value)));
    return converted;
  }

  /**
   * Returns a String, Long, BigDecimal, Boolean, LocalDate, Instant or List of strings, or null if
   * it is empty.
   */
  public static @Nullable Object toJava(@Nullable FieldValue value) {
    return value == null
        ? null
        : switch (value.getKindCase()) {
          case TEXT -> value.getText();
          case INTEGER -> value.getInteger();
          case DECIMAL -> new BigDecimal(value.getDecimal());
          case BOOLEAN -> value.getBoolean();
          case DATE -> LocalDate.parse(value.getDate());
          case TIME ->
              Instant.ofEpochSecond(value.getTime().getSeconds(), value.getTime().getNanos());
          case LIST -> List.copyOf(value.getList().getItemsList());
          case KIND_NOT_SET -> null;
        };
  }

  /** Returns a value for a person to read. An empty one is the empty string. */
  public static String toText(@Nullable FieldValue value) {
    if (value != null && value.hasList()) {
      return String.join(", ", value.getList().getItemsList());
    }
    return value != null && value.hasDecimal()
        ? value.getDecimal()
        : Objects.toString(toJava(value), "");
  }

  /** Returns what to show in a row's cell: its labels if it has any, and otherwise its value. */
  public static String shown(GridRow row, String key) {
    return toText(
        row.getLabelsOrDefault(key, row.getValuesOrDefault(key, FieldValue.getDefaultInstance())));
  }

  /**
   * Returns a record's components as values, each under its name in snake case. One that is called
   * {@code id} is left out.
   */
  public static Map<String, FieldValue> ofAll(Record record) {
    return RecordMapper.toFields(record);
  }

  /** Returns a card's custom values as a record, as {@link Selection#rows(Class)} does a row. */
  public static <T extends Record> T as(Class<T> type, Card card) {
    return RecordMapper.fromFields(type, card.getId(), card.getValuesMap());
  }

  /** Returns a table's record as a Java one, as {@link Selection#rows(Class)} does a row. */
  public static <T extends Record> T as(Class<T> type, TableRecord record) {
    return RecordMapper.fromFields(type, record.getId(), record.getValuesMap());
  }
}
