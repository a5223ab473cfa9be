package dev.boardwire.server.asking.pages;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import dev.boardwire.server.asking.forms.FormPart;
import dev.boardwire.server.asking.forms.FormPart.FormField;
import dev.boardwire.server.asking.forms.FormPart.FormGroup;
import dev.boardwire.server.asking.forms.FormPart.FormOption;
import dev.boardwire.server.asking.forms.FormPart.FormRows;
import dev.boardwire.server.asking.forms.FormTimes;
import dev.boardwire.server.asking.forms.ReplyForm;
import dev.boardwire.server.asking.sessions.OutcomeText;
import dev.boardwire.server.platform.Json;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Shows an answer to a session under the labels of its form. */
final class AnswerView {
  private AnswerView() {}

  /** Returns the label and the value of each line, for the page's template. */
  static List<Map<String, String>> partsOf(Session session, ReplyValue value) {
    JsonNode answer = Json.readLeniently(value.getJson());
    if (answer.isEmpty() || !answer.isObject()) {
      return List.of(Map.of("label", "", "value", OutcomeText.toWords(value)));
    }
    // One row of each list gives the labels for all its rows.
    FormPart whole = ReplyForm.of(session, FormTimes.UTC, list -> Optional.of(List.of(0))).whole();
    return propertiesOf(answer, whole)
        .map(property -> Map.of("label", property.getKey(), "value", property.getValue()))
        .toList();
  }

  private static Stream<Map.Entry<String, String>> propertiesOf(
      JsonNode object, @Nullable FormPart holder) {
    Map<String, FormPart> parts =
        holder instanceof FormGroup group
            ? Maps.uniqueIndex(group.parts(), part -> part.slot().property().orElseThrow())
            : Map.of();
    return object
        .propertyStream()
        .filter(property -> !property.getValue().isNull())
        .map(
            property -> {
              FormPart part = parts.get(property.getKey());
              return Map.entry(
                  part == null ? property.getKey() : part.slot().label(),
                  toWords(property.getValue(), part));
            });
  }

  private static String toWords(JsonNode value, @Nullable FormPart part) {
    if (value.isObject() && !value.isEmpty()) {
      return propertiesOf(value, part)
          .map(property -> property.getKey() + ": " + property.getValue())
          .collect(joining(", "));
    }
    if (value.isArray()) {
      FormPart itemPart = part instanceof FormRows list ? list.rows().get(0) : part;
      return value.isEmpty()
          ? "None"
          : value
              .valueStream()
              .map(item -> toWords(item, itemPart))
              .collect(joining(value.path(0).isObject() ? "\n" : ", "));
    }
    List<FormOption> options = part instanceof FormField field ? field.options() : List.of();
    return options.stream()
        .filter(option -> option.value().equals(value))
        .map(FormOption::label)
        .findFirst()
        .orElseGet(() -> ReplyForm.toWords(value));
  }
}
