package dev.boardwire.server.asking.channels.slack;

import dev.boardwire.server.asking.channels.connector.ReplyForm;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Session;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Shows a {@link ReplyForm} as a Slack modal, and reads what was entered in it. */
public final class SlackForms {
  private static final String INPUT = "input";
  private static final int MAX_FIELDS = 50;
  private static final int MAX_OPTIONS = 100;
  private static final int MAX_LISTED_OPTIONS = 10;
  private static final int LABEL_CHARACTERS = 2000;

  private SlackForms() {}

  static boolean canShow(Session session) {
    List<ReplyForm.Field> fields = ReplyForm.of(session).fields();
    return fields.size() <= MAX_FIELDS
        && fields.stream()
            .allMatch(
                field ->
                    field.options().size() <= MAX_OPTIONS
                        && field.options().stream()
                            .allMatch(option -> SlackMessages.fitsLabel(option.label())));
  }

  static ObjectNode viewOf(Session session, SlackAction action) {
    ObjectNode view =
        modal()
            .put("callback_id", "reply")
            .put("private_metadata", action.write())
            .set("submit", SlackMessages.plain("Send", 24));
    ArrayNode blocks = view.putArray("blocks");
    SlackMessages.addSections(blocks, session.getMessage());
    for (ReplyForm.Field field : ReplyForm.of(session).fields()) {
      ObjectNode block =
          blocks
              .addObject()
              .put("type", "input")
              .put("block_id", field.name())
              .put("optional", !field.required())
              .set("label", SlackMessages.plain(field.label(), LABEL_CHARACTERS))
              .set("element", elementOf(field));
      if (!field.help().isBlank()) {
        block.set("hint", SlackMessages.plain(field.help(), LABEL_CHARACTERS));
      }
    }
    return view;
  }

  private static ObjectNode modal() {
    return Json.object().put("type", "modal").set("title", SlackMessages.plain("Reply", 24));
  }

  private static ObjectNode elementOf(ReplyForm.Field field) {
    ObjectNode element = Json.object().put("action_id", INPUT);
    if (field.options().isEmpty()) {
      return element.put("type", "plain_text_input").put("multiline", field.isLong());
    }
    boolean isListed = field.options().size() <= MAX_LISTED_OPTIONS;
    element.put(
        "type",
        field.kind() == ReplyForm.InputKind.SOME_OF
            ? (isListed ? "checkboxes" : "multi_static_select")
            : (isListed ? "radio_buttons" : "static_select"));
    ArrayNode options = element.putArray("options");
    field
        .options()
        .forEach(
            option ->
                options
                    .addObject()
                    .put("value", option.key())
                    .set(
                        "text",
                        SlackMessages.plain(option.label(), SlackMessages.LABEL_CHARACTERS)));
    return element;
  }

  /** Returns what a submitted view holds for a field. */
  public static List<String> entered(JsonNode view, String fieldName) {
    JsonNode input = view.path("state").path("values").path(fieldName).path(INPUT);
    return Stream.concat(
            Stream.of(input, input.path("selected_option")),
            input.path("selected_options").valueStream())
        .map(each -> each.path("value"))
        .filter(JsonNode::isString)
        .map(JsonNode::stringValue)
        .toList();
  }

  /** Returns the answer to a submission that keeps the form open, with errors under its fields. */
  public static JsonNode errors(ReplyForm form, Map<String, String> violations) {
    ObjectNode answer = Json.object().put("response_action", "errors");
    ObjectNode errors = answer.putObject("errors");
    // Slack has no place for an error but under a field.
    form.errorsByField(violations)
        .forEach(
            (name, cause) -> {
              String field = name.isEmpty() ? form.fields().get(0).name() : name;
              errors.put(field, Texts.line(errors.path(field).asString("") + " " + cause, 300));
            });
    return answer;
  }

  /** Returns the answer to a submission that replaces the form with a notice. */
  public static JsonNode notice(String text) {
    ObjectNode view = modal();
    SlackMessages.addSections(view.putArray("blocks"), text);
    return Json.object().put("response_action", "update").set("view", view);
  }
}
