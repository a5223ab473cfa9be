package dev.boardwire.admin.support;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Sets a message's fields from FIELD=VALUE, by the contract's own description of them. */
public final class FieldAssignments {
  private FieldAssignments() {}

  /**
   * Sets a field from text. A list is comma-separated. An empty value leaves the field unset.
   * Returns the field's name.
   */
  @CanIgnoreReturnValue
  public static String set(Message.Builder message, String path, String value) {
    int dot = path.indexOf('.');
    String name = (dot < 0 ? path : path.substring(0, dot)).replace('-', '_');
    FieldDescriptor field = message.getDescriptorForType().findFieldByName(name);
    if (field == null) {
      throw CommandException.wrongUsage(
          TerminalText.quote(name) + " is not one of " + namesIn(message.getDescriptorForType()));
    }
    boolean hasParts = field.getJavaType() == FieldDescriptor.JavaType.MESSAGE;
    if (value.isEmpty()) {
      return name;
    }
    if (hasParts != dot >= 0) {
      throw CommandException.wrongUsage(
          hasParts
              ? name + " needs a part after a dot, of: " + namesIn(field.getMessageType())
              : name + " has no parts");
    }
    if (hasParts) {
      set(message.getFieldBuilder(field), path.substring(dot + 1), value);
    } else if (field.isRepeated()) {
      // A comma within brackets belongs to its item, as in rgb(1, 2, 3).
      Stream.of(value.split(",(?![^(]*\\))"))
          .forEach(item -> message.addRepeatedField(field, read(field, item.strip())));
    } else {
      message.setField(field, read(field, value));
    }
    return name;
  }

  private static String namesIn(Descriptor type) {
    return type.getFields().stream().map(FieldDescriptor::getName).collect(joining(", "));
  }

  private static Object read(FieldDescriptor field, String text) {
    try {
      return switch (field.getJavaType()) {
        case INT -> Integer.valueOf(text);
        case DOUBLE -> Double.valueOf(text);
        case ENUM -> {
          List<EnumValueDescriptor> choices =
              field.getEnumType().getValues().stream().skip(1).toList();
          yield choices.stream()
              .filter(choice -> Formats.of(choice).equalsIgnoreCase(text))
              .findAny()
              .orElseThrow(
                  () ->
                      CommandException.wrongUsage(
                          field.getName()
                              + " must be one of "
                              + choices.stream().map(Formats::of).collect(joining(", "))));
        }
        default -> text;
      };
    } catch (NumberFormatException wrong) {
      throw CommandException.wrongUsage(
          field.getName()
              + " must be a "
              + (field.getJavaType() == FieldDescriptor.JavaType.INT ? "whole " : "")
              + "number");
    }
  }

  /** Returns the fields that are set, each as {@link #set} would take it. */
  public static Map<String, String> of(Message message) {
    Map<String, String> values = new LinkedHashMap<>();
    message
        .getAllFields()
        .forEach(
            (field, value) -> {
              if (value instanceof Message part) {
                of(part).forEach((path, text) -> values.put(field.getName() + "." + path, text));
              } else {
                values.put(
                    field.getName(),
                    value instanceof List<?> items
                        ? items.stream().map(Object::toString).collect(joining(","))
                        : value instanceof EnumValueDescriptor constant
                            ? Formats.of(constant)
                            : value.toString());
              }
            });
    return values;
  }
}
