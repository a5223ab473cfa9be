package dev.boardwire.server.asking.forms;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterables;
import dev.boardwire.server.asking.forms.FormPart.FormField;
import dev.boardwire.server.asking.forms.FormPart.FormGroup;
import dev.boardwire.server.asking.forms.FormPart.FormOption;
import dev.boardwire.server.asking.forms.FormPart.FormRows;
import dev.boardwire.server.asking.forms.FormPart.FormSlot;
import dev.boardwire.server.asking.forms.FormPart.InputKind;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/**
 * Chooses the controls for a JSON Schema. What none fits, or is too deep or too large, is written
 * as JSON.
 */
final class FormBuilder {
  private static final int MAX_OPTIONS = 300;
  private static final int MAX_DEPTH = 5;
  private static final int MAX_ROWS = 50;
  private static final int MAX_NESTED_PARTS = 500;

  /** Past this many parts, lists take no more rows. A form of four times as many is refused. */
  private static final int FULL_FORM_PARTS = 5000;

  private static final int LINE_CHARACTERS = 200;

  /**
   * How a part is nested.
   *
   * @param takesDefaults false inside an optional object, which its defaults would fill in though
   *     nobody has asked for it
   */
  private record Nesting(int depth, boolean takesDefaults) {}

  private final JsonNode root;
  private final FormTimes times;
  private final Function<String, Optional<List<Integer>>> rowNumbers;

  /**
   * The nested parts of the form as it is first shown. Rows that come and go leave it alone, so no
   * control changes its kind under what was typed.
   */
  private int nestedParts;

  private int builtParts;

  /**
   * The function gives the rows that a person has left in a list, by its name, once they have sent
   * the form.
   */
  FormBuilder(
      JsonNode root, FormTimes times, Function<String, Optional<List<Integer>>> rowNumbers) {
    this.root = root;
    this.times = times;
    this.rowNumbers = rowNumbers;
  }

  FormPart build() {
    SchemaShape shape = SchemaShape.of(root, root);
    return partOf(
        shape,
        new FormSlot(
            ReplyForm.WHOLE,
            Optional.empty(),
            shape.title().isBlank() ? "Your reply" : shape.title(),
            helpOf(shape),
            true,
            false),
        shape.schema().path("default"),
        new Nesting(0, /* takesDefaults= */ true));
  }

  private static String helpOf(SchemaShape shape) {
    return shape.schema().path("description").asString("");
  }

  private FormPart partOf(SchemaShape shape, FormSlot slot, JsonNode initial, Nesting nesting) {
    if (++builtParts > 4 * FULL_FORM_PARTS) {
      throw Refusal.overLimit("The form has too many fields");
    }
    if (isGroup(shape, nesting.depth())) {
      return groupOf(shape, slot, initial, nesting);
    }
    SchemaShape items = SchemaShape.of(root, shape.schema().path("items"));
    int firstRows =
        initial.isArray()
            ? initial.size()
            : slot.isRequired() && nesting.takesDefaults()
                ? Math.max(1, shape.schema().path("minItems").asInt(0))
                : 0;
    if (shape.type().equals("array")
        && Math.max(firstRows, shape.schema().path("minItems").asInt(0)) <= MAX_ROWS
        && isGroup(items, nesting.depth() + 1)) {
      return rowsOf(
          shape,
          items,
          slot,
          initial,
          firstRows,
          new Nesting(nesting.depth() + 1, /* takesDefaults= */ true));
    }
    return fieldOf(shape, items, slot, initial);
  }

  private boolean isGroup(SchemaShape shape, int depth) {
    boolean fits =
        depth == 0
            || (depth <= MAX_DEPTH
                && nestedParts + shape.schema().path("properties").size() <= MAX_NESTED_PARTS);
    return fits && shape.isPlainObject(root);
  }

  private FormGroup groupOf(SchemaShape shape, FormSlot slot, JsonNode initial, Nesting nesting) {
    nestedParts += nesting.depth() == 0 ? 0 : shape.schema().path("properties").size();
    Nesting inside =
        new Nesting(
            nesting.depth() + 1,
            initial.isObject() || (slot.isRequired() && nesting.takesDefaults()));
    Set<String> required = shape.requiredProperties();
    List<FormPart> parts = new ArrayList<>();
    for (Map.Entry<String, JsonNode> property : shape.schema().path("properties").properties()) {
      String key = property.getKey();
      SchemaShape inner = SchemaShape.of(root, property.getValue());
      JsonNode value =
          initial.has(key)
              ? initial.path(key)
              : inside.takesDefaults() ? inner.schema().path("default") : MissingNode.getInstance();
      boolean hasDefault = !value.isMissingNode() && !value.isNull();
      parts.add(
          partOf(
              inner,
              new FormSlot(
                  (slot.name().equals(ReplyForm.WHOLE) ? "field" : slot.name())
                      + "-"
                      + parts.size(),
                  Optional.of(key),
                  inner.title().isBlank() ? labelOf(key) : inner.title(),
                  helpOf(inner),
                  required.contains(key) && !inner.isNullable(),
                  inner.isNullable() && (required.contains(key) || hasDefault)),
              value,
              inside));
    }
    return new FormGroup(slot, parts);
  }

  private static String labelOf(String property) {
    String words =
        Pattern.compile("(?<=\\p{Ll})\\p{Lu}(?=\\p{Ll})")
            .matcher(property)
            .replaceAll(start -> " " + start.group().toLowerCase(Locale.ROOT))
            .replace('_', ' ');
    return words.isBlank() ? "Your reply" : ReplyForm.capitalise(words);
  }

  private FormRows rowsOf(
      SchemaShape list,
      SchemaShape item,
      FormSlot slot,
      JsonNode initial,
      int firstRows,
      Nesting nesting) {
    int partsBefore = nestedParts;
    Map<Integer, FormGroup> rows = new LinkedHashMap<>();
    for (int number :
        Iterables.limit(
            rowNumbers
                .apply(slot.name())
                .orElseGet(() -> IntStream.range(0, firstRows).boxed().toList()),
            MAX_ROWS)) {
      nestedParts = partsBefore;
      rows.put(
          number,
          groupOf(
              item,
              new FormSlot(
                  slot.name() + "-" + number,
                  Optional.empty(),
                  slot.label() + " " + (rows.size() + 1),
                  "",
                  true,
                  false),
              initial.path(number),
              nesting));
    }
    nestedParts = partsBefore + item.schema().path("properties").size();
    boolean hasRoom =
        rows.size() < Math.min(MAX_ROWS, list.schema().path("maxItems").asInt(MAX_ROWS))
            && builtParts < FULL_FORM_PARTS;
    return new FormRows(slot, rows, hasRoom, initial.isArray());
  }

  private FormField fieldOf(SchemaShape shape, SchemaShape items, FormSlot slot, JsonNode initial) {
    boolean isList = shape.type().equals("array");
    List<Map.Entry<JsonNode, String>> constants = (isList ? items : shape).constants();
    List<FormOption> options = optionsOf(constants.size() <= MAX_OPTIONS ? constants : List.of());
    String format = shape.schema().path("format").asString("");
    InputKind kind =
        !options.isEmpty()
            ? (isList ? InputKind.SOME_OF : InputKind.ONE_OF)
            : switch (isList ? items.type() + " list" : shape.type()) {
              case "string" ->
                  switch (format) {
                    case "date" -> InputKind.DATE;
                    case "time" -> InputKind.TIME;
                    case "date-time" -> InputKind.DATE_TIME;
                    default ->
                        shape.schema().path("maxLength").asInt(0) > LINE_CHARACTERS
                                || initial.asString("").contains("\n")
                            ? InputKind.TEXT
                            : InputKind.LINE;
                  };
              case "number", "integer" -> InputKind.NUMBER;
              case "string list" -> InputKind.LINES;
              case "number list", "integer list" -> InputKind.NUMBER_LINES;
              default -> InputKind.JSON;
            };
    String hint =
        switch (kind) {
          case JSON -> "Write it as JSON.";
          case LINES, NUMBER_LINES -> "One on each line.";
          case TIME, DATE_TIME -> "In the time zone " + times.zoneName() + ".";
          default -> "";
        };
    return new FormField(
        new FormSlot(
            slot.name(),
            slot.property(),
            slot.label(),
            (slot.help() + " " + hint).strip(),
            slot.isRequired(),
            slot.isNullWhenEmpty()),
        kind,
        format,
        options,
        enteredFor(kind, options, initial));
  }

  static List<FormOption> optionsOf(List<Map.Entry<JsonNode, String>> constants) {
    List<FormOption> options = new ArrayList<>();
    for (Map.Entry<JsonNode, String> constant : constants) {
      String label =
          constant.getValue().isBlank()
              ? ReplyForm.toWords(constant.getKey())
              : constant.getValue();
      options.add(
          new FormOption(
              Integer.toString(options.size()),
              label.isBlank() ? "(blank)" : label,
              constant.getKey()));
    }
    return options;
  }

  /** Returns what a person would enter to give a value. */
  private List<String> enteredFor(InputKind kind, List<FormOption> options, JsonNode value) {
    if (value.isMissingNode() || value.isNull()) {
      return List.of();
    }
    return switch (kind) {
      case ONE_OF ->
          options.stream()
              .filter(option -> option.value().equals(value))
              .map(FormOption::key)
              .limit(1)
              .toList();
      case SOME_OF ->
          options.stream()
              .filter(option -> value.valueStream().anyMatch(option.value()::equals))
              .map(FormOption::key)
              .toList();
      case LINES, NUMBER_LINES ->
          List.of(value.valueStream().map(Json::toWords).collect(joining("\n")));
      case JSON -> List.of(Json.write(value));
      case TIME, DATE_TIME -> List.of(times.toLocal(Json.toWords(value)));
      case LINE, TEXT, NUMBER, DATE -> List.of(Json.toWords(value));
    };
  }
}
