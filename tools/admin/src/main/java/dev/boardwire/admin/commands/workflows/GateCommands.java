package dev.boardwire.admin.commands.workflows;

import static java.util.stream.Collectors.joining;

import dev.boardwire.admin.commands.asking.SessionView;
import dev.boardwire.admin.commands.asking.TermsOptions;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.AnswerTarget;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateRoute;
import dev.boardwire.v1.Lane;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for gates. */
@Command(
    description = "Make cards wait in a lane until people have decided.",
    footer = {
      "",
      "Example:",
      "  boardwire lane gate set Roadmap Review --ask ana --on approve=Done --on reject=Now --protect Done"
    })
public final class GateCommands extends BaseCommand {
  private static final List<String> DEFAULT_CHOICES = List.of("approve", "reject");

  public GateCommands(Invocation invocation) {
    super(invocation);
  }

  /** What a gate has beside its terms. */
  static final class Details {
    @Option(
        names = "--ask",
        paramLabel = "SUBJECT",
        description = "Who is asked: a member, or role:admin. Repeat it for more.")
    List<String> subjects = new ArrayList<>();

    @Option(names = "--assignees", description = "Ask the card's assignees.")
    boolean assignees;

    @Option(names = "--question", paramLabel = "TEXT", description = "Default: Approve this card?")
    String question = "";

    @Option(
        names = "--on",
        paramLabel = "CHOICE=LANE",
        description = "Where a choice sends the card. Repeat it for each.")
    Map<String, String> routes = new LinkedHashMap<>();

    @Option(
        names = "--on-answer",
        paramLabel = "LANE",
        description = "Where any other answer sends it.")
    @Nullable String answered;

    @Option(
        names = "--on-expiry",
        paramLabel = "LANE",
        description = "Where it goes if nobody decides in time.")
    @Nullable String expired;

    @Option(
        names = "--on-failure",
        paramLabel = "LANE",
        description = "Where it goes if nobody is left who could decide.")
    @Nullable String failed;

    @Option(
        names = "--protect",
        paramLabel = "LANE",
        description = "A target into which only this gate can put a card.")
    List<String> protectedLanes = new ArrayList<>();

    @Option(
        names = "--free",
        paramLabel = "FIELD",
        description = "A field that stays editable in the protected lanes. Repeat it for more.")
    List<String> freeFields = new ArrayList<>();

    @Option(
        names = "--editable",
        paramLabel = "FIELD",
        description = "A field that a reviewer may change while approving. Repeat it for more.")
    List<String> editableFields = new ArrayList<>();

    @Option(names = "--topic", paramLabel = "TOPIC", description = "The topic of its sessions.")
    String topic = "";

    @Option(
        names = "--publish",
        paramLabel = "CHOICE=TOPIC",
        description = "Send a message there when a card takes that choice's route.")
    Map<String, String> routeTopics = new LinkedHashMap<>();

    @Option(
        names = "--write",
        paramLabel = "FIELD[=PROPERTY]",
        description =
            "A custom field that takes the answer, or one property of it. Repeat it for more.")
    List<String> answerTargets = new ArrayList<>();
  }

  @Command(
      name = "set",
      description = "Make a lane a gate, or replace its gate.",
      footer = {
        "",
        "With no --choice or --schema, the choices are those of --on, or else any text is taken.",
        "\"approve\" and \"reject\" come together, and one \"reject\" is a veto."
      })
  void set(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LANE", description = "The lane's name or id.") String name,
      @Mixin Details details,
      @Mixin TermsOptions terms) {
    if (details.subjects.isEmpty() && !details.assignees) {
      throw CommandException.wrongUsage("Say who decides, with --ask or --assignees");
    }
    if (details.routes.isEmpty() && details.answered == null) {
      throw CommandException.wrongUsage("Say where a decided card goes, such as --on approve=Done");
    }
    fillInChoices(details, terms);
    if (!details.routes.keySet().containsAll(details.routeTopics.keySet())) {
      throw CommandException.wrongUsage("--publish needs a choice that --on has a route for");
    }
    Board owner = names().board(board);
    String boardId = owner.getId();
    UnaryOperator<String> idOf = lane -> names().lane(boardId, lane).getId();
    Lane lane = names().lane(boardId, name);
    Gate.Builder gate =
        Gate.newBuilder()
            .setId(lane.getId())
            .setQuestion(details.question)
            .setTerms(terms.toTerms(details.subjects))
            .setAsksAssignees(details.assignees)
            .setTopic(details.topic)
            .addAllProtectedLaneIds(details.protectedLanes.stream().map(idOf).distinct().toList());
    details.routes.forEach(
        (choice, target) ->
            gate.addRoutesBuilder()
                .setDecision(choice)
                .setLaneId(idOf.apply(target))
                .setTopic(details.routeTopics.getOrDefault(choice, "")));
    for (String target : details.answerTargets) {
      String[] parts = target.split("=", 2);
      gate.addAnswerTargetsBuilder()
          .setFieldKey(Finder.keyOf(owner.getFieldsList(), parts[0]))
          .setProperty(parts.length > 1 ? parts[1] : "");
    }
    details.freeFields.stream()
        .map(field -> keyOn(owner, field))
        .distinct()
        .forEach(gate::addFreeFieldKeys);
    details.editableFields.stream()
        .map(field -> keyOn(owner, field))
        .distinct()
        .forEach(gate::addEditableFieldKeys);
    Optional.ofNullable(details.answered)
        .map(idOf)
        .ifPresent(id -> gate.addRoutesBuilder().setAnswered(true).setLaneId(id));
    Optional.ofNullable(details.expired)
        .map(idOf)
        .ifPresent(id -> gate.addRoutesBuilder().setExpired(true).setLaneId(id));
    Optional.ofNullable(details.failed)
        .map(idOf)
        .ifPresent(id -> gate.addRoutesBuilder().setFailed(true).setLaneId(id));
    output.result(
        wire().gates().set(gate.build()),
        "Cards in " + TerminalText.quote(lane.getName()) + " now wait for a decision");
  }

  /** Finds a custom field of a board, or else a field of the records that it holds. */
  private String keyOn(Board board, String name) {
    List<FieldDefinition> fields = new ArrayList<>(board.getFieldsList());
    try {
      wire()
          .recordBoards()
          .get(board.getId())
          .getTableIdsList()
          .forEach(id -> fields.addAll(wire().tables().get(id).getFieldsList()));
    } catch (BoardwireException.NotFound plainBoard) {
      // The server refuses a key that is in neither.
    }
    return Finder.keyOf(fields, name);
  }

  private static void fillInChoices(Details details, TermsOptions terms) {
    if (!terms.hasFormat() && !details.routes.isEmpty()) {
      boolean isDefault =
          details.routes.keySet().stream()
              .allMatch(choice -> DEFAULT_CHOICES.contains(choice.toLowerCase(Locale.ROOT)));
      terms.choices.addAll(isDefault ? DEFAULT_CHOICES : details.routes.keySet());
      if (isDefault && terms.vetoes.isEmpty()) {
        terms.vetoes.add("reject");
      }
    }
  }

  @Command(name = "list", description = "List a board's gates.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board) {
    output.list(
        wire().gates().list(names().board(board).getId()),
        "LANE, QUESTION, ROUTES",
        gate ->
            List.of(
                names().nameOfLane(gate.getId()),
                gate.getQuestion() + Formats.flag(gate.getDisabled(), " (switched off)"),
                gate.getRoutesList().stream()
                    .map(route -> describe(gate, route))
                    .collect(joining(", "))));
  }

  @Command(name = "show", description = "Show a lane's gate.")
  void show(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LANE", description = "The lane's name or id.") String name) {
    Gate gate = wire().gates().get(names().lane(names().board(board).getId(), name).getId());
    output.result(
        gate,
        gate.getQuestion()
            + Formats.flag(gate.getDisabled(), " (switched off until it is set again)"));
    if (!output.isJson()) {
      output.field("Asks", Formats.flag(gate.getAsksAssignees(), "the card's assignees"));
      new SessionView(invocation).showTerms(gate.getTerms());
      output.field("Expires", "after " + Formats.of(gate.getTerms().getExpiresAfter()));
      gate.getRoutesList().forEach(route -> output.field("Route", describe(gate, route)));
      output.field("Free", String.join(", ", gate.getFreeFieldKeysList()));
      output.field("Editable", String.join(", ", gate.getEditableFieldKeysList()));
      output.field("Topic", gate.getTopic());
      output.field(
          "Writes",
          gate.getAnswerTargetsList().stream()
              .map(AnswerTarget::getFieldKey)
              .collect(joining(", ")));
    }
  }

  private String describe(Gate gate, GateRoute route) {
    return (route.hasDecision()
            ? route.getDecision()
            : "(" + route.getOutcomeCase().name().toLowerCase(Locale.ROOT) + ")")
        + " → "
        + names().nameOfLane(route.getLaneId())
        + Formats.flag(gate.getProtectedLaneIdsList().contains(route.getLaneId()), " (protected)")
        + Formats.flag(!route.getTopic().isEmpty(), " (publishes " + route.getTopic() + ")");
  }

  @Command(
      name = "delete",
      description = "Make a gate a plain lane again, and cancel its open questions.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LANE", description = "The lane's name or id.") String name) {
    Lane lane = names().lane(names().board(board).getId(), name);
    output.result(
        wire().gates().delete(lane.getId()),
        TerminalText.quote(lane.getName()) + " is a plain lane again");
  }
}
