package dev.boardwire.admin.commands.workflows;

import static java.util.Objects.requireNonNull;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.BoardOrTable;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.client.FieldValues;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleAction;
import dev.boardwire.v1.SetAction;
import dev.boardwire.v1.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * The options that say what a rule does. It edits first, so that a gate is shown the result, and
 * tells of it last.
 */
final class RuleActionOptions {
  @Option(
      names = "--set",
      paramLabel = "FIELD=VALUE",
      description = "Set a field of the card or the record.")
  Map<String, String> assignments = new LinkedHashMap<>();

  @Option(names = "--add-label", paramLabel = "LABEL", description = "Give the card a label.")
  List<String> addedLabels = new ArrayList<>();

  @Option(names = "--remove-label", paramLabel = "LABEL", description = "Take a label off it.")
  List<String> removedLabels = new ArrayList<>();

  @Option(
      names = "--assign",
      paramLabel = "MEMBER",
      description = "Assign it to a member, or to {{actor}}.")
  List<String> assigned = new ArrayList<>();

  @Option(
      names = "--unassign",
      paramLabel = "MEMBER",
      description = "Take a member off it, or all {{assignees}}.")
  List<String> unassigned = new ArrayList<>();

  @Option(names = "--comment", paramLabel = "TEXT", description = "Comment on it.")
  @Nullable String comment;

  @Option(names = "--move-to", paramLabel = "LANE", description = "Move it to the end of a lane.")
  @Nullable String target;

  @Option(names = "--archive", description = "Archive it.")
  boolean archive;

  @Option(
      names = "--put-on",
      paramLabel = "BOARD",
      description = "Put the record on a record board.")
  @Nullable String recordBoard;

  @Option(
      names = "--create-card",
      paramLabel = "TITLE",
      description = "Create a card, in the lane that --in names.")
  @Nullable String cardTitle;

  @Option(names = "--in", paramLabel = "LANE", description = "The new card's lane.")
  @Nullable String cardLane;

  @Option(
      names = "--on",
      paramLabel = "BOARD",
      description = "That lane's board. Default: the rule's.")
  @Nullable String cardBoard;

  @Mixin CardPatternOptions card = new CardPatternOptions();

  @Option(names = "--create-record", paramLabel = "TABLE", description = "Create a record.")
  @Nullable String recordTable;

  @Option(
      names = "--value",
      paramLabel = "FIELD=VALUE",
      description = "One of the new record's values.")
  Map<String, String> recordValues = new LinkedHashMap<>();

  @Option(
      names = "--ask",
      paramLabel = "WHO",
      description = "Ask a member, or role:NAME, the --question.")
  List<String> asked = new ArrayList<>();

  @Option(names = "--question", paramLabel = "TEXT", description = "What they are asked.")
  String question = "";

  @Option(
      names = "--choice",
      paramLabel = "CHOICE",
      description = "One of the answers to pick from.")
  List<String> choices = new ArrayList<>();

  @Option(
      names = "--answer-topic",
      paramLabel = "TOPIC",
      description = "Where the answer is published.")
  String answerTopic = "";

  @Option(
      names = "--notify",
      paramLabel = "WHO",
      description = "Tell a member, or role:NAME, the --message.")
  List<String> notified = new ArrayList<>();

  @Option(names = "--message", paramLabel = "TEXT", description = "What they are told.")
  String message = "";

  @Option(names = "--publish", paramLabel = "TOPIC", description = "Publish a message.")
  @Nullable String topic;

  @Option(
      names = "--payload",
      paramLabel = "JSON",
      description = "Its data. Default: the id of the card or the record.")
  @Nullable String payload;

  /** The options that describe each of some actions, and mean nothing without it. */
  private static final Map<String, List<String>> DETAILS =
      Map.of(
          "--create-card",
          List.of(
              "--in",
              "--on",
              "--description",
              "--priority",
              "--due",
              "--label",
              "--assignee",
              "--field",
              "--item",
              "--checklist"),
          "--create-record",
          List.of("--value"),
          "--ask",
          List.of("--question", "--choice", "--answer-topic"),
          "--notify",
          List.of("--message"),
          "--publish",
          List.of("--payload"));

  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec spec;

  List<RuleAction> toActions(BaseCommand command, BoardOrTable scope, UnaryOperator<String> keyOf) {
    requireNoStrayDetail();
    NameResolver names = command.names();
    Rule.Builder rule = Rule.newBuilder();
    if (!assignments.isEmpty()) {
      SetAction.Builder set = rule.addActionsBuilder().getSetBuilder();
      assignments.forEach((name, value) -> set.putValues(keyOf.apply(name), FieldValues.of(value)));
    }
    removedLabels.forEach(
        label ->
            rule.addActionsBuilder()
                .setRemoveLabelId(names.label(scope.boardIdFor("--remove-label"), label).getId()));
    addedLabels.forEach(
        label ->
            rule.addActionsBuilder()
                .setAddLabelId(names.label(scope.boardIdFor("--add-label"), label).getId()));
    peopleOf(names, unassigned).forEach(name -> rule.addActionsBuilder().setRemoveAssignee(name));
    peopleOf(names, assigned).forEach(name -> rule.addActionsBuilder().setAddAssignee(name));
    if (comment != null) {
      rule.addActionsBuilder().setComment(comment);
    }
    if (target != null) {
      rule.addActionsBuilder()
          .setMoveToLaneId(names.lane(scope.boardIdFor("--move-to"), target).getId());
    }
    if (archive) {
      rule.addActionsBuilder().setArchive(true);
    }
    if (recordBoard != null) {
      rule.addActionsBuilder().setAddToBoardId(names.board(recordBoard).getId());
    }
    if (cardTitle != null) {
      if (cardLane == null || (cardBoard == null && !scope.isBoard())) {
        throw CommandException.wrongUsage(
            "Say where the card goes, with --in LANE"
                + Formats.flag(!scope.isBoard(), " and --on BOARD"));
      }
      rule.addActionsBuilder()
          .setCreateCard(
              card.toPattern(
                  command,
                  cardBoard == null ? scope.board() : names.board(cardBoard),
                  cardLane,
                  cardTitle));
    }
    if (recordTable != null) {
      Table table = command.gridNames().table(recordTable);
      rule.addActionsBuilder()
          .getCreateRecordBuilder()
          .setTableId(table.getId())
          .putAllValues(
              GridResolver.values(table.getFieldsList(), recordValues, command.times.zone()));
    }
    if (!asked.isEmpty()) {
      rule.addActionsBuilder()
          .getAskBuilder()
          .addAllTo(peopleOf(names, asked))
          .setMessage(question)
          .addAllChoices(choices)
          .setTopic(answerTopic);
    }
    if (!notified.isEmpty()) {
      rule.addActionsBuilder()
          .getNotifyBuilder()
          .addAllTo(peopleOf(names, notified))
          .setMessage(message);
    }
    if (topic != null) {
      rule.addActionsBuilder()
          .getPublishBuilder()
          .setTopic(topic)
          .setJson(Objects.requireNonNullElse(payload, ""));
    }
    if (rule.getActionsCount() == 0) {
      throw CommandException.wrongUsage("Say what the rule does, such as --move-to LANE");
    }
    return rule.getActionsList();
  }

  private void requireNoStrayDetail() {
    CommandLine.ParseResult given = requireNonNull(spec).commandLine().getParseResult();
    DETAILS.forEach(
        (action, details) ->
            details.stream()
                .filter(detail -> given.hasMatchedOption(detail) && !given.hasMatchedOption(action))
                .findFirst()
                .ifPresent(
                    detail -> {
                      throw CommandException.wrongUsage(detail + " goes with " + action);
                    }));
  }

  private static List<String> peopleOf(NameResolver names, List<String> given) {
    return given.stream().map(name -> CardPatternOptions.personOf(names, name)).toList();
  }
}
