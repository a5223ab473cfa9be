package dev.boardwire.server.content.fields;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CaseFormat;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Subject;
import dev.boardwire.v1.ViewConfig;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * Reads messages from JSON that people write. Unlike protobuf's own form it takes enums as plain
 * words, values as plain values, and a bare value for a list of one or for a message's first field.
 */
public final class LenientProtoJson {
  private LenientProtoJson() {}

  /** A refusal names the place in the JSON. */
  public static <M extends Message> M read(String path, String text, M prototype) {
    JsonNode json = Json.read(path, text.replaceFirst("^\uFEFF", ""));
    if (!json.isObject()) {
      throw Refusal.invalid(path, "must be a JSON object");
    }
    return ProtoFields.edit(prototype, builder -> merge(path, json, builder));
  }

  private static void merge(String path, JsonNode json, Message.Builder message) {
    if (!json.isObject()) {
      set(
          path,
          json,
          message,
          message instanceof Subject.Builder
              ? ProtoFields.named(message, "name")
              : ProtoFields.of(message).get(0));
      return;
    }
    for (Map.Entry<String, JsonNode> member : json.properties()) {
      FieldDescriptor field = fieldNamed(path, message, member.getKey());
      if (!member.getValue().isNull()) {
        set(path + "." + member.getKey(), member.getValue(), message, field);
      }
      // To give no filters is not the same as to say nothing of them.
      if (message instanceof ViewConfig.Builder config
          && field.getName().equals("filters")
          && member.getValue().isArray()) {
        config.setUnfiltered(config.getFiltersCount() == 0);
      }
    }
  }

  /**
   * "value" will do for values, "table" for table_id, and "protectedLanes" for protected_lane_ids.
   */
  private static FieldDescriptor fieldNamed(String path, Message.Builder message, String given) {
    String name = CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_UNDERSCORE, given);
    return Stream.of(
            name, name + "s", name + "_id", name.replaceFirst("s$", "_ids"), name + "_value")
        .flatMap(each -> Stream.ofNullable(ProtoFields.find(message, each)))
        .findFirst()
        .orElseThrow(
            () ->
                Refusal.invalid(
                    path,
                    Texts.quote(given)
                        + " is not one of "
                        + ProtoFields.of(message).stream()
                            .map(FieldDescriptor::getJsonName)
                            .collect(joining(", "))));
  }

  private static void set(
      String path, JsonNode json, Message.Builder message, FieldDescriptor field) {
    if (field.isMapField()) {
      if (!json.isObject()) {
        throw Refusal.invalid(path, "must be an object");
      }
      for (Map.Entry<String, JsonNode> member : json.properties()) {
        Message.Builder entry = message.newBuilderForField(field);
        ProtoFields.set(entry, "key", member.getKey());
        set(
            path + "." + member.getKey(),
            member.getValue(),
            entry,
            ProtoFields.named(entry, "value"));
        message.addRepeatedField(field, entry.build());
      }
    } else if (!field.isRepeated()) {
      message.setField(field, valueOf(path, json, message, field));
    } else if (!json.isArray()) {
      message.addRepeatedField(field, valueOf(path, json, message, field));
    } else {
      for (int index = 0; index < json.size(); index++) {
        message.addRepeatedField(
            field, valueOf(path + "[" + index + "]", json.get(index), message, field));
      }
    }
  }

  private static Object valueOf(
      String path, JsonNode json, Message.Builder holder, FieldDescriptor field) {
    return switch (field.getJavaType()) {
      case MESSAGE -> messageOf(path, json, holder.newBuilderForField(field));
      case ENUM -> constantOf(path, textOf(path, json), field);
      case BOOLEAN -> {
        if (!json.isBoolean()) {
          throw Refusal.invalid(path, "must be true or false");
        }
        yield json.booleanValue();
      }
      case INT -> numberOf(path, json).intValue();
      case LONG -> numberOf(path, json).longValue();
      // JSON need not be written as a string of JSON.
      default ->
          field.getName().equals("json") && !json.isString()
              ? Json.write(json)
              : textOf(path, json);
    };
  }

  private static Message messageOf(String path, JsonNode json, Message.Builder message) {
    if (message instanceof FieldValue.Builder) {
      return FieldValues.of(json);
    }
    if (message.getDescriptorForType().getFullName().startsWith("google.")) {
      try {
        JsonFormat.parser().merge(Json.write(json), message);
      } catch (InvalidProtocolBufferException unreadable) {
        throw Refusal.invalid(
            path,
            "must be a duration such as \"3600s\", or a time such as \"2026-01-31T09:00:00Z\"");
      }
    } else {
      merge(path, json, message);
    }
    return message.build();
  }

  private static String textOf(String path, JsonNode json) {
    if (json.isObject() || json.isArray()) {
      throw Refusal.invalid(path, "must be a plain value");
    }
    return json.isNull() ? "" : Json.toWords(json);
  }

  /**
   * Whatever takes a number here either bounds it or refuses a large one, so none may wrap round.
   */
  private static BigDecimal numberOf(String path, JsonNode json) {
    String text = textOf(path, json).strip();
    if (!text.matches("-?[0-9]{1,100}(\\.0+)?")) {
      throw Refusal.invalid(path, "must be a whole number");
    }
    return new BigDecimal(text)
        .min(BigDecimal.valueOf(Integer.MAX_VALUE))
        .max(BigDecimal.valueOf(Integer.MIN_VALUE));
  }

  private static EnumValueDescriptor constantOf(String path, String word, FieldDescriptor field) {
    List<EnumValueDescriptor> constants = field.getEnumType().getValues();
    int prefix = constants.get(0).getName().length() - "UNSPECIFIED".length();
    Map<String, EnumValueDescriptor> byWord = new LinkedHashMap<>();
    constants.stream()
        .skip(1)
        .forEach(
            constant ->
                byWord.put(
                    CaseFormat.UPPER_UNDERSCORE.to(
                        CaseFormat.LOWER_CAMEL, constant.getName().substring(prefix)),
                    constant));
    return byWord.entrySet().stream()
        .filter(each -> each.getKey().equalsIgnoreCase(word.replaceAll("[-_ ]", "")))
        .map(Map.Entry::getValue)
        .findAny()
        .orElseThrow(
            () ->
                Refusal.invalid(
                    path,
                    Texts.quote(word) + " is not one of " + String.join(", ", byWord.keySet())));
  }
}
