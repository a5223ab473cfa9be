package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardResponse;
import dev.boardwire.v1.ExplainReadinessRequest;
import dev.boardwire.v1.ExplainReadinessResponse;
import dev.boardwire.v1.FailClaimRequest;
import dev.boardwire.v1.ReleaseClaimRequest;
import dev.boardwire.v1.RenewClaimRequest;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for claims. */
@Command(
    description = "Take cards from a lane, so that no other worker has the same one.",
    footer = {
      "",
      "Examples:",
      "  boardwire claim run Jobs Queue --done Done -- ./do-job.sh",
      "  boardwire claim next Jobs Queue --lease 10m --wait 1h --json",
      "  boardwire card move Jobs 7 Done --claim CLAIM"
    })
public final class ClaimCommands extends BaseCommand {
  private static final Duration MAX_WAIT = Duration.ofSeconds(15);

  public ClaimCommands(Invocation invocation) {
    super(invocation);
  }

  /** How long a claim is to last. */
  static final class Lease {
    @Option(
        names = "--lease",
        paramLabel = "TIME",
        description = "How long it lasts from now. Default: 5m.")
    Duration time = Duration.ofMinutes(5);
  }

  @Command(
      name = "next",
      description = "Claim a lane's first ready card. With none, it exits with 1.")
  void next(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LANE", description = "The lane's name or id.") String lane,
      @Mixin ClaimOptions options,
      @Mixin Lease lease,
      @Option(names = "--wait", paramLabel = "TIME", description = "How long to wait for one.")
          @Nullable Duration wait) {
    String boardId = names().board(board).getId();
    ClaimCardRequest.Builder request =
        ClaimCardRequest.newBuilder()
            .setLaneId(names().lane(boardId, lane).getId())
            .setLabelId(options.labelId(names(), boardId))
            .setWorkingLaneId(options.workingLaneId(names(), boardId))
            .setLease(Converters.message(lease.time));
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
    throw new CommandException(
        "The lane has no ready card",
        "\"boardwire claim why BOARD CARD\" says what holds a card back.");
  }

  @Command(name = "take", description = "Claim one card by name.")
  void take(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Mixin ClaimOptions options,
      @Mixin Lease lease) {
    Card named = names().card(board, card);
    report(
        wire()
            .claims()
            .card(
                ClaimCardRequest.newBuilder()
                    .setCardId(named.getId())
                    .setLabelId(options.labelId(names(), named.getBoardId()))
                    .setWorkingLaneId(options.workingLaneId(names(), named.getBoardId()))
                    .setLease(Converters.message(lease.time))
                    .build())
            .getCard());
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
      @Mixin Lease lease,
      @Option(names = "--progress", paramLabel = "TEXT", description = "How far the job has come.")
          @Nullable String progress) {
    RenewClaimRequest.Builder request =
        RenewClaimRequest.newBuilder()
            .setCardId(names().card(board, card).getId())
            .setClaimId(id)
            .setLease(Converters.message(lease.time));
    Optional.ofNullable(progress).ifPresent(request::setProgress);
    report(wire().claims().renew(request.build()).getCard());
  }

  @Command(name = "release", description = "Give a card back, and count no attempt.")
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

  @Command(
      name = "fail",
      description = "End an attempt as failed. The card is offered again after a pause.")
  void fail(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "CLAIM", description = "The claim's id.") String id,
      @Parameters(paramLabel = "ERROR", description = "What went wrong.") String error) {
    Card failed =
        wire()
            .claims()
            .fail(
                FailClaimRequest.newBuilder()
                    .setCardId(names().card(board, card).getId())
                    .setClaimId(id)
                    .setError(error)
                    .build())
            .getCard();
    output.result(failed, describeFailure(failed, this));
  }

  /** Says what has become of a card whose attempt has just failed. */
  static String describeFailure(Card card, BaseCommand command) {
    String outcome =
        card.getExhausted()
            ? "It waits for \"boardwire claim retry\""
            : card.hasRetryTime()
                ? "It is offered again after a pause"
                : "It has gone to "
                    + TerminalText.quote(command.names().nameOfLane(card.getLaneId()));
    return "Attempt %d at %s failed. %s".formatted(card.getAttempts(), Formats.of(card), outcome);
  }

  @Command(name = "retry", description = "Forget a card's failed attempts, and offer it again.")
  void retry(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String card) {
    Card retried = wire().claims().retry(names().card(board, card).getId());
    output.result(
        retried,
        Formats.of(retried)
            + " starts afresh in "
            + TerminalText.quote(names().nameOfLane(retried.getLaneId())));
  }

  @Command(name = "why", description = "Say why a card is not ready to be claimed.")
  void why(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String card) {
    Card named = names().card(board, card);
    ExplainReadinessResponse answer =
        wire()
            .claims()
            .explainReadiness(
                ExplainReadinessRequest.newBuilder().setCardId(named.getId()).build());
    output.result(answer, Formats.of(named) + (answer.getReady() ? " is ready" : " is not ready"));
    if (!output.isJson()) {
      answer
          .getObstaclesList()
          .forEach(
              obstacle ->
                  output.line(
                      "  "
                          + obstacle.getDescription()
                          + Formats.flag(
                              obstacle.hasEndTime(),
                              ", until " + times.of(obstacle.getEndTime()))));
    }
  }
}
