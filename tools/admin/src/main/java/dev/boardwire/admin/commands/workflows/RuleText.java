package dev.boardwire.admin.commands.workflows;

import static java.util.stream.Collectors.joining;

import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.AutomationFailure;
import dev.boardwire.v1.CardPattern;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.RuleAction;
import dev.boardwire.v1.RuleTrigger;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/** Words rules and card patterns, with the names of what they name. */
record RuleText(BaseCommand command) {
  /** What the user may not see, or what is gone, is shown by its id. */
  private String nameOf(String id, Supplier<String> name) {
    try {
      return name.get();
    } catch (BoardwireException.NotFound unseen) {
      return id;
    }
  }

  private String lane(String id) {
    return nameOf(id, () -> command.names().nameOfLane(id));
  }

  private String label(String id) {
    return nameOf(id, () -> Formats.of(command.wire().labels().get(id)));
  }

  private String people(List<String> names) {
    return names.stream()
        .map(
            name ->
                Finder.isId(name)
                    ? nameOf(name, () -> command.names().handles().apply(name))
                    : name)
        .collect(joining(", "));
  }

  private static String values(Map<String, FieldValue> values) {
    return new TreeMap<>(values)
        .entrySet().stream()
            .map(value -> value.getKey() + "=" + FieldValues.toText(value.getValue()))
            .collect(joining(", "));
  }

  String of(RuleTrigger trigger) {
    return switch (trigger.getKindCase()) {
      case CREATED -> "created";
      case CHANGED -> "edited";
      case CHANGED_FIELD -> trigger.getChangedField() + " changes";
      case ENTERING_LANE_ID -> "entering " + lane(trigger.getEnteringLaneId());
      case LEAVING_LANE_ID -> "leaving " + lane(trigger.getLeavingLaneId());
      case UNBLOCKED -> "unblocked";
      case CHILDREN_DONE -> "children done";
      case CHECKLISTS_DONE -> "checklists done";
      case DUE ->
          trigger.getDue().getSeconds() == 0
              ? "due"
              : Formats.of(trigger.getDue()).replace("-", "")
                  + (trigger.getDue().getSeconds() < 0 ? " before due" : " after due");
      case IN_LANE ->
          Formats.of(trigger.getInLane().getDuration())
              + " in "
              + lane(trigger.getInLane().getLaneId());
      case KIND_NOT_SET -> "(unknown)";
    };
  }

  String of(RuleAction action) {
    return switch (action.getKindCase()) {
      case MOVE_TO_LANE_ID -> "move to " + lane(action.getMoveToLaneId());
      case ARCHIVE -> "archive";
      case SET -> "set " + values(action.getSet().getValuesMap());
      case ADD_LABEL_ID -> "add label " + label(action.getAddLabelId());
      case REMOVE_LABEL_ID -> "remove label " + label(action.getRemoveLabelId());
      case ADD_ASSIGNEE -> "assign " + people(List.of(action.getAddAssignee()));
      case REMOVE_ASSIGNEE -> "unassign " + people(List.of(action.getRemoveAssignee()));
      case COMMENT -> "comment " + TerminalText.quote(action.getComment());
      case CREATE_CARD -> "create the card " + of(action.getCreateCard());
      case CREATE_RECORD ->
          "create a record in "
              + nameOf(
                  action.getCreateRecord().getTableId(),
                  () ->
                      command.wire().tables().get(action.getCreateRecord().getTableId()).getName())
              + " ("
              + values(action.getCreateRecord().getValuesMap())
              + ")";
      case ADD_TO_BOARD_ID ->
          "put on "
              + nameOf(
                  action.getAddToBoardId(),
                  () -> command.wire().boards().get(action.getAddToBoardId()).getName());
      case ASK ->
          "ask "
              + people(action.getAsk().getToList())
              + " "
              + TerminalText.quote(action.getAsk().getMessage());
      case NOTIFY ->
          "notify "
              + people(action.getNotify().getToList())
              + " "
              + TerminalText.quote(action.getNotify().getMessage());
      case PUBLISH ->
          ("publish on " + action.getPublish().getTopic() + " " + action.getPublish().getJson())
              .strip();
      case KIND_NOT_SET -> "(unknown)";
    };
  }

  String of(CardPattern card) {
    String details =
        Formats.list(
            Formats.orBlank(card.getPriority()),
            Formats.flag(!card.getDue().isEmpty(), "due " + card.getDue()),
            card.getLabelIdsList().stream().map(this::label).collect(joining(", ")),
            people(card.getAssigneesList()),
            values(card.getValuesMap()),
            card.getChecklistsList().stream()
                .map(list -> list.getName() + " of " + list.getItemsCount())
                .collect(joining(", ")));
    return TerminalText.quote(card.getTitle())
        + " in "
        + lane(card.getLaneId())
        + Formats.flag(!details.isEmpty(), " (" + details + ")");
  }

  /** Returns the empty string for no failure. */
  String of(AutomationFailure failure) {
    return failure.getCount() == 0
        ? ""
        : "%s%s: %s"
            .formatted(
                command.times.of(failure.getTime()),
                Formats.flag(failure.getCount() > 1, " (" + failure.getCount() + " times)"),
                failure.getMessage().isEmpty()
                    ? Formats.of(failure.getReason()).replace('_', ' ')
                    : failure.getMessage());
  }
}
