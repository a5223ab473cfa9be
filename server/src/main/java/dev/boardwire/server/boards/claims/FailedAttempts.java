package dev.boardwire.server.boards.claims;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.common.collect.Comparators;
import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.cards.CardAttempts;
import dev.boardwire.server.boards.counts.WipLimits;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Placement;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Ends attempts that have failed or lapsed: the card pauses and goes back, or has used up its
 * attempts.
 */
public final class FailedAttempts {
  private static final int DEFAULT_MAX_ATTEMPTS = 5;
  private static final Duration DEFAULT_PAUSE = Duration.ofSeconds(1);
  private static final Duration MAX_GROWN_PAUSE = Duration.ofHours(1);
  private static final int PAUSE_GROWTH = 4;
  private static final int ERROR_CHARACTERS = 2000;
  private static final int STEP_CARDS = 100;
  static final Placement FIRST = Placement.newBuilder().setFirst(true).build();

  private final BoardOperations boardOperations;

  public FailedAttempts(BoardOperations boardOperations) {
    this.boardOperations = boardOperations;
  }

  static boolean hasLapsed(ReadContext context, Card card) {
    return card.hasClaim()
        && !context.now().isBefore(Times.toInstant(card.getClaim().getExpireTime()));
  }

  /**
   * Returns a card as the lapse of its claim leaves it, but for its lane. The pause runs from the
   * lapse, however late that is noticed.
   */
  static Card afterLapse(ReadContext context, Card card) {
    return afterFailure(
        context,
        card,
        "The claim lapsed: its holder stopped renewing it",
        Times.toInstant(card.getClaim().getExpireTime()));
  }

  private static Card afterFailure(ReadContext context, Card card, String error, Instant time) {
    Lane queue = queueOf(context, card);
    int attempts = card.getAttempts() + 1;
    return card.toBuilder()
        .clearClaim()
        .setAttempts(attempts)
        .setLastError(Texts.cut(error, ERROR_CHARACTERS))
        .setRetryTime(Times.toTimestamp(time.plus(pauseAfter(queue, attempts))))
        .setExhausted(
            attempts
                >= (queue.getMaxAttempts() == 0 ? DEFAULT_MAX_ATTEMPTS : queue.getMaxAttempts()))
        .build();
  }

  /** Returns the lane that a card was claimed from or, if that has been purged, its own. */
  static Lane queueOf(ReadContext context, Card claimed) {
    return context
        .find(BoardStores.LANE, claimed.getClaim().getLaneId())
        .orElseGet(() -> context.get(BoardStores.LANE, claimed.getLaneId()));
  }

  private static Duration pauseAfter(Lane queue, int attempts) {
    Duration first =
        queue.hasRetryPause() ? Times.toDuration(queue.getRetryPause()) : DEFAULT_PAUSE;
    Duration pause = first;
    for (int earlier = 1; earlier < attempts && pause.compareTo(MAX_GROWN_PAUSE) < 0; earlier++) {
      pause = Comparators.min(pause.multipliedBy(PAUSE_GROWTH), MAX_GROWN_PAUSE);
    }
    return pause;
  }

  void fail(WriteContext context, Card card, String error) {
    end(context, card, afterFailure(context, card, error, context.now()));
  }

  void lapse(WriteContext context, Card card) {
    end(context, card, afterLapse(context, card));
  }

  /** Ends some of the lapsed claims that match, oldest first, and tells whether there were any. */
  @CanIgnoreReturnValue
  boolean lapseSome(WriteContext context, Condition among) {
    List<String> ids =
        context.firstIds(
            BoardStores.CARD,
            DSL.and(CARDS.CLAIM_ID.isNotNull(), CARDS.CLAIM_EXPIRE_TIME.le(context.now()), among),
            STEP_CARDS,
            CARDS.CLAIM_EXPIRE_TIME,
            CARDS.ID);
    context.prefetch(BoardStores.CARD, ids);
    // From the last, since each that goes back is put first.
    for (String id : Lists.reverse(ids)) {
      Card card = context.get(BoardStores.CARD, id);
      if (card.hasClaim() && !context.isLarge()) {
        lapse(context, card);
      }
    }
    return !ids.isEmpty();
  }

  /**
   * A card that cannot go where it should stays, marked as exhausted and with the cause, since an
   * attempt must be able to end.
   */
  private void end(WriteContext context, Card claimed, Card failed) {
    Lane queue = queueOf(context, claimed);
    context.updateComputed(BoardStores.CARD, failed.getBoardId(), failed);
    if (failed.getExhausted()
        && !queue.getFailedLaneId().isEmpty()
        && !queue.getFailedLaneId().equals(failed.getLaneId())) {
      moveOrMark(
          context,
          failed.getId(),
          "its failed lane",
          () -> boardOperations.move(context, failed.getId(), queue.getFailedLaneId()));
    }
    Card now = context.get(BoardStores.CARD, failed.getId());
    if (now.getLaneId().equals(failed.getLaneId())
        && !now.getLaneId().equals(queue.getId())
        && !(failed.getExhausted() && now.getLaneId().equals(queue.getFailedLaneId()))) {
      moveOrMark(
          context,
          failed.getId(),
          "the lane that it came from",
          () -> moveBack(context, now, queue));
    }
  }

  /** Moves a card to the top of the lane that it was claimed from, with its count of attempts. */
  void moveBack(WriteContext context, Card card, Lane queue) {
    WipLimits.allowReturnTo(context, queue.getId());
    CardAttempts.keepAcross(
        context, boardOperations.move(context, card.getId(), queue.getId(), FIRST));
  }

  /**
   * Moves a card or, if that is refused, marks it as exhausted, with the cause. Tells whether it
   * has moved.
   */
  @CanIgnoreReturnValue
  static boolean moveOrMark(WriteContext context, String cardId, String target, Runnable move) {
    // So that the savepoint holds the reactions to the move, and no others.
    context.react();
    Refusal refusal =
        context
            .inSavepoint(
                () -> {
                  move.run();
                  context.react();
                })
            .orElse(null);
    if (refusal != null) {
      Card card = context.get(BoardStores.CARD, cardId);
      String cause =
          "\nIt could not go to %s: %s"
              .formatted(
                  target, Texts.line(String.valueOf(refusal.getMessage()), ERROR_CHARACTERS / 4));
      context.updateComputed(
          BoardStores.CARD,
          card.getBoardId(),
          card.toBuilder()
              .setExhausted(true)
              .setLastError(
                  (Texts.cut(card.getLastError(), ERROR_CHARACTERS - cause.length()) + cause)
                      .strip())
              .build());
    }
    return refusal == null;
  }
}
