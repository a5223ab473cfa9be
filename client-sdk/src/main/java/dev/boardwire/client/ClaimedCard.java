package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.ReleaseClaimRequest;
import dev.boardwire.v1.RenewClaimRequest;
import dev.boardwire.v1.UpdateCardRequest;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/**
 * A card that a worker holds. Its lease is renewed in the background until it is moved to another
 * lane or closed. Its writes throw {@link BoardwireException.ClaimLapsed} once the claim is lost.
 */
public final class ClaimedCard implements AutoCloseable {
  private static final int RENEWALS_PER_LEASE = 3;

  private final ClaimClient claims;
  private final CardClient cards;
  private final RenewClaimRequest renewal;
  private final Executor later;
  private volatile Card card;
  private volatile boolean isHeld = true;

  ClaimedCard(Transport transport, Card card, ClaimCardRequest request) {
    claims = new ClaimClient(transport);
    cards = new CardClient(transport);
    this.card = card;
    RenewClaimRequest.Builder renew =
        RenewClaimRequest.newBuilder().setCardId(card.getId()).setClaimId(card.getClaim().getId());
    renewal = (request.hasLease() ? renew.setLease(request.getLease()) : renew).build();
    long leaseMillis = 1000 * (request.hasLease() ? request.getLease().getSeconds() : 60);
    later =
        CompletableFuture.delayedExecutor(
            leaseMillis / RENEWALS_PER_LEASE, TimeUnit.MILLISECONDS, Transport.POOL);
    later.execute(this::renew);
  }

  /** Returns the card as this worker last saw it. */
  public Card card() {
    return card;
  }

  /** Reads the card again, with the edits that others have made since. */
  @CanIgnoreReturnValue
  public Card reload() {
    Card read = cards.get(renewal.getCardId());
    card = read;
    return read;
  }

  /** Tells whether the claim is still this worker's, as far as it knows. */
  public boolean isHeld() {
    return isHeld;
  }

  private void renew() {
    try {
      if (isHeld) {
        claims.renew(renewal);
        later.execute(this::renew);
      }
    } catch (BoardwireException failure) {
      if (failure.isTransient()) {
        later.execute(this::renew);
      } else {
        isHeld = false;
      }
    }
  }

  /**
   * Saves the named fields of a card that you read and changed, unless it has changed since. One
   * that was built afresh, and so has no version, is held to the version of {@link #card}.
   *
   * @throws BoardwireException.StaleVersion if it has changed. {@link #reload} it, and try again
   */
  @CanIgnoreReturnValue
  public Card update(Card edited, String... fields) {
    Card saved =
        cards
            .update(
                UpdateCardRequest.newBuilder()
                    .setCard(edited.toBuilder().setId(renewal.getCardId()))
                    .setUpdateMask(Masks.of(fields))
                    .setExpectedVersion(
                        edited.getVersion() == 0 ? card.getVersion() : edited.getVersion())
                    .setClaimId(renewal.getClaimId())
                    .build())
            .getCard();
    return seen(saved);
  }

  /**
   * Moves the card to the end of a lane, which finishes the claim unless that is its own.
   *
   * @throws BoardwireException.ClaimLapsed if the claim has been lost
   * @throws BoardwireException.LaneFull if the lane is at its enforced WIP limit
   */
  @CanIgnoreReturnValue
  public Card moveTo(String laneId) {
    return seen(
        cards
            .move(
                MoveCardRequest.newBuilder()
                    .setCardId(renewal.getCardId())
                    .setLaneId(laneId)
                    .setClaimId(renewal.getClaimId())
                    .build())
            .getCard());
  }

  private Card seen(Card saved) {
    card = saved;
    isHeld = saved.hasClaim();
    return saved;
  }

  /** Frees the card where it is, if it is still held. */
  @Override
  public void close() {
    if (!isHeld) {
      return;
    }
    isHeld = false;
    try {
      claims.release(
          ReleaseClaimRequest.newBuilder()
              .setCardId(renewal.getCardId())
              .setClaimId(renewal.getClaimId())
              .build());
    } catch (BoardwireException.ClaimLapsed | BoardwireException.NotFound over) {
      // It is free already.
    }
  }
}
