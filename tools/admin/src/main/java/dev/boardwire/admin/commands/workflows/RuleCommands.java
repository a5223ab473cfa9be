package dev.boardwire.admin.commands.workflows;

import static java.util.stream.Collectors.joining;

import dev.boardwire.admin.commands.grids.FilterParser;
import dev.boardwire.admin.commands.messaging.WatchCommand;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.BoardOrTable;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.GridQuery;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.TestRuleResponse;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for rules. */
@Command(
    description = "Have a board or a table act by itself, in the change that sets it off.",
    footer = {
      "",
      "Examples:",
      "  boardwire rule add Roadmap Triage --when-entering Later --if 'priority = urgent' --move-to Now",
      "  boardwire rule add Roadmap Start --when-entering Now --assign '{{actor}}' --set due=today+1w"
    })
public final class RuleCommands extends BaseCommand {
  public RuleCommands(Invocation invocation) {
    super(invocation);
  }

  /** Names a board or a table. */
  static class Place {
    @Parameters(
        index = "0",
        paramLabel = "BOARD",
        description = "The name or id of the board, or of a table.")
    String scope = "";

    @Option(names = "--table", description = "Take the table, where a board has the same name.")
    boolean isTable;
  }

  /** Names one of its rules. */
  static final class Named extends Place {
    @Parameters(index = "1", paramLabel = "NAME", description = "The rule's name.")
    String name = "";
  }

  private BoardOrTable scopeOf(Place place) {
    return BoardOrTable.find(this, place.scope, place.isTable);
  }

  private Rule find(BoardOrTable scope, Named named) {
    return NameResolver.pick(
        "rule", named.name, "rule list BOARD", wire().rules().list(scope.id()), Rule::getName);
  }

  @Command(
      name = "add",
      description = "Add a rule, which acts with your rights.",
      sortOptions = false,
      footer = {
        "",
        "In texts and values, {{title}} and other fields, {{actor}}, {{now}} and {{today+3d}} are filled in.",
        "The actions run in the order in which they are listed here."
      })
  void add(
      @Mixin Named named,
      @Mixin RuleTriggerOptions trigger,
      @Option(names = "--if", paramLabel = "FILTER", description = FilterParser.HELP)
          @Nullable String condition,
      @Mixin RuleActionOptions actions,
      @Option(names = "--replace", description = "Replace the rule of that name, if there is one.")
          boolean replaces) {
    BoardOrTable scope = scopeOf(named);
    UnaryOperator<String> keyOf = gridNames().keys(scope.id(), GridQuery.getDefaultInstance());
    Rule.Builder rule =
        Rule.newBuilder()
            .setBoardId(scope.board().getId())
            .setTableId(scope.table().getId())
            .setName(named.name)
            .setTrigger(trigger.toTrigger(names(), scope, keyOf));
    if (condition != null) {
      rule.setCondition(FilterParser.parse(condition, keyOf));
    }
    rule.addAllActions(actions.toActions(this, scope, keyOf));
    Optional<Rule> earlier =
        replaces
            ? wire().rules().list(scope.id()).stream()
                .filter(other -> other.getName().equalsIgnoreCase(named.name))
                .findAny()
            : Optional.empty();
    output.result(
        earlier.isPresent()
            ? wire()
                .rules()
                .update(
                    rule.setId(earlier.get().getId()).build(),
                    "name",
                    "trigger",
                    "condition",
                    "actions",
                    "disabled")
            : wire().rules().create(rule.build()),
        (earlier.isPresent() ? "Replaced" : "Added")
            + " the rule "
            + TerminalText.quote(named.name));
  }

  @Command(
      name = "list",
      description = "List the rules of a board or a table, in order, with their failures.")
  void list(@Mixin Place place) {
    RuleText text = new RuleText(this);
    List<Rule> rules = wire().rules().list(scopeOf(place).id()).toList();
    output.list(
        rules,
        "NAME, STATE, WHEN, IF, THEN",
        rule ->
            List.of(
                rule.getName(),
                rule.getDisabled() ? "off" : rule.hasLastFailure() ? "failed" : "on",
                text.of(rule.getTrigger()),
                FilterParser.toText(rule.getCondition()),
                rule.getActionsList().stream().map(text::of).collect(joining("; "))));
    if (!output.isJson()) {
      rules.stream()
          .filter(Rule::hasLastFailure)
          .forEach(
              rule ->
                  output.line(
                      TerminalText.quote(rule.getName())
                          + " failed at "
                          + text.of(rule.getLastFailure())));
    }
  }

  @Command(name = "show", description = "Show a rule.")
  void show(@Mixin Named named) {
    Rule rule = find(scopeOf(named), named);
    output.result(rule, rule.getName() + Formats.flag(rule.getDisabled(), " (off)"));
    if (!output.isJson()) {
      RuleText text = new RuleText(this);
      output.field("When", text.of(rule.getTrigger()));
      output.field("If", FilterParser.toText(rule.getCondition()));
      rule.getActionsList().forEach(action -> output.field("Then", text.of(action)));
      output.field("Owner", names().handles().apply(rule.getOwnerId()));
      output.field("Failed", text.of(rule.getLastFailure()));
    }
  }

  @Command(
      name = "test",
      description =
          "Say what a rule would do to a card or a record, or why it would not fire. It stores nothing.")
  void test(
      @Mixin Named named,
      @Parameters(
              index = "2",
              paramLabel = "CARD",
              description = "The card's number, title or id, or the record.")
          String subject) {
    BoardOrTable scope = scopeOf(named);
    Rule rule = find(scope, named);
    TestRuleResponse result =
        wire()
            .rules()
            .test(
                rule.getId(),
                scope.isBoard()
                    ? names().cardOn(scope.id(), subject).getId()
                    : gridNames().record(scope.table(), subject).getId());
    boolean acts = result.getEventsCount() + result.getMessagesCount() > 0;
    output.result(
        result,
        !result.getFires()
            ? result.getReason() + "." + Formats.flag(acts, " Otherwise:")
            : "When %s, it would fire%s"
                .formatted(
                    new RuleText(this).of(rule.getTrigger()),
                    acts ? ":" : ", and change nothing."));
    if (!output.isJson()) {
      result.getEventsList().stream()
          .filter(
              event ->
                  !event.getResource().hasSessionEntry() && !event.getResource().hasInboxItem())
          .forEach(event -> output.line("  " + describe(event)));
      result.getMessagesList().forEach(json -> output.line("  published " + json));
    }
  }

  private String describe(Event event) {
    return WatchCommand.describe(event.toBuilder().clearRuleId().build())
        + (event.getChangedFieldsList().contains("lane_id")
            ? " to " + names().nameOfLane(event.getResource().getCard().getLaneId())
            : "");
  }

  @Command(name = "on", description = "Switch a rule on, as its owner, and clear its failure.")
  void switchOn(@Mixin Named named) {
    update(named, Rule.newBuilder(), "disabled", "is on");
  }

  @Command(name = "off", description = "Switch a rule off.")
  void switchOff(@Mixin Named named) {
    update(named, Rule.newBuilder().setDisabled(true), "disabled", "is off");
  }

  @Command(name = "move", description = "Change a rule's place in the order.")
  void move(
      @Mixin Named named,
      @Parameters(index = "2", paramLabel = "POSITION", description = "From 1.") int position) {
    update(named, Rule.newBuilder().setPosition(position), "position", "has moved");
  }

  private void update(Named named, Rule.Builder values, String field, String outcome) {
    Rule rule =
        wire().rules().update(values.setId(find(scopeOf(named), named).getId()).build(), field);
    output.result(rule, "The rule " + TerminalText.quote(rule.getName()) + " " + outcome);
  }

  @Command(name = "delete", description = "Delete a rule. What it has done stays.")
  void delete(@Mixin Named named) {
    Rule rule = find(scopeOf(named), named);
    output.result(
        wire().rules().delete(rule.getId()),
        "Deleted the rule " + TerminalText.quote(rule.getName()));
  }
}
