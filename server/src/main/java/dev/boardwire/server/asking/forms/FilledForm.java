package dev.boardwire.server.asking.forms;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.boardwire.server.asking.forms.FormPart.FormField;
import dev.boardwire.server.asking.forms.FormPart.FormGroup;
import dev.boardwire.server.asking.forms.FormPart.FormOption;
import dev.boardwire.server.asking.forms.FormPart.FormRows;
import dev.boardwire.server.asking.forms.FormPart.InputKind;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.ReplyValue;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.NullNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * What a person has entered in a {@link ReplyForm}. It only gathers: whether the reply is valid is
 * judged afterwards, as for any other.
 */
public final class FilledForm {
  private static final Pattern NUMBER_WITH_COMMA =
      Pattern.compile("(?m)^\\h*+[-+]?[0-9][0-9. ]*+,[0-9,.]++\\h*+$");

  private final Function<String, List<String>> entered;
  private final FormTimes times;

  /** The parts, by the path that a fault in each would have. */
  private final Map<String, FormPart> partsByPath = new HashMap<>();

  private final JsonNode reply;

  FilledForm(FormPart whole, FormTimes times, Function<String, List<String>> entered) {
    this.entered = entered;
    this.times = times;
    reply = read(whole, ReplyForm.WHOLE).orElse(Json.text(""));
  }

  public ReplyValue reply() {
    return ReplyValue.newBuilder().setJson(Json.write(reply)).build();
  }

  private boolean isBlank(FormPart part) {
    return ReplyForm.fieldsOf(part)
        .flatMap(field -> entered.apply(field.slot().name()).stream())
        .allMatch(String::isBlank);
  }

  private Optional<JsonNode> read(FormPart part, String path) {
    partsByPath.put(path, part);
    if (isBlank(part) && !part.slot().isRequired()) {
      return part.slot().isNullWhenEmpty()
          ? Optional.of(NullNode.getInstance())
          : readEmptied(part);
    }
    if (part instanceof FormGroup group) {
      ObjectNode object = Json.object();
      for (FormPart inner : group.parts()) {
        String property = inner.slot().property().orElseThrow();
        read(inner, path + "." + property).ifPresent(value -> object.set(property, value));
      }
      return Optional.of(object);
    }
    if (part instanceof FormRows list) {
      ArrayNode items = JsonNodeFactory.instance.arrayNode();
      list.rows().values().stream()
          .filter(row -> !isBlank(row))
          .forEach(row -> read(row, path + "[" + items.size() + "]").ifPresent(items::add));
      return Optional.of(items);
    }
    return read((FormField) part);
  }

  /**
   * A list whose default has been cleared is empty. Left out, it would be taken for that default.
   */
  private static Optional<JsonNode> readEmptied(FormPart part) {
    boolean hadItems =
        part instanceof FormRows list
            ? list.hasDefault()
            : part instanceof FormField field
                && !field.initial().isEmpty()
                && Set.of(InputKind.SOME_OF, InputKind.LINES, InputKind.NUMBER_LINES)
                    .contains(field.kind());
    return hadItems ? Optional.of(JsonNodeFactory.instance.arrayNode()) : Optional.empty();
  }

  private String textOf(FormPart field) {
    // Browsers send each line break as two characters.
    return entered.apply(field.slot().name()).stream().findFirst().orElse("").replace("\r\n", "\n");
  }

  private Optional<JsonNode> read(FormField field) {
    List<String> keys = entered.apply(field.slot().name());
    List<JsonNode> chosen =
        field.options().stream()
            .filter(option -> keys.contains(option.key()))
            .map(FormOption::value)
            .toList();
    Optional<String> text = Optional.of(textOf(field)).filter(typed -> !typed.isBlank());
    Stream<String> lines = textOf(field).lines().map(String::strip).filter(line -> !line.isEmpty());
    return switch (field.kind()) {
      case ONE_OF -> keys.size() == 1 ? chosen.stream().findAny() : Optional.empty();
      case SOME_OF -> Optional.of(JsonNodeFactory.instance.arrayNode().addAll(chosen));
      case LINES -> Optional.of(Json.array(lines.toList()));
      case NUMBER_LINES ->
          Optional.of(
              JsonNodeFactory.instance
                  .arrayNode()
                  .addAll(lines.map(FilledForm::parseNumber).toList()));
      case LINE, TEXT -> text.map(Json::text);
      case DATE -> text.map(String::strip).map(Json::text);
      case TIME, DATE_TIME -> text.map(times::withOffset).map(Json::text);
      case NUMBER -> text.map(FilledForm::parseNumber);
      case JSON -> text.map(FilledForm::parseJson);
    };
  }

  private static JsonNode parseNumber(String text) {
    try {
      return text.length() < 100
          ? parseJson(new BigDecimal(text.strip()).toString())
          : Json.text(text);
    } catch (NumberFormatException notANumber) {
      return Json.text(text);
    }
  }

  /** What is not JSON is passed on as text, which the schema then accepts or explains. */
  private static JsonNode parseJson(String text) {
    try {
      return Json.read("", text);
    } catch (Refusal notJson) {
      return Json.text(text);
    }
  }

  /** Sorts what is wrong with the reply by the name of the part that it is in. */
  public Map<String, String> errorsByPart(Map<String, String> violations) {
    Map<String, String> errors = new LinkedHashMap<>();
    Maps.filterKeys(violations, path -> path.startsWith(ReplyForm.WHOLE))
        .forEach(
            (path, cause) -> {
              String own =
                  partsByPath.keySet().stream()
                      .filter(
                          known ->
                              path.equals(known)
                                  || path.startsWith(known + ".")
                                  || path.startsWith(known + "["))
                      .max(Comparator.comparingInt(String::length))
                      .orElse(ReplyForm.WHOLE);
              FormPart part = requireNonNull(partsByPath.get(own));
              errors.merge(
                  part.slot().name(),
                  describe(part, path.startsWith(own) ? path.substring(own.length()) : "", cause),
                  (earlier, later) -> earlier.contains(later) ? earlier : earlier + " " + later);
            });
    return errors;
  }

  private String describe(FormPart part, String innerPath, String cause) {
    InputKind kind = part instanceof FormField field ? field.kind() : InputKind.JSON;
    if ((kind == InputKind.NUMBER || kind == InputKind.NUMBER_LINES)
        && NUMBER_WITH_COMMA.matcher(textOf(part)).find()) {
      return "Write a number without a comma, such as 12.50 or 1200.";
    }
    if ((kind == InputKind.LINES || kind == InputKind.NUMBER_LINES)
        && innerPath.matches("\\[[0-9]+\\]")) {
      return "Item %d %s.".formatted(Integer.parseInt(innerPath.replaceAll("\\D", "")) + 1, cause);
    }
    return (innerPath.isEmpty()
            ? ReplyForm.capitalise(cause)
            : innerPath.replaceFirst("^\\.", "") + " " + cause)
        + ".";
  }
}
