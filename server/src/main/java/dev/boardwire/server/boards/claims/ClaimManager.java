package dev.boardwire.server.boards.claims;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.cards.CardAttempts;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardsRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FailClaimRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Obstacle;
import dev.boardwire.v1.Placement;
import dev.boardwire.v1.ReleaseClaimRequest;
import dev.boardwire.v1.RenewClaimRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * The rules of claims. A claim is over for its holder at its expiry, whenever the lapse is
 * recorded.
 */
public final class ClaimManager {
  private static final Duration DEFAULT_LEASE = Duration.ofMinutes(1);
  private static final int MAX_CLAIMED_BYTES = 512 * Limits.KIBIBYTE;

  /**
   * The outcome of a claim.
   *
   * @param hasChangedOthers whether it has recorded a lapse or marked a card, which is a change
   *     even with no cards
   */
  record Taken(List<Card> cards, boolean hasChangedOthers) {}

  private final BoardResources resources;
  private final BoardOperations boardOperations;
  private final FailedAttempts failures;

  public ClaimManager(
      BoardResources resources, BoardOperations boardOperations, FailedAttempts failures) {
    this.resources = resources;
    this.boardOperations = boardOperations;
    this.failures = failures;
  }

  /** Takes a lane's first ready cards. */
  Taken take(WriteContext context, ClaimCardsRequest request) {
    Texts.require("lane_id", request.getLaneId());
    Lane lane = resources.lanes().get(context, request.getLaneId());
    check(context, lane, request);
    ReadyCards ready = new ReadyCards(lane.getId(), request.getLabelId());
    List<String> ids = ready.first(context, request.getMaxCards());
    boolean hasEndedOthers =
        ids.isEmpty() && failures.lapseSome(context, CARDS.CLAIM_LANE_ID.eq(lane.getId()));
    if (hasEndedOthers) {
      ids = ready.first(context, request.getMaxCards());
    }
    return holdAll(
        context,
        ids.subList(0, Math.min(ids.size(), roomFor(context, request))),
        request,
        hasEndedOthers);
  }

  /** Returns how many more cards the working lane takes, if there is one. */
  int roomFor(ReadContext context, ClaimCardsRequest request) {
    return request.getWorkingLaneId().isEmpty()
        ? Integer.MAX_VALUE
        : boardOperations.roomIn(context, request.getWorkingLaneId());
  }

  /** Takes one card, or refuses and says why it is not ready. */
  Taken takeNamed(WriteContext context, String cardId, ClaimCardsRequest request) {
    Card card = resources.cards().get(context, cardId);
    if (FailedAttempts.hasLapsed(context, card)) {
      failures.lapse(context, card);
      card = context.get(BoardStores.CARD, cardId);
    }
    check(context, context.get(BoardStores.LANE, card.getLaneId()), request);
    List<String> causes =
        new ArrayList<>(
            Lists.transform(Readiness.obstaclesTo(context, card), Obstacle::getDescription));
    if (!request.getLaneId().isEmpty() && !request.getLaneId().equals(card.getLaneId())) {
      causes.add("It is in another lane");
    }
    if (!request.getLabelId().isEmpty() && !card.getLabelIdsList().contains(request.getLabelId())) {
      causes.add("It does not have that label");
    }
    if (!causes.isEmpty()) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_CARD_NOT_READY,
          "#%d cannot be claimed. %s"
              .formatted(card.getNumber(), String.join(". ", Iterables.limit(causes, 5))));
    }
    claim(context, cardId, request);
    return stillHeld(context, List.of(cardId), false);
  }

  private static void check(ReadContext context, Lane lane, ClaimCardsRequest request) {
    leaseIn(request);
    if (!request.getLabelId().isEmpty()
        && !BoardResource.isOnBoard(
            context, BoardStores.LABEL, request.getLabelId(), lane.getBoardId())) {
      throw Refusal.invalid("label_id", "is not a label of this board");
    }
    String workingId = request.getWorkingLaneId();
    if (workingId.isEmpty()) {
      return;
    }
    if (workingId.equals(lane.getId())
        || !BoardResource.isOnBoard(context, BoardStores.LANE, workingId, lane.getBoardId())) {
      throw Refusal.invalid("working_lane_id", "must be another lane of this board");
    }
    if (lane.getProtected()) {
      throw Refusal.invalid(
          "working_lane_id",
          "cannot be used with the protected lane %s, to which a failed card could not go back"
              .formatted(Texts.quote(lane.getName())));
    }
    Lane working = context.get(BoardStores.LANE, workingId);
    if (working.getProtected()) {
      throw Refusal.invalid(
          "working_lane_id", "is a protected lane, where only a gate can put cards");
    }
    BoardOperations.checkTakesCards(working);
  }

  private Taken holdAll(
      WriteContext context, List<String> ids, ClaimCardsRequest request, boolean hasEndedOthers) {
    context.prefetch(BoardStores.CARD, ids);
    List<String> heldIds = new ArrayList<>();
    int tried = 0;
    for (int bytes = 0; tried < ids.size() && bytes < MAX_CLAIMED_BYTES; tried++) {
      Card card = context.get(BoardStores.CARD, ids.get(tried));
      bytes += card.getSerializedSize();
      // A bulk edit has reached it only now.
      if (card.getBlocked()) {
        continue;
      }
      Runnable claim = () -> claim(context, card.getId(), request);
      // A record may not fit the working lane, and must not hold up the cards behind it.
      if (card.getRecordId().isEmpty() || request.getWorkingLaneId().isEmpty()) {
        claim.run();
        heldIds.add(card.getId());
      } else if (FailedAttempts.moveOrMark(context, card.getId(), "the working lane", claim)) {
        heldIds.add(card.getId());
      }
    }
    return stillHeld(context, heldIds, hasEndedOthers || heldIds.size() < tried);
  }

  private void claim(WriteContext context, String cardId, ClaimCardsRequest request) {
    Card.Builder card = context.get(BoardStores.CARD, cardId).toBuilder();
    if (!card.hasRetryTime()) {
      // Its failures were in another lane.
      card.clearAttempts().clearLastError();
    }
    card.getClaimBuilder()
        .setId(Ids.next())
        .setHolderId(context.caller().memberId())
        .setLaneId(card.getLaneId());
    hold(context, card, leaseIn(request));
    if (!request.getWorkingLaneId().isEmpty()) {
      CardAttempts.keepAcross(
          context,
          boardOperations.move(
              context, cardId, request.getWorkingLaneId(), Placement.getDefaultInstance()));
    }
  }

  Card renew(WriteContext context, RenewClaimRequest request) {
    Card.Builder card =
        resources.cards().getForEditing(context, request, request.getCardId()).value().toBuilder();
    if (request.hasProgress()) {
      card.getClaimBuilder().setProgress(request.getProgress());
    }
    return hold(context, card, leaseIn(request));
  }

  void release(WriteContext context, ReleaseClaimRequest request) {
    Card card = resources.cards().getForEditing(context, request, request.getCardId()).value();
    Lane queue = FailedAttempts.queueOf(context, card);
    save(context, card.toBuilder().clearClaim());
    if (!queue.getId().equals(card.getLaneId())) {
      failures.moveBack(context, card, queue);
    }
  }

  Card fail(WriteContext context, FailClaimRequest request) {
    Card card = resources.cards().getForEditing(context, request, request.getCardId()).value();
    failures.fail(context, card, request.getError());
    context.noteUnchanged(card.getId());
    return context.get(BoardStores.CARD, card.getId());
  }

  Card retry(WriteContext context, String cardId) {
    Card card = resources.cards().get(context, cardId);
    if (FailedAttempts.hasLapsed(context, card)) {
      failures.lapse(context, card);
    } else if (card.hasClaim()) {
      throw Refusal.wrongState(
          "#%d is claimed, so its attempt has not ended".formatted(card.getNumber()));
    }
    return save(
        context,
        CardAttempts.afresh(context.get(BoardStores.CARD, cardId))
            .clearAttempts()
            .clearLastError());
  }

  List<Obstacle> obstaclesTo(ReadContext context, String cardId) {
    return Readiness.obstaclesTo(context, resources.cards().get(context, cardId));
  }

  @CanIgnoreReturnValue
  private static Duration leaseIn(Message request) {
    Duration lease =
        ProtoFields.has(request, "lease")
            ? Times.toDuration((com.google.protobuf.Duration) ProtoFields.get(request, "lease"))
            : DEFAULT_LEASE;
    if (lease.toSeconds() < 1 || lease.compareTo(Duration.ofDays(1)) > 0) {
      throw Refusal.invalid("lease", "must be from a second to a day");
    }
    return lease;
  }

  @CanIgnoreReturnValue
  private static Card hold(WriteContext context, Card.Builder card, Duration lease) {
    Instant expireTime = context.now().plus(lease);
    card.getClaimBuilder().setExpireTime(Times.toTimestamp(expireTime));
    LapseTask.expect(context, expireTime);
    return save(context, card);
  }

  @CanIgnoreReturnValue
  private static Card save(WriteContext context, Card.Builder edited) {
    Card card = edited.build();
    context.updateComputed(BoardStores.CARD, card.getBoardId(), card);
    // So that a purge of the card finds the remembered response.
    context.noteUnchanged(card.getId());
    return card;
  }

  /**
   * Runs the reactions, and leaves out the cards that a rule has then taken from the working lane.
   */
  private static Taken stillHeld(WriteContext context, List<String> ids, boolean hasChangedOthers) {
    context.react();
    List<Card> held =
        ids.stream().map(id -> context.get(BoardStores.CARD, id)).filter(Card::hasClaim).toList();
    return new Taken(held, hasChangedOthers || held.size() < ids.size());
  }
}
