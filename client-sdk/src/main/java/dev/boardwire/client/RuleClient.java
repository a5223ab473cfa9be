package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateRuleRequest;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.TestRuleRequest;
import dev.boardwire.v1.TestRuleResponse;
import dev.boardwire.v1.UpdateRuleRequest;

/** Sets up rules, by which boards and tables act by themselves. */
public final class RuleClient extends RuleCalls {
  RuleClient(Transport transport) {
    super(transport);
  }

  /** Adds a rule to its board or table, with you as its owner. */
  @CanIgnoreReturnValue
  public Rule create(Rule rule) {
    return create(CreateRuleRequest.newBuilder().setRule(rule).build()).getRule();
  }

  /** Sets the named fields of a rule. */
  @CanIgnoreReturnValue
  public Rule update(Rule rule, String... fields) {
    return update(
            UpdateRuleRequest.newBuilder().setRule(rule).setUpdateMask(Masks.of(fields)).build())
        .getRule();
  }

  /** Says what a rule would do to a card or a record, and stores nothing. */
  public TestRuleResponse test(String ruleId, String subjectId) {
    return test(TestRuleRequest.newBuilder().setRuleId(ruleId).setSubjectId(subjectId).build());
  }
}
