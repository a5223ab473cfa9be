package dev.boardwire.server.workflows.automation;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.rpc.ProtoFields;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.BinaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Rewrites the references in a gate, a rule or a schedule, which the names of their fields give
 * away.
 */
public final class References {
  private static final Pattern FIELD =
      Pattern.compile("(?:.*_)?(lane|label|table|board|card)_ids?");

  private References() {}

  /** The function takes a noun such as "lane", and what stands for one. */
  public static <M extends Message> M rename(M message, BinaryOperator<String> rename) {
    return mapTexts(
        message,
        (field, text) -> {
          Matcher name = FIELD.matcher(field.getName());
          return name.matches() ? rename.apply(name.group(1), text) : text;
        });
  }

  /** Replaces every text of a message that is not empty, however deep it lies. */
  public static <M extends Message> M mapTexts(
      M message, BiFunction<FieldDescriptor, String, String> map) {
    return ProtoFields.edit(
        message,
        builder ->
            message
                .getAllFields()
                .forEach(
                    (field, value) ->
                        builder.setField(
                            field,
                            value instanceof List<?> items
                                ? items.stream().map(item -> mapValue(field, item, map)).toList()
                                : mapValue(field, value, map))));
  }

  private static Object mapValue(
      FieldDescriptor field, Object value, BiFunction<FieldDescriptor, String, String> map) {
    return value instanceof Message inner
        ? mapTexts(inner, map)
        : value instanceof String text && !text.isEmpty() ? map.apply(field, text) : value;
  }
}
