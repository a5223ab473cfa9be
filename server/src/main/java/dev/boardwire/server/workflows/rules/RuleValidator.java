package dev.boardwire.server.workflows.rules;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.asking.sessions.TermsValidator;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.server.workflows.automation.CardAssignments;
import dev.boardwire.server.workflows.automation.CardPatterns;
import dev.boardwire.server.workflows.automation.CardValues;
import dev.boardwire.server.workflows.automation.NamedMembers;
import dev.boardwire.server.workflows.automation.Periods;
import dev.boardwire.server.workflows.automation.ValueTemplates;
import dev.boardwire.server.workflows.automation.Variables;
import dev.boardwire.server.workflows.recordboards.RecordBoardManager;
import dev.boardwire.v1.AskAction;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.NotifyAction;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RecordPattern;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleAction;
import dev.boardwire.v1.RuleTrigger;
import dev.boardwire.v1.TableRecord;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Checks one rule as it is set. It refuses whatever would fail for every card or record, and writes
 * nothing.
 */
final class RuleValidator {

  private static final List<String> WATCHED =
      List.of(
          "title",
          "description",
          "priority",
          "start",
          "due",
          "done",
          "assignees",
          "labels",
          "epic",
          "archived");

  private final WriteContext context;
  private final CardPatterns patterns;
  private final Rule rule;
  private final boolean isOnBoard;
  private final Variables variables;
  private final NamedMembers members;

  RuleValidator(WriteContext context, CardPatterns patterns, Rule rule) {
    this.context = context;
    this.patterns = patterns;
    this.rule = rule;
    isOnBoard = rule.getTableId().isEmpty();
    variables =
        isOnBoard
            ? Variables.ofCard(context, Card.newBuilder().setBoardId(rule.getBoardId()).build())
            : Variables.ofRecord(context, table(), TableRecord.getDefaultInstance());
    members = new NamedMembers(context, variables);
  }

  private dev.boardwire.v1.Table table() {
    return context.get(TableManager.TABLE, rule.getTableId());
  }

  /** Returns the rule with the people and the records that it names by their ids. */
  Rule checked() {
    checkTrigger(
        "rule.trigger." + rule.getTrigger().getKindCase().name().toLowerCase(Locale.ROOT),
        rule.getTrigger());
    Rule.Builder checked = rule.toBuilder();
    if (rule.getCondition().equals(Filter.getDefaultInstance())) {
      checked.clearCondition();
    } else {
      checked.setCondition(new RuleCondition(context, rule).checked(rule.getCondition()));
    }
    if (rule.getActionsCount() == 0) {
      throw Refusal.invalid("rule.actions", "must have at least one action");
    }
    for (int index = 0; index < rule.getActionsCount(); index++) {
      check("rule." + RuleActions.pathOf(rule, index), checked.getActionsBuilder(index));
    }
    RuleRights.requireAll(context, rule);
    return checked.build();
  }

  private void checkTrigger(String path, RuleTrigger trigger) {
    if (!trigger.hasCreated() && !trigger.hasChanged() && !trigger.hasChangedField()) {
      requireBoard(path);
    }
    switch (trigger.getKindCase()) {
      case CHANGED_FIELD -> checkWatched(path, trigger.getChangedField());
      case ENTERING_LANE_ID -> requireOwnLane(path, trigger.getEnteringLaneId());
      case LEAVING_LANE_ID -> requireOwnLane(path, trigger.getLeavingLaneId());
      case DUE -> Periods.require(path, trigger.getDue(), Periods.MAX.negated());
      case IN_LANE -> {
        requireOwnLane(path + ".lane_id", trigger.getInLane().getLaneId());
        Periods.require(
            path + ".duration", trigger.getInLane().getDuration(), Duration.ofSeconds(1));
      }
      case CREATED, CHANGED, UNBLOCKED, CHILDREN_DONE, CHECKLISTS_DONE, KIND_NOT_SET -> {}
    }
  }

  private void checkWatched(String path, String key) {
    if (!isOnBoard) {
      if (new RecordTable(table())
          .computed()
          .isContextual(FieldDefinitions.find(path, table().getFieldsList(), key))) {
        throw Refusal.invalid(
            path,
            Texts.quote(key) + " depends on other records or on the day, so no write changes it");
      }
    } else if (!CardValues.isBuiltIn(key)) {
      CardValues.customField(context, path, rule.getBoardId(), key);
    } else if (!WATCHED.contains(key)) {
      throw Refusal.invalid(
          path,
          Texts.quote(key) + " is not a custom field, nor one of " + String.join(", ", WATCHED));
    }
  }

  private void requireBoard(String path) {
    if (!isOnBoard) {
      throw Refusal.invalid(path, "is for cards, and this is a table's rule");
    }
  }

  private void requireOwnLane(String path, String laneId) {
    if (!patterns.lane(context, path, laneId).getBoardId().equals(rule.getBoardId())) {
      throw Refusal.invalid(path, "must be a lane of the rule's board");
    }
  }

  private void check(String path, RuleAction.Builder action) {
    switch (action.getKindCase()) {
      case MOVE_TO_LANE_ID,
          ARCHIVE,
          ADD_LABEL_ID,
          REMOVE_LABEL_ID,
          ADD_ASSIGNEE,
          REMOVE_ASSIGNEE,
          COMMENT ->
          requireBoard(path);
      default -> {}
    }
    switch (action.getKindCase()) {
      case MOVE_TO_LANE_ID -> requireOwnLane(path, action.getMoveToLaneId());
      case SET ->
          action
              .getSetBuilder()
              .putAllValues(checkedAssignments(path + ".values", action.getSet().getValuesMap()));
      case ADD_LABEL_ID, REMOVE_LABEL_ID ->
          CardPatterns.requireLabel(
              context, path, rule.getBoardId(), action.getAddLabelId() + action.getRemoveLabelId());
      case ADD_ASSIGNEE -> action.setAddAssignee(members.checked(path, action.getAddAssignee()));
      case REMOVE_ASSIGNEE ->
          action.setRemoveAssignee(members.checked(path, action.getRemoveAssignee()));
      case COMMENT -> checkText(path, action.getComment());
      case CREATE_CARD ->
          action.setCreateCard(patterns.checked(context, path, action.getCreateCard(), variables));
      case CREATE_RECORD -> checkRecord(path, action.getCreateRecordBuilder());
      case ADD_TO_BOARD_ID -> checkRecordBoard(path, action.getAddToBoardId());
      case ASK -> checkAsk(path, action.getAskBuilder());
      case NOTIFY -> checkNotify(path, action.getNotifyBuilder());
      case PUBLISH -> {
        Topics.check(path + ".topic", action.getPublish().getTopic());
        if (!action.getPublish().getJson().isEmpty()) {
          variables.json(path + ".json", Json.read(path + ".json", action.getPublish().getJson()));
        }
      }
      case ARCHIVE, KIND_NOT_SET -> {}
    }
  }

  private void checkText(String path, String template) {
    Texts.require(path, template);
    variables.text(path, template);
  }

  private Map<String, FieldValue> checkedAssignments(String path, Map<String, FieldValue> values) {
    if (values.isEmpty()) {
      throw Refusal.invalid(path, "must name at least one field");
    }
    return isOnBoard
        ? new CardAssignments(context, rule.getBoardId(), variables).checked(path, values)
        : new ValueTemplates(context, table().getFieldsList(), variables).checked(path, values);
  }

  private void checkRecord(String path, RecordPattern.Builder pattern) {
    ValueTemplates values =
        new ValueTemplates(
            context,
            TableManager.open(context, pattern.getTableId(), Permission.PERMISSION_READ_TABLE)
                .getFieldsList(),
            variables);
    pattern.putAllValues(values.checked(path + ".values", pattern.getValuesMap()));
    values.requireComplete(path + ".values", pattern.getValuesMap());
  }

  private void checkRecordBoard(String path, String boardId) {
    context.require(Permission.PERMISSION_READ_BOARD, boardId, "board", boardId);
    if (context
        .find(RecordBoardManager.RECORD_BOARD, boardId)
        .filter(board -> board.getTableIdsList().contains(rule.getTableId()))
        .isEmpty()) {
      throw Refusal.invalid(path, "must be a record board that holds the rule's table");
    }
  }

  private void checkAsk(String path, AskAction.Builder ask) {
    checkText(path + ".message", ask.getMessage());
    List<String> to = members.checkedRecipients(path + ".to", ask.getToList());
    ask.clearTo().addAllTo(to);
    TermsValidator.checked(path, RuleActions.termsOf(ask.build()).build());
    if (!ask.getTopic().isEmpty()) {
      Topics.check(path + ".topic", ask.getTopic());
    }
  }

  private void checkNotify(String path, NotifyAction.Builder notify) {
    checkText(path + ".message", notify.getMessage());
    List<String> to = members.checkedRecipients(path + ".to", notify.getToList());
    notify.clearTo().addAllTo(to);
    to.stream()
        .filter(Ids::isUuid)
        .filter(id -> !RuleActions.maySee(context, id, rule))
        .findAny()
        .ifPresent(
            id -> {
              throw Refusal.invalid(
                  path + ".to",
                  "@%s cannot see the %s"
                      .formatted(
                          context.get(AccessStores.MEMBER, id).getHandle(),
                          RuleRights.nounOf(rule)));
            });
  }
}
