package dev.boardwire.admin.commands.workflows;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import com.google.common.collect.Lists;
import dev.boardwire.admin.commands.grids.FilterParser;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.AddRecordRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneRule;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordLane;
import dev.boardwire.v1.Table;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for boards whose cards are records. */
@Command(
    description = "Let a board hold the records of tables as its cards.",
    footer = {
      "",
      "Examples:",
      "  boardwire board records set Pipeline --table Deals --property stage --lane Lead=Lead --lane Won=Won --lane New=",
      "  boardwire board records add Pipeline Deals Acme"
    })
public final class RecordBoardCommands extends BaseCommand {
  private static final String BOARD_HELP = "The board's name or id.";

  public RecordBoardCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(
      name = "set",
      description = "Say which tables a board holds, and what its lanes stand for.")
  void set(
      @Parameters(paramLabel = "BOARD", description = BOARD_HELP) String name,
      @Option(
              names = "--table",
              required = true,
              paramLabel = "TABLE",
              description = "A table. Repeat it for more.")
          List<String> tables,
      @Option(
              names = "--property",
              defaultValue = "",
              paramLabel = "KEY",
              description = "The field whose values the lanes stand for.")
          String property,
      @Option(
              names = "--lane",
              paramLabel = "LANE=VALUE",
              description =
                  "A lane and its value, which is empty for no status. Default: each lane's name.")
          @Nullable Map<String, String> lanes,
      @Option(
              names = "--rule",
              arity = "4",
              hideParamSyntax = true,
              paramLabel = "LANE TABLE FILTER SETS",
              description =
                  "What a lane stands for in one table: a filter as for --where, and FIELD=VALUE;FIELD=VALUE that entering it sets.")
          @Nullable List<String> rules,
      @Option(
              names = "--show",
              split = ",",
              paramLabel = "FIELD",
              description = "The fields that each card's description has.")
          @Nullable List<String> shown) {
    String boardId = names().board(name).getId();
    List<Table> held = tables.stream().map(gridNames()::table).toList();
    List<FieldDefinition> fields =
        held.stream().flatMap(table -> table.getFieldsList().stream()).toList();
    RecordBoard.Builder board =
        RecordBoard.newBuilder().setId(boardId).setProperty(Finder.keyOf(fields, property));
    for (Table table : held) {
      // A field that only another table has is not this one's to show.
      board
          .addTablesBuilder()
          .setTableId(table.getId())
          .addAllShownKeys(
              Objects.requireNonNullElse(shown, List.<String>of()).stream()
                  .map(field -> Finder.keyOf(fields, field))
                  .filter(key -> has(table.getFieldsList(), key) || !has(fields, key))
                  .toList());
    }
    Map<String, RecordLane.Builder> mapped = new LinkedHashMap<>();
    Function<String, RecordLane.Builder> laneOf =
        lane ->
            mapped.computeIfAbsent(
                names().lane(boardId, lane).getId(), id -> board.addLanesBuilder().setLaneId(id));
    if (lanes != null) {
      lanes.forEach((lane, value) -> laneOf.apply(lane).setValue(value));
    } else if (!property.isEmpty()) {
      wire()
          .lanes()
          .list(boardId)
          .forEach(
              lane ->
                  laneOf
                      .apply(lane.getId())
                      .setValue(
                          lane.getName().equalsIgnoreCase("No status") ? "" : lane.getName()));
    }
    Lists.partition(Objects.requireNonNullElse(rules, List.<String>of()), 4)
        .forEach(
            rule ->
                laneOf
                    .apply(rule.get(0))
                    .addRules(toRule(gridNames().table(rule.get(1)), rule.get(2), rule.get(3))));
    output.result(
        wire().recordBoards().set(board.build()),
        "The board now holds records. Add one with: boardwire board records add BOARD TABLE RECORD");
  }

  private static boolean has(List<FieldDefinition> fields, String key) {
    return fields.stream().anyMatch(field -> field.getKey().equals(key));
  }

  private LaneRule toRule(Table table, String filter, String sets) {
    Map<String, String> assignments = new LinkedHashMap<>();
    for (String assignment : Formats.withoutEmpty(List.of(sets.split(";", -1)))) {
      String[] parts = assignment.split("=", 2);
      if (parts.length < 2) {
        throw CommandException.wrongUsage(
            "A rule sets FIELD=VALUE, and not " + TerminalText.quote(assignment));
      }
      assignments.put(parts[0].strip(), parts[1]);
    }
    return LaneRule.newBuilder()
        .setTableId(table.getId())
        .setCondition(
            FilterParser.parse(filter, field -> Finder.keyOf(table.getFieldsList(), field)))
        .putAllAssignments(GridResolver.values(table.getFieldsList(), assignments, times.zone()))
        .build();
  }

  @Command(name = "show", description = "Show what a board's lanes stand for.")
  void show(@Parameters(paramLabel = "BOARD", description = BOARD_HELP) String name) {
    RecordBoard board = wire().recordBoards().get(names().board(name).getId());
    output.result(
        board, "Holds the records of " + TerminalText.count(board.getTablesCount(), "table"));
    if (!output.isJson()) {
      Map<String, String> laneNames =
          wire().lanes().list(board.getId()).stream().collect(toMap(Lane::getId, Lane::getName));
      output.list(
          board.getLanesList(),
          "LANE, ENTERING IT SETS",
          lane ->
              List.of(
                  laneNames.getOrDefault(lane.getLaneId(), "(archived or deleted)"),
                  lane.getRulesCount() == 0
                      ? board.getProperty() + "=" + lane.getValue()
                      : lane.getRulesList().stream()
                              .flatMap(rule -> rule.getAssignmentsMap().entrySet().stream())
                              .map(each -> each.getKey() + "=" + times.of(each.getValue()))
                              .distinct()
                              .collect(joining(", "))
                          + " (with a condition)"));
    }
  }

  @Command(name = "find", description = "Search for records that are not on the board.")
  void find(
      @Parameters(index = "0", paramLabel = "BOARD", description = BOARD_HELP) String name,
      @Parameters(
              index = "1",
              arity = "0..1",
              defaultValue = "",
              paramLabel = "WORDS",
              description = "What they must have.")
          String search) {
    UnaryOperator<String> tableNames =
        NameResolver.remembering(id -> wire().tables().get(id).getName());
    output.list(
        wire().recordBoards().findRecords(names().board(name).getId(), search),
        "TABLE, RECORD, ID",
        found ->
            List.of(tableNames.apply(found.getTableId()), found.getTitle(), found.getRecordId()));
  }

  @Command(name = "add", description = "Put a record on the board.")
  void add(
      @Parameters(paramLabel = "BOARD", description = BOARD_HELP) String name,
      @Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String tableName,
      @Parameters(
              paramLabel = "RECORD",
              description = "The record's id, or the value by which it is shown.")
          String record,
      @Option(
              names = "--lane",
              paramLabel = "LANE",
              description =
                  "The lane, which changes the record to fit. Default: the one that it fits.")
          @Nullable String lane) {
    String boardId = names().board(name).getId();
    Table table = gridNames().table(tableName);
    Card card =
        wire()
            .recordBoards()
            .addRecord(
                AddRecordRequest.newBuilder()
                    .setBoardId(boardId)
                    .setTableId(table.getId())
                    .setRecordId(gridNames().record(table, record).getId())
                    .setLaneId(lane == null ? "" : names().lane(boardId, lane).getId())
                    .build())
            .getCard();
    output.result(
        card,
        "Added "
            + Formats.of(card)
            + " to "
            + TerminalText.quote(wire().lanes().get(card.getLaneId()).getName()));
  }

  @Command(name = "delete", description = "Make it a plain board again. Its cards stay.")
  void delete(@Parameters(paramLabel = "BOARD", description = BOARD_HELP) String name) {
    output.result(
        wire().recordBoards().delete(names().board(name).getId()),
        "The cards no longer follow records");
  }
}
