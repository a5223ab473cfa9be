package dev.boardwire.server.workflows.automation;

import com.google.common.collect.Maps;
import dev.boardwire.server.content.fields.FieldLiterals;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Priority;
import dev.boardwire.v1.UpdateCardRequest;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The fields that a rule sets on a card: custom ones, and a few of the card's own. */
public record CardAssignments(ReadContext context, String boardId, Variables variables) {
  private static final List<String> OWN =
      List.of("title", "description", "priority", "start", "due", "done");

  private static Map<String, FieldValue> customIn(String path, Map<String, FieldValue> templates) {
    templates.keySet().stream()
        .filter(key -> CardValues.isBuiltIn(key) && !OWN.contains(key))
        .findAny()
        .ifPresent(
            key -> {
              throw Refusal.invalid(
                  path,
                  Texts.quote(key)
                      + " is not a custom field, nor one of "
                      + String.join(", ", OWN));
            });
    return Maps.filterKeys(templates, key -> !OWN.contains(key));
  }

  /** Checks templates as {@link ValueTemplates#checked} does. */
  public Map<String, FieldValue> checked(String path, Map<String, FieldValue> templates) {
    Map<String, FieldValue> checked = new LinkedHashMap<>(templates);
    Maps.filterKeys(templates, OWN::contains)
        .forEach(
            (key, value) -> {
              String template = FieldValues.toText(value);
              if (Variables.isConstant(template)) {
                setOwn(path + "." + key, UpdateCardRequest.newBuilder(), key, template);
              } else {
                variables.text(path + "." + key, template);
              }
            });
    checked.putAll(
        CardPatterns.valuesOn(context, boardId, variables)
            .checked(path, customIn(path, templates)));
    return checked;
  }

  public UpdateCardRequest toRequest(String cardId, Map<String, FieldValue> templates) {
    UpdateCardRequest.Builder request =
        UpdateCardRequest.newBuilder().setCard(Card.newBuilder().setId(cardId));
    Maps.filterKeys(templates, OWN::contains)
        .forEach((key, value) -> setOwn(key, request, key, FieldValues.toText(value)));
    CardPatterns.valuesOn(context, boardId, variables)
        .fill("values", customIn("values", templates))
        .forEach(
            (key, value) -> {
              request.getCardBuilder().putValues(key, value);
              request.getUpdateMaskBuilder().addPaths(CardValues.CUSTOM_PREFIX + key);
            });
    return request.build();
  }

  private void setOwn(String path, UpdateCardRequest.Builder request, String key, String template) {
    Card.Builder card = request.getCardBuilder();
    request.getUpdateMaskBuilder().addPaths(key.equals("done") ? "due_complete" : key);
    switch (key) {
      case "title" -> card.setTitle(variables.text(path, template));
      case "description" -> card.setDescription(variables.markdown(path, template));
      case "priority" -> card.setPriority(priorityOf(path, variables.text(path, template).strip()));
      case "start" -> CardPatterns.momentOf(path, template, variables).ifPresent(card::setStart);
      case "due" -> CardPatterns.momentOf(path, template, variables).ifPresent(card::setDue);
      default ->
          card.setDueComplete(
              InvalidValueException.refusingAt(
                  path, () -> FieldLiterals.flag(variables.text(path, template).strip())));
    }
  }

  private static Priority priorityOf(String path, String word) {
    return word.isEmpty()
        ? Priority.PRIORITY_UNSPECIFIED
        : EnumSet.range(Priority.PRIORITY_LOW, Priority.PRIORITY_URGENT).stream()
            .filter(priority -> Enums.wordFor(priority).equalsIgnoreCase(word))
            .findAny()
            .orElseThrow(
                () ->
                    Refusal.invalid(
                        path, Texts.quote(word) + " is not low, medium, high or urgent"));
  }
}
