package dev.boardwire.server.workflows.rules;

import static dev.boardwire.server.platform.schema.Tables.RULES;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.server.workflows.automation.CardPatterns;
import dev.boardwire.server.workflows.automation.FailureLog;
import dev.boardwire.server.workflows.automation.Owners;
import dev.boardwire.v1.DeleteRuleRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.UpdateRuleRequest;
import java.util.Collections;
import java.util.List;

/** Creates, changes and deletes rules. */
public record RuleManager(CardPatterns patterns) {
  private static final List<String> BEHAVIOUR = List.of("trigger", "condition", "actions");
  private static final EditableFields<Rule> EDITABLE =
      new EditableFields<>(
          Rule.getDefaultInstance(),
          "name",
          "trigger",
          "condition",
          "actions",
          "disabled",
          "position");

  /** Tells whether a board or a table is there, and the caller may read it. */
  static boolean maySee(ReadContext context, String scopeId) {
    return TableManager.findReadable(context, scopeId).isPresent()
        || (BoardResources.hasBoard(context, scopeId)
            && context.rights().allows(Permission.PERMISSION_READ_BOARD, scopeId));
  }

  static Rule get(ReadContext context, String id) {
    return context
        .find(RuleCatalog.RULE, id)
        .filter(rule -> maySee(context, RuleCatalog.scopeOf(rule)))
        .orElseThrow(() -> Refusal.notFound("rule", id));
  }

  static Rule withFailure(ReadContext context, Rule rule) {
    return FailureLog.find(context, rule.getId(), () -> RuleRights.areHeld(context, rule))
        .map(failure -> rule.toBuilder().setLastFailure(failure).build())
        .orElse(rule);
  }

  /** Tells whether a rule can show what it reads to someone who may not see its board or table. */
  public static boolean reachesOut(ReadContext context, Rule rule) {
    return RuleRights.reachesOut(context, rule);
  }

  @CanIgnoreReturnValue
  public Rule create(WriteContext context, Rule given) {
    return create(context, given, "");
  }

  @CanIgnoreReturnValue
  Rule create(WriteContext context, Rule given, String chosenId) {
    return add(
        context, new RuleValidator(context, patterns, draftOf(context, given, chosenId)).checked());
  }

  /** Adds a rule that is switched off, and is checked only when it is switched on. */
  public void createDisabled(WriteContext context, Rule given) {
    add(context, draftOf(context, given, "").toBuilder().setDisabled(true).build());
  }

  private static Rule draftOf(WriteContext context, Rule given, String chosenId) {
    if (given.getBoardId().isEmpty() == given.getTableId().isEmpty()) {
      throw Refusal.invalid("rule", "must have a board_id or a table_id");
    }
    String scopeId = RuleCatalog.scopeOf(given);
    if (!maySee(context, scopeId)
        || context.find(TableManager.TABLE, scopeId).isPresent() == given.getTableId().isEmpty()) {
      throw Refusal.notFound(RuleRights.nounOf(given), scopeId);
    }
    RuleRights.requireManager(context, given);
    Rule draft =
        EDITABLE.pick(given).toBuilder()
            .setId(IdRegistry.take(context, RuleCatalog.RULE, scopeId, chosenId))
            .setBoardId(given.getBoardId())
            .setTableId(given.getTableId())
            .setOwnerId(Owners.callerOf(context))
            .build();
    checkShape(context, draft);
    context.requireRoom(
        RuleCatalog.RULE, RuleCatalog.in(scopeId), Limits.RULES, "The " + RuleRights.nounOf(given));
    return draft;
  }

  private static void checkShape(ReadContext context, Rule rule) {
    if (rule.getSerializedSize() > Limits.RULE_BYTES) {
      throw Refusal.tooLarge("rule", "must be at most 32 KiB");
    }
    context.requireFreeName(
        RuleCatalog.RULE, rule, RULES.NAME, RuleCatalog.in(RuleCatalog.scopeOf(rule)));
    if (TimedRules.isTimed(rule)
        && RuleCatalog.listIn(context, RuleCatalog.scopeOf(rule)).stream()
                .filter(other -> TimedRules.isTimed(other) && !other.getId().equals(rule.getId()))
                .count()
            >= TimedRules.MAX_RULES) {
      throw Refusal.overLimit(
          "A board can have at most %d rules that wait for a time".formatted(TimedRules.MAX_RULES));
    }
    if (!rule.hasTrigger()) {
      throw Refusal.invalid("rule.trigger", "is required");
    }
  }

  @CanIgnoreReturnValue
  private static Rule add(WriteContext context, Rule draft) {
    Rule rule =
        context.create(RuleCatalog.RULE, RuleCatalog.scopeOf(draft), placed(context, draft));
    RuleCatalog.noteChanged(context, rule);
    TimedRules.restart(context, rule);
    return rule;
  }

  Rule update(WriteContext context, UpdateRuleRequest request) {
    Rule current = get(context, request.getRule().getId());
    RuleRights.requireManager(context, current);
    context.checkVersion(request, current);
    Rule edited = EDITABLE.apply(current, request.getRule(), request.getUpdateMask());
    checkShape(context, edited);
    List<String> paths = request.getUpdateMask().getPathsList();
    if (!Collections.disjoint(paths, BEHAVIOUR)
        || (paths.contains("disabled") && !edited.getDisabled())) {
      edited =
          new RuleValidator(context, patterns, edited)
              .checked().toBuilder().setOwnerId(Owners.callerOf(context)).build();
    }
    Rule rule =
        context.update(RuleCatalog.RULE, RuleCatalog.scopeOf(current), placed(context, edited));
    RuleCatalog.noteChanged(context, rule);
    FailureLog.forget(context, rule.getId());
    if (rule.getDisabled() != current.getDisabled()
        || !rule.getTrigger().equals(current.getTrigger())) {
      TimedRules.restart(context, rule);
    }
    return rule;
  }

  static void delete(WriteContext context, DeleteRuleRequest request) {
    Rule rule = get(context, request.getRuleId());
    RuleRights.requireManager(context, rule);
    context.checkVersion(request, rule);
    TimedRules.stop(context, rule);
    FailureLog.forget(context, rule.getId());
    context.delete(RuleCatalog.RULE, RuleCatalog.scopeOf(rule), rule);
    placed(context, rule.toBuilder().clearPosition().build());
    RuleCatalog.noteChanged(context, rule);
  }

  /** Numbers the other rules around the place that one asks for, and returns it with that place. */
  @CanIgnoreReturnValue
  private static Rule placed(WriteContext context, Rule rule) {
    String scopeId = RuleCatalog.scopeOf(rule);
    List<Rule> others =
        RuleCatalog.listIn(context, scopeId).stream()
            .filter(other -> !other.getId().equals(rule.getId()))
            .toList();
    int position =
        rule.getPosition() == 0
            ? others.size() + 1
            : Math.min(rule.getPosition(), others.size() + 1);
    for (int index = 0; index < others.size(); index++) {
      context.updateComputed(
          RuleCatalog.RULE,
          scopeId,
          others.get(index).toBuilder()
              .setPosition(index + (index + 1 < position ? 1 : 2))
              .build());
    }
    return rule.toBuilder().setPosition(position).build();
  }
}
