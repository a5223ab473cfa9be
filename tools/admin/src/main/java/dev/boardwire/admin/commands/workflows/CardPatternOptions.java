package dev.boardwire.admin.commands.workflows;

import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.CardPattern;
import dev.boardwire.v1.Priority;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** The options that describe the card which a rule or a schedule creates. */
final class CardPatternOptions {
  @Option(names = "--description", paramLabel = "TEXT", description = "The new card's description.")
  String description = "";

  @Option(
      names = "--priority",
      paramLabel = "PRIORITY",
      description = "Its priority: low, medium, high or urgent.")
  Priority priority = Priority.PRIORITY_UNSPECIFIED;

  @Option(
      names = "--due",
      paramLabel = "WHEN",
      description = "When it is due, such as today+3d or now+2h.")
  String due = "";

  @Option(names = "--label", paramLabel = "LABEL", description = "One of its labels.")
  List<String> labels = new ArrayList<>();

  @Option(names = "--assignee", paramLabel = "MEMBER", description = "One of its assignees.")
  List<String> assignees = new ArrayList<>();

  @Option(names = "--field", paramLabel = "FIELD=VALUE", description = "One of its custom fields.")
  Map<String, String> fields = new LinkedHashMap<>();

  @Option(names = "--item", paramLabel = "TEXT", description = "An item of its checklist.")
  List<String> items = new ArrayList<>();

  @Option(
      names = "--checklist",
      paramLabel = "NAME",
      description = "That checklist's name. Default: Checklist.")
  String checklist = "Checklist";

  /** Returns a member's id, and a role or a template as it is. */
  static String personOf(NameResolver names, String name) {
    return name.contains("{{") || name.startsWith("role:") ? name : names.member(name).getId();
  }

  CardPattern toPattern(BaseCommand command, Board board, String lane, String title) {
    NameResolver names = command.names();
    CardPattern.Builder card =
        CardPattern.newBuilder()
            .setLaneId(names.lane(board.getId(), lane).getId())
            .setTitle(title)
            .setDescription(description)
            .setPriority(priority)
            .setDue(due)
            .putAllValues(GridResolver.values(board.getFieldsList(), fields, command.times.zone()));
    labels.forEach(label -> card.addLabelIds(names.label(board.getId(), label).getId()));
    assignees.forEach(name -> card.addAssignees(personOf(names, name)));
    if (!items.isEmpty()) {
      card.addChecklistsBuilder().setName(checklist).addAllItems(items);
    }
    return card.build();
  }
}
