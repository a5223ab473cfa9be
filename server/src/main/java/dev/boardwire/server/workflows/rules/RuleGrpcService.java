package dev.boardwire.server.workflows.rules;

import static dev.boardwire.server.platform.schema.Tables.RULES;

import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.UnrecordedResult;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.CreateRuleResponse;
import dev.boardwire.v1.GetRuleResponse;
import dev.boardwire.v1.ListRulesRequest;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleServiceGrpc;
import dev.boardwire.v1.TestRuleRequest;
import dev.boardwire.v1.TestRuleResponse;
import dev.boardwire.v1.UpdateRuleResponse;
import java.util.Optional;

/** Serves rules. */
public record RuleGrpcService(Paginator pages, RuleManager rules, RuleEngine engine)
    implements RpcService {
  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(
        RuleServiceGrpc.getCreateRuleMethod(),
        (context, request) ->
            CreateRuleResponse.newBuilder()
                .setRule(rules.create(context, request.getRule(), request.getRuleId()))
                .build());
    rpcs.read(
        RuleServiceGrpc.getGetRuleMethod(),
        (context, request) ->
            GetRuleResponse.newBuilder()
                .setRule(
                    RuleManager.withFailure(context, RuleManager.get(context, request.getRuleId())))
                .build());
    rpcs.list(RuleServiceGrpc.getListRulesMethod(), this::listRules);
    rpcs.write(
        RuleServiceGrpc.getUpdateRuleMethod(),
        (context, request) ->
            UpdateRuleResponse.newBuilder().setRule(rules.update(context, request)).build());
    rpcs.writeVoid(RuleServiceGrpc.getDeleteRuleMethod(), RuleManager::delete);
    rpcs.write(RuleServiceGrpc.getTestRuleMethod(), this::testRule);
  }

  private Paginator.Page<Rule> listRules(ReadContext context, ListRulesRequest request) {
    if (!RuleManager.maySee(context, request.getScopeId())) {
      throw Refusal.notFound("board or table", request.getScopeId());
    }
    return pages.listFilled(
        context,
        request,
        RuleCatalog.RULE,
        RuleCatalog.in(request.getScopeId()),
        rule -> Optional.of(RuleManager.withFailure(context, rule)),
        RULES.POSITION);
  }

  private TestRuleResponse testRule(WriteContext context, TestRuleRequest request) {
    Rule rule = RuleManager.get(context, request.getRuleId());
    RuleRights.requireAll(context, rule);
    String subjectId = request.getSubjectId();
    if (!rule.getTableId().isEmpty()) {
      new RecordTable(context.get(TableManager.TABLE, rule.getTableId())).get(context, subjectId);
    } else if (rules
        .patterns()
        .boardOperations()
        .findCard(context, subjectId)
        .filter(card -> card.getBoardId().equals(rule.getBoardId()))
        .isEmpty()) {
      throw Refusal.notFound("card on the rule's board", subjectId);
    }
    throw new UnrecordedResult(engine.test(context, rule, subjectId));
  }
}
