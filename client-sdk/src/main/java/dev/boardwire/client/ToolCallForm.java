package dev.boardwire.client;

import static dev.boardwire.client.JsonText.membersOf;
import static dev.boardwire.client.JsonText.object;

import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes the schema of the question about a tool's call. A form that is sent back untouched must
 * give exactly the arguments that were proposed, so a value that a plain control could alter is
 * shown as JSON. The tool's own schema is only for checking an approval.
 */
final class ToolCallForm {
  static final String APPROVE = "approve";
  static final String ARGUMENTS = "arguments";

  private static final int MAX_SCHEMA_BYTES = 64 * 1024;
  private static final String TOOL = "#/$defs/tool";

  private ToolCallForm() {}

  /** A call that does not fit in a form can only be approved as it is, or rejected. */
  static String schemaOf(ToolApproval.Call call) {
    Map<String, Object> tool =
        new LinkedHashMap<>(membersOf(relocated(JsonText.parse(call.schema()))));
    tool.keySet().removeAll(Set.of("$schema", "$id"));
    Map<String, Object> decision = object("enum", List.of(APPROVE, "reject"));
    Map<String, Object> controls = groupOf(tool, new TreeMap<>(call.arguments()));
    controls.put("default", call.arguments());
    // An approval must say what it approves, so that a form which was emptied does not run the
    // proposal.
    boolean isEmpty = call.arguments().values().stream().allMatch(Objects::isNull);
    Map<String, Object> approval =
        object(
            "required",
            isEmpty ? null : List.of(ARGUMENTS),
            "properties",
            object(ARGUMENTS, object("$ref", TOOL)));
    Map<String, Object> schema =
        object(
            "type",
            "object",
            "properties",
            object("decision", decision),
            "required",
            List.of("decision"),
            "additionalProperties",
            false);
    String plain = JsonText.write(schema);
    schema.putAll(
        object(
            "properties",
            object(ARGUMENTS, controls, "decision", decision),
            "if",
            object("properties", object("decision", object("const", APPROVE))),
            "then",
            approval,
            "$defs",
            object("tool", tool)));
    String editable = JsonText.write(schema);
    return membersOf(controls.get("properties")).isEmpty()
            || editable.getBytes(StandardCharsets.UTF_8).length > MAX_SCHEMA_BYTES
            || editable.contains("\\u0000")
        ? plain
        : editable;
  }

  /** Makes a schema's references to its own parts hold once it is a part of another. */
  private static @Nullable Object relocated(@Nullable Object schema) {
    if (!(schema instanceof Map<?, ?>)) {
      return schema instanceof List<?> items
          ? items.stream().map(ToolCallForm::relocated).toList()
          : schema;
    }
    Map<String, @Nullable Object> moved = new LinkedHashMap<>();
    membersOf(schema)
        .forEach(
            (key, value) ->
                moved.put(
                    key,
                    key.equals("$ref")
                            && value instanceof String target
                            && target.matches("#(/.*)?")
                        ? TOOL + target.substring(1)
                        : relocated(value)));
    return moved;
  }

  /** Has a control for each property of a schema, and for each other member that the value has. */
  private static Map<String, Object> groupOf(
      Map<String, Object> schema, Map<String, Object> value) {
    Map<String, Object> declared = membersOf(schema.get("properties"));
    Map<String, Object> controls = new LinkedHashMap<>();
    Stream.concat(declared.keySet().stream(), value.keySet().stream())
        .distinct()
        .forEach(
            name -> controls.put(name, controlOf(membersOf(declared.get(name)), value.get(name))));
    return object("type", "object", "properties", controls);
  }

  private static Map<String, Object> controlOf(Map<String, Object> schema, @Nullable Object value) {
    Map<String, Object> control =
        object("title", schema.get("title"), "description", schema.get("description"));
    if (membersOf(value).values().stream().anyMatch(Objects::nonNull)) {
      control.putAll(groupOf(schema, membersOf(value)));
      return control;
    }
    Object type =
        value == null
            ? schema.get("type")
            : value instanceof Boolean
                ? "boolean"
                : value instanceof BigDecimal ? "number" : isPlain(value) ? "string" : null;
    boolean isChoice =
        schema.get("enum") instanceof List<?> choices
            && choices.stream().allMatch(ToolCallForm::isPlain)
            && (value == null || choices.contains(value));
    control.putAll(
        object(
            "type",
            type != null && Set.of("string", "number", "integer", "boolean").contains(type)
                ? type
                : null,
            "enum",
            isChoice ? schema.get("enum") : null));
    return control;
  }

  /** Tells whether it is a text that a browser and a form give back as it is. */
  private static boolean isPlain(@Nullable Object value) {
    return value instanceof String text
        && !text.isEmpty()
        && text.equals(text.strip())
        && text.codePoints().noneMatch(each -> each != '\n' && Character.isISOControl(each));
  }
}
