package dev.boardwire.admin.output;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonToken;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Duration;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.client.FieldValues;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.ReplyValue;
import java.io.IOException;
import java.io.StringReader;
import java.util.List;
import java.util.Optional;

/**
 * Writes messages as JSON for scripts. Unlike protobuf's own form, numbers are numbers and enum
 * values are plain lower-case words. Only ranks stay strings, since JavaScript would round them.
 */
public final class JsonOutput {
  private static final Gson COMPACT =
      new GsonBuilder().disableHtmlEscaping().serializeNulls().create();

  private JsonOutput() {}

  /** Takes each member's name and then its value, which may be JSON already. */
  public static JsonObject object(Object... members) {
    JsonObject object = new JsonObject();
    for (int index = 0; index < members.length; index += 2) {
      object.add(
          members[index].toString(),
          members[index + 1] instanceof JsonElement json
              ? json
              : COMPACT.toJsonTree(members[index + 1]));
    }
    return object;
  }

  /** Includes fields with default values, so that a script can rely on the keys. */
  public static JsonObject of(Message message) {
    return convert(message, true);
  }

  /** Leaves out defaults, for events, whose resources can be partial. */
  public static JsonObject sparse(Message message) {
    return convert(message, false);
  }

  public static JsonArray ofAll(Iterable<? extends Message> messages) {
    JsonArray array = new JsonArray();
    messages.forEach(message -> array.add(of(message)));
    return array;
  }

  private static JsonObject convert(Message message, boolean withDefaults) {
    JsonObject object = new JsonObject();
    for (FieldDescriptor field : message.getDescriptorForType().getFields()) {
      boolean isSet =
          field.isRepeated() ? message.getRepeatedFieldCount(field) > 0 : message.hasField(field);
      if (isSet || (withDefaults && !field.hasPresence())) {
        object.add(field.getJsonName(), convert(field, message.getField(field), withDefaults));
      } else if (withDefaults && field.getName().equals("answer")) {
        object.add("answer", JsonNull.INSTANCE);
      }
    }
    return object;
  }

  private static JsonElement convert(FieldDescriptor field, Object value, boolean withDefaults) {
    if (value instanceof List<?> entries && field.isMapField()) {
      JsonObject object = new JsonObject();
      List<FieldDescriptor> parts = field.getMessageType().getFields();
      for (Object entry : entries) {
        object.add(
            ((Message) entry).getField(parts.get(0)).toString(),
            convert(parts.get(1), ((Message) entry).getField(parts.get(1)), withDefaults));
      }
      return object;
    } else if (value instanceof FieldValue given) {
      return plain(given);
    } else if (value instanceof List<?> values) {
      JsonArray array = new JsonArray();
      values.forEach(element -> array.add(convert(field, element, withDefaults)));
      return array;
    } else if (value instanceof Timestamp time) {
      return new JsonPrimitive(Formats.instant(time).toString());
    } else if (value instanceof Duration time) {
      return new JsonPrimitive(Formats.of(time));
    } else if (value instanceof ReplyValue reply) {
      return plain(reply);
    } else if (value instanceof Message message) {
      return convert(message, withDefaults);
    } else if (value instanceof EnumValueDescriptor constant) {
      return new JsonPrimitive(Formats.of(constant));
    } else if (value instanceof Boolean flag) {
      return new JsonPrimitive(flag);
    }
    return value instanceof Number number && !field.getOptions().hasJstype()
        ? new JsonPrimitive(number)
        : new JsonPrimitive(value.toString());
  }

  /** Returns an answer as the value that it stands for: a string, an array or any JSON. */
  public static JsonElement plain(ReplyValue value) {
    return switch (value.getKindCase()) {
      case JSON -> JsonParser.parseString(value.getJson());
      case CHOICES -> COMPACT.toJsonTree(List.of(value.getChoices().getValuesList().toArray()));
      default -> new JsonPrimitive(value.getText());
    };
  }

  /** Returns a field's value as a string, a number, a boolean, an array or null. */
  public static JsonElement plain(FieldValue value) {
    return switch (value.getKindCase()) {
      case INTEGER -> new JsonPrimitive(value.getInteger());
      case DECIMAL -> JsonParser.parseString(value.getDecimal());
      case BOOLEAN -> new JsonPrimitive(value.getBoolean());
      case LIST -> COMPACT.toJsonTree(List.of(value.getList().getItemsList().toArray()));
      case TEXT, DATE, TIME -> new JsonPrimitive(FieldValues.toText(value));
      case KIND_NOT_SET -> JsonNull.INSTANCE;
    };
  }

  public static boolean isOneValue(String text) {
    return faultIn(text).isEmpty();
  }

  /** Returns where a text stops being JSON, such as "line 3 column 7". */
  public static Optional<String> faultIn(String text) {
    JsonReader reader = new JsonReader(new StringReader(text));
    reader.setStrictness(Strictness.STRICT);
    try {
      // Skipping it would let control characters in strings pass.
      if (COMPACT.getAdapter(JsonElement.class).read(reader) != null
          && reader.peek() == JsonToken.END_DOCUMENT) {
        return Optional.empty();
      }
    } catch (IOException malformed) {
      // The reader knows the place.
    }
    return Optional.of(reader.toString().replaceFirst("(?s).*?(line \\d+ column \\d+).*", "$1"));
  }

  /**
   * Returns JSON on one line and otherwise as it is written, since no string holds a line break.
   */
  public static String onOneLine(String json) {
    return escapeUnsafe(json.strip().replaceAll("[\\t\\r\\n]+", " "));
  }

  public static String write(JsonElement json) {
    return escapeUnsafe(COMPACT.toJson(json));
  }

  /** JSON may hold some control characters as they are, and a terminal would obey them. */
  public static String escapeUnsafe(String json) {
    return TerminalText.UNSAFE
        .matcher(json)
        .replaceAll(
            match ->
                match.group().equals("\n")
                    ? "\n"
                    : "\\\\u%04x".formatted((int) match.group().charAt(0)));
  }
}
