package dev.boardwire.admin.commands.boards;

import static java.util.stream.Collectors.groupingBy;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.PlacementOptions;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.CardFilter;
import dev.boardwire.v1.CreateEpicRequest;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.MoveEpicRequest;
import dev.boardwire.v1.UpdateEpicRequest;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for epics. */
@Command(
    description = "Group cards into epics.",
    footer = {
      "",
      "Examples:",
      "  boardwire epic add Roadmap Launch",
      "  boardwire card update Roadmap 1 --epic Launch"
    })
public final class EpicCommands extends BaseCommand {
  public EpicCommands(Invocation invocation) {
    super(invocation);
  }

  /** The fields of an epic that both adding and updating can set. */
  static final class Details {
    @Option(names = "--description", paramLabel = "TEXT", description = "What it is for.")
    @Nullable String description;

    @Option(names = "--color", paramLabel = "COLOR", description = "#RRGGBB, or empty for none.")
    @Nullable String color;

    @Option(
        names = "--parent",
        paramLabel = "EPIC",
        description = "The epic that holds it, or empty for none.")
    @Nullable String parent;

    @Option(
        names = "--depth-limit",
        paramLabel = "N",
        description = "How many levels it may have, from 1 to 10.")
    @Nullable Integer depthLimit;

    @Option(
        names = "--completed-lane",
        paramLabel = "LANE",
        description = "Where its cards are completed, or empty for any done lane.")
    @Nullable String lane;

    @Mixin ContentOptions content = new ContentOptions();

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(Epic.Builder epic, Invocation invocation, String boardId) {
      NameResolver names = invocation.names();
      return new UpdateMaskBuilder()
          .set("description", description, epic::setDescription)
          .set("color", color, epic::setColor)
          .set("depth_limit", depthLimit, epic::setDepthLimit)
          .set(
              "parent_id",
              parent,
              name -> epic.setParentId(name.isEmpty() ? "" : names.epic(boardId, name).getId()))
          .set(
              "completed_lane_id",
              lane,
              name ->
                  epic.setCompletedLaneId(name.isEmpty() ? "" : names.lane(boardId, name).getId()))
          .set("content", content.read(invocation), epic::setContent);
    }
  }

  @Command(name = "list", description = "List a board's epics, each under its parent.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board) {
    Map<String, List<Epic>> children =
        wire().epics().list(names().board(board).getId()).stream()
            .collect(groupingBy(Epic::getParentId));
    Map<Epic, String> indents = new LinkedHashMap<>();
    addUnder("", "", children, indents);
    output.list(
        indents.keySet(),
        "NAME, COMPLETED, LAST ACTIVITY, ID",
        epic ->
            List.of(
                indents.get(epic) + epic.getName() + Formats.flag(epic.getClosed(), " (closed)"),
                progressOf(epic),
                times.of(epic.getLastActivityTime()),
                epic.getId()));
  }

  private static void addUnder(
      String parentId, String indent, Map<String, List<Epic>> children, Map<Epic, String> indents) {
    for (Epic epic : children.getOrDefault(parentId, List.of())) {
      indents.put(epic, indent);
      addUnder(epic.getId(), indent + "  ", children, indents);
    }
  }

  private static String progressOf(Epic epic) {
    return epic.getCounts().getTotalCompleted() + "/" + epic.getCounts().getTotalCards();
  }

  @Command(name = "add", description = "Add an epic.")
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "NAME", description = "Its name.") String name,
      @Mixin PlacementOptions place,
      @Mixin Details details) {
    String boardId = names().board(board).getId();
    Epic.Builder draft = Epic.newBuilder().setBoardId(boardId).setName(name);
    details.applyTo(draft, invocation, boardId);
    output.result(
        wire()
            .epics()
            .create(
                CreateEpicRequest.newBuilder()
                    .setEpic(draft)
                    .setPlacement(place.toPlacement(other -> names().epic(boardId, other)))
                    .build())
            .getEpic(),
        "Added the epic " + TerminalText.quote(name));
  }

  @Command(name = "show", description = "Show an epic, with its own cards.")
  void show(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "EPIC", description = "The epic's name or id.") String name) {
    Epic epic = names().epic(names().board(board).getId(), name);
    output.result(epic, epic.getName() + Formats.flag(epic.getClosed(), " (closed)"));
    if (output.isJson()) {
      return;
    }
    output.field(
        "Parent",
        epic.getParentId().isEmpty() ? "" : wire().epics().get(epic.getParentId()).getName());
    output.field(
        "Completed",
        progressOf(epic)
            + ", of its own "
            + epic.getCounts().getCompleted()
            + "/"
            + epic.getCounts().getCards());
    output.field("Activity", times.of(epic.getLastActivityTime()));
    output.field("Id", epic.getId() + ", version " + epic.getVersion());
    Stream.of(
            epic.getDescription(),
            epic.getContent().getMarkdown(),
            epic.getContent().getSlateJson())
        .filter(text -> !text.isEmpty())
        .forEach(
            text -> {
              output.line("");
              output.paragraph("", text);
            });
    output.line("");
    wire()
        .cards()
        .matching(epic.getBoardId(), CardFilter.newBuilder().setEpicId(epic.getId()).build())
        .forEach(card -> output.line("#" + card.getNumber() + " " + card.getTitle()));
  }

  @Command(name = "update", description = "Change an epic.")
  void update(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "EPIC", description = "The epic's name or id.") String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Option(names = "--closed", negatable = true, description = "Close it, or open it again.")
          @Nullable Boolean closed,
      @Mixin Details details) {
    String boardId = names().board(board).getId();
    Epic.Builder draft = Epic.newBuilder().setId(names().epic(boardId, name).getId());
    FieldMask mask =
        details
            .applyTo(draft, invocation, boardId)
            .set("name", newName, draft::setName)
            .set("closed", closed, draft::setClosed)
            .mask();
    Epic epic =
        wire()
            .epics()
            .update(UpdateEpicRequest.newBuilder().setEpic(draft).setUpdateMask(mask).build())
            .getEpic();
    output.result(epic, "Updated the epic " + TerminalText.quote(epic.getName()));
  }

  @Command(name = "move", description = "Move an epic in its board's order.")
  void move(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "EPIC", description = "The epic's name or id.") String name,
      @Mixin PlacementOptions place) {
    String boardId = names().board(board).getId();
    Epic epic =
        wire()
            .epics()
            .move(
                MoveEpicRequest.newBuilder()
                    .setEpicId(names().epic(boardId, name).getId())
                    .setPlacement(place.toPlacement(other -> names().epic(boardId, other)))
                    .build())
            .getEpic();
    output.result(epic, "Moved the epic " + TerminalText.quote(epic.getName()));
  }

  @Command(name = "delete", description = "Put an epic in the trash. Its cards stay.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "EPIC", description = "The epic's name or id.") String name) {
    Epic epic = names().epic(names().board(board).getId(), name);
    trashed(
        wire().epics().delete(epic.getId()),
        "the epic " + TerminalText.quote(epic.getName()),
        epic.getId());
  }
}
