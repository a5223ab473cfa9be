package dev.boardwire.server.content.fields;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SCORE;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.base.Utf8;
import com.google.common.collect.Sets;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import de.siegmar.fastcsv.reader.FieldModifier;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Amounts;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.TextList;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * Converts between values and their items: the texts that they hold, of which an empty one has
 * none.
 */
public final class FieldValues {
  /** Spaces around a value count only inside quotes. */
  private static final FieldModifier STRIP_UNQUOTED =
      new FieldModifier() {
        @Override
        public String modify(long line, int index, boolean isQuoted, String cell) {
          return isQuoted ? cell : cell.strip();
        }
      };

  private static final Splitter COMMAS = Splitter.on(',').trimResults().omitEmptyStrings();

  private FieldValues() {}

  public static List<String> itemsOf(@Nullable FieldValue value) {
    if (value == null) {
      return List.of();
    }
    return switch (value.getKindCase()) {
      case TEXT -> itemsOf(value.getText());
      case INTEGER -> List.of(Long.toString(value.getInteger()));
      case DECIMAL -> itemsOf(value.getDecimal());
      case BOOLEAN -> List.of(Boolean.toString(value.getBoolean()));
      case DATE -> itemsOf(value.getDate());
      case TIME -> List.of(Times.toInstant(value.getTime()).toString());
      case LIST -> value.getList().getItemsList();
      case KIND_NOT_SET -> List.of();
    };
  }

  public static List<String> itemsOf(String text) {
    return text.isEmpty() ? List.of() : List.of(text);
  }

  /** Returns what a value counts against a limit. A text is its own bytes, as in a file. */
  public static int bytesOf(FieldValue value) {
    return value.hasText() ? Utf8.encodedLength(value.getText()) : value.getSerializedSize();
  }

  public static FieldValue text(String text) {
    return FieldValue.newBuilder().setText(text).build();
  }

  public static FieldValue list(List<String> items) {
    return FieldValue.newBuilder().setList(TextList.newBuilder().addAllItems(items)).build();
  }

  /** Takes items that are known to fit the type. */
  public static FieldValue of(FieldType type, boolean isList, List<String> items) {
    if (items.isEmpty()) {
      return FieldValue.getDefaultInstance();
    }
    if (isList) {
      return list(items);
    }
    String text = items.get(0);
    FieldValue.Builder value = FieldValue.newBuilder();
    switch (type) {
      case FIELD_TYPE_INTEGER -> value.setInteger(Long.parseLong(text));
      case FIELD_TYPE_DECIMAL, FIELD_TYPE_SCORE -> value.setDecimal(text);
      case FIELD_TYPE_BOOLEAN -> value.setBoolean(Boolean.parseBoolean(text));
      case FIELD_TYPE_DATE -> value.setDate(text);
      case FIELD_TYPE_DATETIME -> value.setTime(Times.toTimestamp(Instant.parse(text)));
      default -> value.setText(text);
    }
    return value.build();
  }

  /** Takes a plain JSON value. An array is a list, and an object is its JSON as text. */
  public static FieldValue of(JsonNode json) {
    if (json.isNull() || json.isMissingNode()) {
      return FieldValue.getDefaultInstance();
    }
    return json.isArray()
        ? list(json.valueStream().map(Json::toWords).toList())
        : text(Json.toWords(json));
  }

  /** Returns the keys whose values differ, in order. */
  public static Set<String> differingKeys(
      Map<String, FieldValue> one, Map<String, FieldValue> other) {
    return Sets.union(one.keySet(), other.keySet()).stream()
        .filter(key -> !itemsOf(one.get(key)).equals(itemsOf(other.get(key))))
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** Returns a value as one text. */
  public static String toText(@Nullable FieldValue value) {
    List<String> items = itemsOf(value);
    return value != null && value.hasList() ? join(items) : String.join("", items);
  }

  /**
   * Returns a value for someone to read, with people by their names and numbers with their unit.
   */
  public static String toWords(ReadContext context, FieldDefinition field, FieldValue value) {
    return field.getType() == FIELD_TYPE_PERSON
        ? itemsOf(value).stream()
            .map(id -> MemberManager.nameOf(context, id))
            .collect(joining(", "))
        : Amounts.format(toText(value), field.getUnit());
  }

  /** Writes a list with commas between its items, and quotes around those that need them. */
  public static String join(List<String> items) {
    return items.stream()
        .map(
            item ->
                item.contains(",") || item.contains("\"") || !item.strip().equals(item)
                    ? '"' + item.replace("\"", "\"\"") + '"'
                    : item)
        .collect(joining(", "));
  }

  /** Reads what {@link #join} writes. */
  public static List<String> split(String text) {
    if (!text.contains("\"")) {
      return COMMAS.splitToList(text);
    }
    CsvRecordHandler handler = CsvRecordHandler.builder().fieldModifier(STRIP_UNQUOTED).build();
    try (CsvReader<CsvRecord> lines =
        CsvReader.builder().trimWhitespacesAroundQuotes(true).build(handler, text)) {
      return lines.stream()
          .flatMap(line -> line.getFields().stream())
          .filter(item -> !item.isEmpty())
          .toList();
    } catch (CsvParseException | IOException unreadable) {
      throw new InvalidValueException(text, "is not a list with commas between its items");
    }
  }
}
