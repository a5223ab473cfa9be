package dev.boardwire.admin.commands.boards;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.AttachmentMode;
import dev.boardwire.v1.Background;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.CreateBoardRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ListBoardsRequest;
import dev.boardwire.v1.MatchImportedMemberRequest;
import dev.boardwire.v1.MatchImportedMemberResponse;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.UpdateBoardRequest;
import dev.boardwire.v1.UseTemplateRequest;
import dev.boardwire.v1.UseTemplateResponse;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for boards. */
@Command(
    description = "Create, show, import, export and restore boards, and decide who is on them.",
    footer = {
      "",
      "Examples:",
      "  boardwire board import trello-export.json",
      "  boardwire board show Roadmap --watch"
    })
public final class BoardCommands extends BaseCommand {
  public BoardCommands(Invocation invocation) {
    super(invocation);
  }

  /** The fields of a board that both creating and updating can set. */
  static final class Details {
    @Option(names = "--description", paramLabel = "TEXT", description = "What it is for.")
    @Nullable String description;

    @Option(names = "--color", paramLabel = "COLOR", description = "#RRGGBB, or empty for none.")
    @Nullable String color;

    @Option(
        names = "--background",
        paramLabel = "KIND",
        description = "none, dots, grid or gradient.")
    @Nullable Background background;

    @Option(names = "--attachment-mode", paramLabel = "MODE", description = "link or copy.")
    @Nullable AttachmentMode attachmentMode;

    @Option(names = "--client-json", paramLabel = "JSON", description = "Any JSON, for clients.")
    @Nullable String clientJson;

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(Board.Builder board) {
      return new UpdateMaskBuilder()
          .set("description", description, board::setDescription)
          .set("color", color, board::setColor)
          .set("settings.background", background, board.getSettingsBuilder()::setBackground)
          .set(
              "settings.attachment_mode",
              attachmentMode,
              board.getSettingsBuilder()::setAttachmentMode)
          .set("settings.client_json", clientJson, board.getSettingsBuilder()::setClientJson);
    }
  }

  @Command(name = "list", description = "List the boards that you may see.")
  void list(
      @Option(names = "--archived", description = "Include archived boards.") boolean archived) {
    output.list(
        wire().boards().list(ListBoardsRequest.newBuilder().setIncludeArchived(archived).build()),
        "NAME, LANES, CARDS, LAST ACTIVITY, ID",
        board ->
            List.of(
                board.getName() + Formats.flag(board.getArchived(), " (archived)"),
                board.getSummary().getLaneCount(),
                board.getSummary().getCardCount(),
                times.of(board.getSummary().getLastActivityTime()),
                board.getId()));
  }

  @Command(
      name = "create",
      description = "Create a board.",
      footer = {"", "Example:", "  boardwire board create Launch --lane \"To do\" --lane Done"})
  void create(
      @Parameters(paramLabel = "NAME", description = "Its name.") String name,
      @Option(
              names = "--lane",
              paramLabel = "NAME",
              description = "A lane to start with. Repeat it for more.")
          @Nullable List<String> lanes,
      @Option(
              names = "--template",
              paramLabel = "TEMPLATE",
              defaultValue = "blank",
              description = "blank, kanban, sprint or a saved one.")
          String template,
      @Mixin Details details) {
    List<String> laneNames = Objects.requireNonNullElse(lanes, List.of());
    if (laneNames.stream().anyMatch(String::isBlank)) {
      throw CommandException.wrongUsage("--lane must not be empty");
    }
    Board.Builder draft = Board.newBuilder().setName(name);
    details.applyTo(draft);
    Board board =
        template.equals("blank")
            ? wire()
                .boards()
                .create(
                    CreateBoardRequest.newBuilder()
                        .setBoard(draft)
                        .addAllLanes(
                            laneNames.stream()
                                .map(lane -> Lane.newBuilder().setName(lane).build())
                                .toList())
                        .build())
                .getBoard()
            : fromTemplate(names().template(template).getId(), draft);
    if (!template.equals("blank")) {
      laneNames.forEach(lane -> wire().lanes().create(board.getId(), lane));
    }
    output.result(board, "Created the board " + TerminalText.quote(name) + ", " + board.getId());
  }

  @Command(
      name = "show",
      description = "Draw a board, fitted to the terminal.",
      footer = {"", "Example:", "  boardwire board show Roadmap --watch"})
  void show(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String name,
      @Option(names = "--watch", description = "Keep it live, until interrupted.") boolean watch,
      @Option(
              names = "--at",
              paramLabel = "WHEN",
              description = "As it was at a revision or a snapshot.")
          @Nullable String when,
      @Option(
              names = "--lane",
              paramLabel = "LANE",
              description = "Only this lane. Repeat it for more.")
          @Nullable List<String> lanes) {
    String boardId = names().board(name).getId();
    if (watch && when != null) {
      throw CommandException.wrongUsage("Give only one of --watch and --at");
    }
    Set<String> laneIds =
        Objects.requireNonNullElse(lanes, List.<String>of()).stream()
            .map(lane -> names().lane(boardId, lane).getId())
            .collect(Collectors.toSet());
    wire().boards().markViewed(boardId);
    BoardView view = new BoardView(invocation, laneIds);
    if (watch) {
      view.watch(wire(), boardId);
    } else if (when != null) {
      view.show(wire().history().load(boardId, names().revision(boardId, when)));
    } else {
      view.show(wire().boards().load(boardId));
    }
  }

  @Command(
      name = "update",
      description = "Change a board.",
      footer = {
        "",
        "Example:",
        "  boardwire board update Roadmap --name \"Roadmap 2027\" --background dots"
      })
  void update(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Option(names = "--archived", negatable = true, description = "Archive it, or bring it back.")
          @Nullable Boolean archived,
      @Mixin Details details) {
    Board.Builder draft = Board.newBuilder();
    FieldMask mask =
        details
            .applyTo(draft)
            .set("name", newName, draft::setName)
            .set("archived", archived, draft::setArchived)
            .mask();
    Board board =
        wire()
            .boards()
            .update(
                UpdateBoardRequest.newBuilder()
                    .setBoard(draft.setId(names().board(name).getId()))
                    .setUpdateMask(mask)
                    .build())
            .getBoard();
    output.result(board, "Updated the board " + TerminalText.quote(board.getName()));
  }

  @Command(name = "delete", description = "Put a board in the trash, for 30 days.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String name) {
    Board board = names().board(name);
    trashed(
        wire().boards().delete(board.getId()),
        "the board " + TerminalText.quote(board.getName()),
        board.getId());
  }

  @Command(
      name = "watchers",
      description = "List who is watching a board just now. To follow it: grid watch watchers")
  void watchers(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board) {
    output.list(
        wire().boards().listWatchers(names().board(board).getId()).getMembersList(),
        "MEMBER, NAME",
        member -> List.of("@" + member.getHandle(), member.getName()));
  }

  @Command(
      name = "match",
      description = "Say which member an imported name stands for.",
      footer = {"", "Example:", "  boardwire board match Launch \"Ana Silva\" ana"})
  void match(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "NAME", description = "The name as it was imported.") String name,
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id, or \"me\".")
          String member) {
    MatchImportedMemberResponse matched =
        wire()
            .transfer()
            .matchImportedMember(
                MatchImportedMemberRequest.newBuilder()
                    .setBoardId(names().board(board).getId())
                    .setName(name)
                    .setMemberId(names().member(member).getId())
                    .build());
    output.result(
        matched,
        "Matched "
            + TerminalText.quote(name)
            + " in "
            + TerminalText.count(matched.getMatchCount(), "place"));
  }

  @Command(name = "members", description = "List who is on a board.")
  void members(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board) {
    UnaryOperator<String> handles = names().handles();
    output.list(
        wire().boards().listMembers(names().board(board).getId()),
        "MEMBER, ROLE",
        membership ->
            List.of(handles.apply(membership.getMemberId()), Formats.of(membership.getRole())));
  }

  @Command(
      name = "add-member",
      description = "Add a member to a board, or change their role on it.",
      footer = {"", "Example:", "  boardwire board add-member Roadmap ana --role viewer"})
  void addMember(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id, or \"me\".")
          String name,
      @Option(
              names = "--role",
              paramLabel = "ROLE",
              description = "viewer, editor or admin. Default: editor.")
          @Nullable ScopeRole role) {
    Member member = names().member(name);
    Membership membership =
        wire()
            .boards()
            .setMember(
                names().board(board).getId(),
                member.getId(),
                Objects.requireNonNullElse(role, ScopeRole.SCOPE_ROLE_EDITOR));
    output.result(
        membership,
        "@" + member.getHandle() + " is on the board as " + Formats.of(membership.getRole()));
  }

  @Command(name = "remove-member", description = "Take a member off a board.")
  void removeMember(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id, or \"me\".")
          String name) {
    Member member = names().member(name);
    output.result(
        wire().boards().removeMember(names().board(board).getId(), member.getId()),
        "@" + member.getHandle() + " is off the board");
  }

  private Board fromTemplate(String templateId, Board.Builder draft) {
    UseTemplateResponse response =
        wire()
            .templates()
            .use(UseTemplateRequest.newBuilder().setTemplateId(templateId).setBoard(draft).build());
    response.getWarningsList().forEach(output::warn);
    return response.getBoard();
  }
}
