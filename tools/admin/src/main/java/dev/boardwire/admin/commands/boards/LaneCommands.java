package dev.boardwire.admin.commands.boards;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.PlacementOptions;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.CreateLaneRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.LaneWidth;
import dev.boardwire.v1.ListLanesRequest;
import dev.boardwire.v1.MoveLaneRequest;
import dev.boardwire.v1.UpdateLaneRequest;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for lanes. */
@Command(
    description = "Add, change and order the lanes of a board.",
    footer = {
      "",
      "Example:",
      "  boardwire lane add Roadmap Review --after Now --wip-limit 3 --enforced"
    })
public final class LaneCommands extends BaseCommand {
  public LaneCommands(Invocation invocation) {
    super(invocation);
  }

  /** The fields of a lane that both adding and updating can set. */
  static final class Details {
    @Option(names = "--color", paramLabel = "COLOR", description = "#RRGGBB, or empty for none.")
    @Nullable String color;

    @Option(
        names = "--wip-limit",
        paramLabel = "N",
        description = "The most cards it should hold, or 0 for no limit.")
    @Nullable Integer wipLimit;

    @Option(
        names = "--enforced",
        negatable = true,
        description = "Refuse cards past the limit, or only report them.")
    @Nullable Boolean enforced;

    @Option(
        names = "--category",
        paramLabel = "STAGE",
        description = "backlog, active, done or none.")
    @Nullable LaneCategory category;

    @Option(names = "--width", paramLabel = "WIDTH", description = "narrow, standard or wide.")
    @Nullable LaneWidth width;

    @Option(names = "--collapsed", negatable = true, description = "Fold it away, or open it.")
    @Nullable Boolean collapsed;

    @Option(names = "--type", paramLabel = "WORD", description = "Any word, for clients.")
    @Nullable String type;

    @Option(names = "--client-json", paramLabel = "JSON", description = "Any JSON, for clients.")
    @Nullable String clientJson;

    @Option(
        names = "--max-attempts",
        paramLabel = "N",
        description = "How often a claim on one of its cards may fail. Default: 5.")
    @Nullable Integer maxAttempts;

    @Option(
        names = "--retry-pause",
        paramLabel = "TIME",
        description = "The pause after a first failure, which then grows. Default: 1s.")
    @Nullable Duration retryPause;

    @Option(
        names = "--failed-lane",
        paramLabel = "LANE",
        description = "The lane for cards that have used up their attempts, or empty for none.")
    @Nullable String failedLane;

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(Lane.Builder lane, NameResolver names, String boardId) {
      return new UpdateMaskBuilder()
          .set("max_attempts", maxAttempts, lane::setMaxAttempts)
          .set("retry_pause", retryPause, pause -> lane.setRetryPause(Converters.message(pause)))
          .set(
              "failed_lane_id",
              failedLane,
              name -> lane.setFailedLaneId(name.isEmpty() ? "" : names.lane(boardId, name).getId()))
          .set("color", color, lane::setColor)
          .set("wip_limit", wipLimit, lane::setWipLimit)
          .set("wip_enforced", enforced, lane::setWipEnforced)
          .set("category", category, lane::setCategory)
          .set("width", width, lane::setWidth)
          .set("collapsed", collapsed, lane::setCollapsed)
          .set("type", type, lane::setType)
          .set("client_json", clientJson, lane::setClientJson);
    }
  }

  @Command(name = "list", description = "List a board's lanes, in order.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Option(names = "--archived", description = "Include archived lanes.") boolean archived) {
    output.list(
        wire()
            .lanes()
            .list(
                ListLanesRequest.newBuilder()
                    .setBoardId(names().board(board).getId())
                    .setIncludeArchived(archived)
                    .build()),
        "NAME, CARDS, LIMIT, CATEGORY, ID",
        lane ->
            List.of(
                lane.getName()
                    + Formats.flag(lane.getArchived(), " (archived)")
                    + Formats.flag(lane.getGated(), " (gate)")
                    + Formats.flag(lane.getProtected(), " (protected)")
                    + attemptsOf(lane),
                lane.getCardCount(),
                lane.getWipLimit() == 0
                    ? ""
                    : lane.getWipLimit() + Formats.flag(lane.getWipEnforced(), " enforced"),
                Formats.orBlank(lane.getCategory()),
                lane.getId()));
  }

  @Command(name = "add", description = "Add a lane.")
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "NAME", description = "Its name.") String name,
      @Mixin PlacementOptions place,
      @Mixin Details details) {
    String boardId = names().board(board).getId();
    Lane.Builder draft = Lane.newBuilder().setBoardId(boardId).setName(name);
    details.applyTo(draft, names(), boardId);
    Lane lane =
        wire()
            .lanes()
            .create(
                CreateLaneRequest.newBuilder()
                    .setLane(draft)
                    .setPlacement(place.toPlacement(other -> names().lane(boardId, other)))
                    .build())
            .getLane();
    output.result(lane, "Added the lane " + TerminalText.quote(name));
  }

  @Command(
      name = "update",
      description = "Change a lane.",
      footer = {"", "Example:", "  boardwire lane update Roadmap Now --wip-limit 3 --enforced"})
  void update(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LANE", description = "The lane's name or id.") String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Option(names = "--archived", negatable = true, description = "Archive it, or bring it back.")
          @Nullable Boolean archived,
      @Mixin Details details) {
    String boardId = names().board(board).getId();
    Lane.Builder draft = Lane.newBuilder();
    FieldMask mask =
        details
            .applyTo(draft, names(), boardId)
            .set("name", newName, draft::setName)
            .set("archived", archived, draft::setArchived)
            .mask();
    draft.setId(names().lane(boardId, name).getId());
    Lane lane =
        wire()
            .lanes()
            .update(UpdateLaneRequest.newBuilder().setLane(draft).setUpdateMask(mask).build())
            .getLane();
    output.result(lane, "Updated the lane " + TerminalText.quote(lane.getName()));
  }

  @Command(
      name = "move",
      description = "Move a lane within its board.",
      footer = {"", "Example:", "  boardwire lane move Roadmap Later --first"})
  void move(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LANE", description = "The lane's name or id.") String name,
      @Mixin PlacementOptions place) {
    String boardId = names().board(board).getId();
    Lane lane =
        wire()
            .lanes()
            .move(
                MoveLaneRequest.newBuilder()
                    .setLaneId(names().lane(boardId, name).getId())
                    .setPlacement(place.toPlacement(other -> names().lane(boardId, other)))
                    .build())
            .getLane();
    output.result(lane, "Moved the lane " + TerminalText.quote(lane.getName()));
  }

  @Command(name = "delete", description = "Put a lane and its cards in the trash.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LANE", description = "The lane's name or id.") String name) {
    Lane lane = names().lane(names().board(board).getId(), name);
    trashed(
        wire().lanes().delete(lane.getId()),
        "the lane " + TerminalText.quote(lane.getName()),
        lane.getId());
  }

  /** Says how a lane treats failures, if it has settings of its own. */
  private String attemptsOf(Lane lane) {
    String settings =
        Formats.list(
            Formats.flag(
                lane.getMaxAttempts() > 0, TerminalText.count(lane.getMaxAttempts(), "attempt")),
            Formats.flag(lane.hasRetryPause(), "pause " + Formats.of(lane.getRetryPause())),
            lane.getFailedLaneId().isEmpty()
                ? ""
                : "fails to " + names().nameOfLane(lane.getFailedLaneId()));
    return Formats.flag(!settings.isEmpty(), " (" + settings + ")");
  }
}
