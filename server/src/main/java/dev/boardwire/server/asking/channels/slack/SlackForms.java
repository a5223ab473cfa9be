package dev.boardwire.server.asking.channels.slack;

import dev.boardwire.server.asking.forms.FormPart;
import dev.boardwire.server.asking.forms.FormPart.FormField;
import dev.boardwire.server.asking.forms.FormPart.FormSlot;
import dev.boardwire.server.asking.forms.FormPart.InputKind;
import dev.boardwire.server.asking.forms.ReplyForm;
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
  private static final int INPUT_CHARACTERS = 3000;

  private SlackForms() {}

  /** A modal has no groups, so a form that has them is left to the reply page. */
  static boolean canShow(Session session) {
    List<FormPart> parts = ReplyForm.of(session).parts();
    return parts.size() <= MAX_FIELDS
        && parts.stream()
            .allMatch(
                part ->
                    part instanceof FormField field
                        && field.options().size() <= MAX_OPTIONS
                        && field.options().stream()
                            .allMatch(option -> SlackMessages.fitsLabel(option.label()))
                        && field.initial().stream()
                            .allMatch(text -> text.length() <= INPUT_CHARACTERS));
  }

  /** Returns the form's fields. After the button of a choice, only the note is left to fill in. */
  private static List<FormField> fieldsOf(Session session, SlackAction action) {
    return Stream.concat(
            action.choice() == SlackAction.FORM
                ? ReplyForm.fieldsOf(ReplyForm.of(session).whole())
                : Stream.empty(),
            Stream.of(ReplyForm.noteOf(session)))
        .toList();
  }

  static ObjectNode viewOf(Session session, SlackAction action) {
    boolean hasChosen = action.choice() != SlackAction.FORM;
    ObjectNode view =
        modal()
            .put("callback_id", "reply")
            .put("private_metadata", action.write())
            .set("submit", SlackMessages.plain("Send", 24));
    ArrayNode blocks = view.putArray("blocks");
    SlackMessages.addSections(blocks, session.getMessage());
    SlackMessages.addSections(blocks, hasChosen ? "Your choice: " + action.choiceIn(session) : "");
    for (FormField field : fieldsOf(session, action)) {
      FormSlot slot = field.slot();
      String help = (slot.help() + " " + exampleOf(field.kind())).strip();
      ObjectNode block =
          blocks
              .addObject()
              .put("type", "input")
              .put("block_id", slot.name())
              .put("optional", slot.name().equals(ReplyForm.NOTE) ? !hasChosen : !slot.isRequired())
              .set("label", SlackMessages.plain(slot.label(), LABEL_CHARACTERS))
              .set("element", elementOf(field));
      if (!help.isBlank()) {
        block.set("hint", SlackMessages.plain(help, LABEL_CHARACTERS));
      }
    }
    return view;
  }

  private static String exampleOf(InputKind kind) {
    return switch (kind) {
      case DATE -> "Such as 2027-01-31.";
      case TIME -> "Such as 14:30.";
      case DATE_TIME -> "Such as 2027-01-31 14:30.";
      default -> "";
    };
  }

  private static ObjectNode modal() {
    return Json.object().put("type", "modal").set("title", SlackMessages.plain("Reply", 24));
  }

  private static ObjectNode elementOf(FormField field) {
    ObjectNode element = Json.object().put("action_id", INPUT);
    if (field.options().isEmpty()) {
      field.initial().stream()
          .filter(text -> !text.isEmpty())
          .forEach(text -> element.put("initial_value", text));
      return element.put("type", "plain_text_input").put("multiline", field.isLong());
    }
    boolean isListed = field.options().size() <= MAX_LISTED_OPTIONS;
    element.put(
        "type",
        field.kind() == InputKind.SOME_OF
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
    for (String key : field.initial()) {
      JsonNode option = options.path(Integer.parseInt(key));
      if (field.kind() == InputKind.SOME_OF) {
        element.withArrayProperty("initial_options").add(option);
      } else {
        element.set("initial_option", option);
      }
    }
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
  public static JsonNode errors(
      Session session, SlackAction action, Map<String, String> causesByPart) {
    List<String> names =
        fieldsOf(session, action).stream().map(field -> field.slot().name()).toList();
    ObjectNode answer = Json.object().put("response_action", "errors");
    ObjectNode errors = answer.putObject("errors");
    // Slack has no place for an error but under a field.
    causesByPart.forEach(
        (name, cause) -> {
          String field = names.contains(name) ? name : names.get(0);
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
