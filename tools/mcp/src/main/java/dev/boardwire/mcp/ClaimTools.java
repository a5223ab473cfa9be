package dev.boardwire.mcp;

import static dev.boardwire.mcp.Parameter.BOARD;
import static dev.boardwire.mcp.Parameter.CARD;
import static dev.boardwire.mcp.Parameter.optional;
import static dev.boardwire.mcp.Parameter.required;
import static dev.boardwire.mcp.Tool.Effect.ADDS;
import static dev.boardwire.mcp.Tool.Effect.CHANGES;

import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardResponse;
import dev.boardwire.v1.FailClaimRequest;
import dev.boardwire.v1.ReleaseClaimRequest;
import dev.boardwire.v1.RenewClaimRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The tools by which an agent takes a card, so that no other worker has it. */
final class ClaimTools {
  private static final Duration DEFAULT_LEASE = Duration.ofMinutes(5);
  private static final Parameter CLAIM = required("claim", "The claim's id, from claim_card.");
  private static final Parameter LEASE =
      optional("lease", "string", "How long the claim lasts, such as 90s or 2h. Default: 5m.");

  private ClaimTools() {}

  static List<Tool> all() {
    return List.of(
        new Tool(
            "claim_card",
            CHANGES,
            "Take a card, or a lane's first ready one, so that no other worker has it. The result has the claim's id, and why an earlier attempt failed or was rejected.",
            List.of(
                BOARD,
                optional("lane", "string", "The lane whose first ready card to take."),
                optional("card", "string", "Or this card."),
                optional("label", "string", "Only a card with this label."),
                optional("working_lane", "string", "A lane to keep it in while you hold it."),
                LEASE,
                optional(
                    "wait_seconds",
                    "integer",
                    "How long to wait for one of the lane. Default: 0.")),
            ClaimTools::claim),
        new Tool(
            "renew_claim",
            ADDS,
            "Keep a claim for longer, and say how far you have come.",
            List.of(
                BOARD,
                CARD,
                CLAIM,
                LEASE,
                optional(
                    "progress", "string", "Up to 200 characters, which people see on the card.")),
            ClaimTools::renew),
        new Tool(
            "fail_claim",
            CHANGES,
            "Say that you could not do a claimed card. It is offered again later, or goes to a person.",
            List.of(BOARD, CARD, CLAIM, required("error", "What went wrong.")),
            call ->
                Results.brief(
                    call.wire()
                        .claims()
                        .fail(
                            FailClaimRequest.newBuilder()
                                .setCardId(call.card().getId())
                                .setClaimId(call.text("claim"))
                                .setError(call.text("error"))
                                .build())
                        .getCard())),
        new Tool(
            "release_claim",
            CHANGES,
            "Give a claimed card back untried.",
            List.of(BOARD, CARD, CLAIM),
            ClaimTools::release));
  }

  private static com.google.protobuf.Duration messageOf(Duration time) {
    return com.google.protobuf.Duration.newBuilder().setSeconds(time.toSeconds()).build();
  }

  private static Map<String, Object> claim(ToolCall call) {
    if (!call.has("lane") && !call.has("card")) {
      throw new IllegalArgumentException("Give a lane or a card");
    }
    ClaimCardRequest.Builder request =
        ClaimCardRequest.newBuilder()
            .setLaneId(call.laneId("lane"))
            .setCardId(call.has("card") ? call.card().getId() : "")
            .setWorkingLaneId(call.laneId("working_lane"))
            .setLease(messageOf(call.duration("lease").orElse(DEFAULT_LEASE)));
    call.optional("label")
        .ifPresent(
            label ->
                request.setLabelId(call.wire().find().label(call.board().getId(), label).getId()));
    return Results.whole(
        call.waitFor(
                0,
                timeout ->
                    Optional.of(
                            call.wire().claims().card(request.setWait(messageOf(timeout)).build()))
                        .filter(ClaimCardResponse::hasCard))
            .orElseThrow(
                () ->
                    new IllegalStateException(
                        "The lane has no ready card. Claiming one by its number says what holds it back."))
            .getCard());
  }

  private static Map<String, Object> renew(ToolCall call) {
    Card card = call.card();
    // A report of progress must not cut a long lease short.
    Duration left =
        Duration.between(
            Instant.now(), Instant.ofEpochSecond(card.getClaim().getExpireTime().getSeconds()));
    RenewClaimRequest.Builder request =
        RenewClaimRequest.newBuilder()
            .setCardId(card.getId())
            .setClaimId(call.text("claim"))
            .setLease(
                messageOf(
                    call.duration("lease").orElse(Collections.max(List.of(DEFAULT_LEASE, left)))));
    call.optional("progress").ifPresent(request::setProgress);
    return Results.brief(call.wire().claims().renew(request.build()).getCard());
  }

  private static Map<String, Object> release(ToolCall call) {
    call.wire()
        .claims()
        .release(
            ReleaseClaimRequest.newBuilder()
                .setCardId(call.card().getId())
                .setClaimId(call.text("claim"))
                .build());
    return Results.brief(call.card());
  }
}
