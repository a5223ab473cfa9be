package dev.boardwire.server.workflows.rules;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.messaging.log.TopicRights;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.server.workflows.automation.CardPatterns;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RecordBoardServiceGrpc;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleAction;
import java.util.stream.Stream;

/**
 * The rights that setting a rule needs: to manage its board or table, and to do all that it does.
 */
final class RuleRights {
  /**
   * A permission, and the board or the table on which it is needed unless it is for the workspace.
   */
  private record Need(Permission permission, String scopeId) {}

  private RuleRights() {}

  static String nounOf(Rule rule) {
    return rule.getTableId().isEmpty() ? "board" : "table";
  }

  private static Permission toManage(Rule rule) {
    return rule.getTableId().isEmpty()
        ? Permission.PERMISSION_EDIT_BOARD
        : Permission.PERMISSION_MANAGE_TABLE;
  }

  static void requireManager(ReadContext context, Rule rule) {
    context.require(
        toManage(rule), RuleCatalog.scopeOf(rule), nounOf(rule), RuleCatalog.scopeOf(rule));
  }

  static void requireAll(ReadContext context, Rule rule) {
    requireManager(context, rule);
    needsOf(context, rule)
        .forEach(
            need -> {
              if (need.scopeId().isEmpty()) {
                context.require(need.permission());
              } else {
                context.require(
                    need.permission(),
                    need.scopeId(),
                    Rights.isOnTables(need.permission()) ? "table" : "board",
                    need.scopeId());
              }
            });
    topicsOf(rule)
        .forEach(
            topic -> TopicRights.requirePublishable(context.rights(), "rule.actions.topic", topic));
  }

  static boolean areHeld(ReadContext context, Rule rule) {
    Rights rights = context.rights();
    return rights.allows(toManage(rule), RuleCatalog.scopeOf(rule))
        && needsOf(context, rule)
            .allMatch(
                need ->
                    need.scopeId().isEmpty()
                        ? rights.allows(need.permission())
                        : rights.allows(need.permission(), need.scopeId()))
        && topicsOf(rule).allMatch(rights::mayPublish);
  }

  /** Tells whether a rule can show what it reads to someone who may not see its board or table. */
  static boolean reachesOut(ReadContext context, Rule rule) {
    return topicsOf(rule).findAny().isPresent()
        || rule.getActionsList().stream().anyMatch(RuleAction::hasAsk)
        || needsOf(context, rule)
            .anyMatch(
                need ->
                    !need.scopeId().isEmpty() && !need.scopeId().equals(RuleCatalog.scopeOf(rule)));
  }

  private static Stream<String> topicsOf(Rule rule) {
    return rule.getActionsList().stream()
        .map(action -> action.getPublish().getTopic() + action.getAsk().getTopic())
        .filter(topic -> !topic.isEmpty());
  }

  private static Stream<Need> needsOf(ReadContext context, Rule rule) {
    String scopeId = RuleCatalog.scopeOf(rule);
    return rule.getActionsList().stream()
        .flatMap(
            action ->
                switch (action.getKindCase()) {
                  case MOVE_TO_LANE_ID,
                      ARCHIVE,
                      SET,
                      ADD_LABEL_ID,
                      REMOVE_LABEL_ID,
                      ADD_ASSIGNEE,
                      REMOVE_ASSIGNEE ->
                      Stream.of(
                          new Need(
                              rule.getTableId().isEmpty()
                                  ? Permission.PERMISSION_EDIT_CARDS
                                  : Permission.PERMISSION_EDIT_RECORDS,
                              scopeId));
                  case COMMENT -> Stream.of(new Need(Permission.PERMISSION_COMMENT, scopeId));
                  case CREATE_CARD ->
                      context.find(BoardStores.LANE, action.getCreateCard().getLaneId()).stream()
                          .flatMap(
                              lane ->
                                  CardPatterns.permissionsFor(action.getCreateCard()).stream()
                                      .map(permission -> new Need(permission, lane.getBoardId())));
                  case CREATE_RECORD ->
                      Stream.of(
                          new Need(
                              Permission.PERMISSION_EDIT_RECORDS,
                              action.getCreateRecord().getTableId()));
                  case ADD_TO_BOARD_ID ->
                      Stream.of(
                          new Need(
                              RpcInfo.of(RecordBoardServiceGrpc.getAddRecordMethod()).permission(),
                              action.getAddToBoardId()));
                  case ASK, NOTIFY -> Stream.of(new Need(Permission.PERMISSION_ASK, ""));
                  case PUBLISH -> Stream.of(new Need(Permission.PERMISSION_PUBLISH, ""));
                  case KIND_NOT_SET -> Stream.<Need>of();
                });
  }
}
