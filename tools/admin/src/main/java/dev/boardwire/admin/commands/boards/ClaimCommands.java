package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardResponse;
import dev.boardwire.v1.ReleaseClaimRequest;
import dev.boardwire.v1.RenewClaimRequest;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for claims. */
@Command(
    description = "Take cards from a lane, so that no other worker has the same one.",
    footer = {
      "",
      "Examples:",
      "  boardwire claim next Jobs Queue --lease 10m --wait 1h --json",
      "  boardwire card move Jobs 7 Done --claim CLAIM"
    })
public final class ClaimCommands extends BaseCommand {
  private static final Duration MAX_WAIT = Duration.ofSeconds(15);

  public ClaimCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(
      name = "next",
      description = "Claim a lane's first free card. With none, it exits with 1.")
  void next(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LANE", description = "The lane's name or id.") String lane,
      @Option(names = "--label", paramLabel = "LABEL", description = "Only a card with this label.")
          @Nullable String label,
      @Option(
              names = "--lease",
              paramLabel = "TIME",
              defaultValue = "5m",
              description = "How long it lasts. Default: 5m.")
          Duration lease,
      @Option(names = "--wait", paramLabel = "TIME", description = "How long to wait for one.")
          @Nullable Duration wait) {
    String boardId = names().board(board).getId();
    ClaimCardRequest.Builder request =
        ClaimCardRequest.newBuilder()
            .setLaneId(names().lane(boardId, lane).getId())
            .setLabelId(label == null ? "" : names().label(boardId, label).getId())
            .setLease(Converters.message(lease));
    Duration left = Objects.requireNonNullElse(wait, Duration.ZERO);
    do {
      Duration step = Collections.min(List.of(left, MAX_WAIT));
      ClaimCardResponse response =
          wire().claims().card(request.setWait(Converters.message(step)).build());
      if (response.hasCard()) {
        report(response.getCard());
        return;
      }
      left = left.minus(step);
    } while (!left.isZero());
    throw new CommandException("The lane has no free card", "");
  }

  private void report(Card card) {
    output.result(
        card,
        Formats.of(card)
            + " is yours until "
            + times.of(card.getClaim().getExpireTime())
            + ", under the claim "
            + card.getClaim().getId());
  }

  @Command(name = "renew", description = "Keep a claim for longer.")
  void renew(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "CLAIM", description = "The claim's id.") String id,
      @Option(
              names = "--lease",
              paramLabel = "TIME",
              defaultValue = "5m",
              description = "How long from now. Default: 5m.")
          Duration lease) {
    report(
        wire()
            .claims()
            .renew(
                RenewClaimRequest.newBuilder()
                    .setCardId(names().card(board, card).getId())
                    .setClaimId(id)
                    .setLease(Converters.message(lease))
                    .build())
            .getCard());
  }

  @Command(name = "release", description = "Free a card where it is.")
  void release(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "CLAIM", description = "The claim's id.") String id) {
    Card held = names().card(board, card);
    output.result(
        wire()
            .claims()
            .release(
                ReleaseClaimRequest.newBuilder().setCardId(held.getId()).setClaimId(id).build()),
        "Released " + Formats.of(held));
  }
}
