package dev.boardwire.admin.commands.workflows;

import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Follow;
import dev.boardwire.v1.RemoveFollowRequest;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The commands for following. */
@Command(
    description = "Be told of assignments, comments, moves and overdue cards.",
    footer = {
      "",
      "Examples:",
      "  boardwire follow add Roadmap",
      "  boardwire follow add Roadmap 3"
    })
public final class FollowCommands extends BaseCommand {
  public FollowCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "add", description = "Follow a board, or one of its cards.")
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(
              arity = "0..1",
              paramLabel = "CARD",
              description = "The card's number, title or id. Default: the whole board.")
          @Nullable String card) {
    Follow follow =
        card == null
            ? wire().follows().followBoard(names().board(board).getId())
            : wire().follows().followCard(names().card(board, card).getId());
    output.result(follow, "You follow " + describe(follow));
  }

  @Command(name = "remove", description = "Stop following a board, or one of its cards.")
  void remove(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(
              arity = "0..1",
              paramLabel = "CARD",
              description = "The card's number, title or id. Default: the whole board.")
          @Nullable String card) {
    RemoveFollowRequest.Builder request =
        card == null
            ? RemoveFollowRequest.newBuilder().setBoardId(names().board(board).getId())
            : RemoveFollowRequest.newBuilder().setCardId(names().card(board, card).getId());
    output.result(
        wire().follows().remove(request.build()),
        "You do not follow "
            + describe(
                Follow.newBuilder()
                    .setBoardId(request.getBoardId())
                    .setCardId(request.getCardId())
                    .build()));
  }

  @Command(name = "list", description = "List what you follow.")
  void list() {
    output.list(
        wire().follows().list(),
        "WHAT, SINCE",
        follow -> List.of(describe(follow), times.of(follow.getCreateTime())));
  }

  private String describe(Follow follow) {
    if (follow.getCardId().isEmpty()) {
      return "the board " + TerminalText.quote(wire().boards().get(follow.getBoardId()).getName());
    }
    Card card = wire().cards().get(follow.getCardId());
    return Formats.of(card)
        + " on "
        + TerminalText.quote(wire().boards().get(card.getBoardId()).getName());
  }
}
