package dev.boardwire.admin;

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
import dev.boardwire.v1.ReplyValue;
import java.io.IOException;
import java.io.StringReader;
import java.util.List;

/**
 * Writes messages as JSON for scripts. Unlike protobuf's own form, numbers are numbers and enum
 * values are plain lower-case words. Only ranks stay strings, since JavaScript would round them.
 */
final class Json {
  private static final Gson COMPACT =
      new GsonBuilder().disableHtmlEscaping().serializeNulls().create();

  private Json() {}

  /** Includes fields with default values, so that a script can rely on the keys. */
  static JsonObject of(Message message) {
    return convert(message, true);
  }

  /** Leaves out defaults, for events, whose resources can be partial. */
  static JsonObject sparse(Message message) {
    return convert(message, false);
  }

  static JsonArray ofAll(Iterable<? extends Message> messages) {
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
    if (value instanceof List<?> values) {
      JsonArray array = new JsonArray();
      values.forEach(element -> array.add(convert(field, element, withDefaults)));
      return array;
    } else if (value instanceof Timestamp time) {
      return new JsonPrimitive(Words.instant(time).toString());
    } else if (value instanceof Duration time) {
      return new JsonPrimitive(Words.of(time));
    } else if (value instanceof ReplyValue reply) {
      return plain(reply);
    } else if (value instanceof Message message) {
      return convert(message, withDefaults);
    } else if (value instanceof EnumValueDescriptor constant) {
      return new JsonPrimitive(Words.of(constant));
    } else if (value instanceof Boolean flag) {
      return new JsonPrimitive(flag);
    }
    return value instanceof Number number && !field.getOptions().hasJstype()
        ? new JsonPrimitive(number)
        : new JsonPrimitive(value.toString());
  }

  /** Returns an answer as the value that it stands for: a string, an array or any JSON. */
  static JsonElement plain(ReplyValue value) {
    return switch (value.getKindCase()) {
      case JSON -> JsonParser.parseString(value.getJson());
      case CHOICES -> COMPACT.toJsonTree(List.of(value.getChoices().getValuesList().toArray()));
      default -> new JsonPrimitive(value.getText());
    };
  }

  static boolean isOneValue(String text) {
    JsonReader reader = new JsonReader(new StringReader(text));
    reader.setStrictness(Strictness.STRICT);
    try {
      // Skipping it would let control characters in strings pass.
      return COMPACT.getAdapter(JsonElement.class).read(reader) != null
          && reader.peek() == JsonToken.END_DOCUMENT;
    } catch (IOException malformed) {
      return false;
    }
  }

  /**
   * Returns JSON on one line and otherwise as it is written, since no string holds a line break.
   */
  static String onOneLine(String json) {
    return escapeUnsafe(json.strip().replaceAll("[\\t\\r\\n]+", " "));
  }

  static String write(JsonElement json) {
    return escapeUnsafe(COMPACT.toJson(json));
  }

  /** JSON may hold some control characters as they are, and a terminal would obey them. */
  static String escapeUnsafe(String json) {
    return Text.UNSAFE
        .matcher(json)
        .replaceAll(
            match ->
                match.group().equals("\n")
                    ? "\n"
                    : "\\\\u%04x".formatted((int) match.group().charAt(0)));
  }
}
