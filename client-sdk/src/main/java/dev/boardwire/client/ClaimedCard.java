package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Claim;
import dev.boardwire.v1.CommitRequest;
import dev.boardwire.v1.CommitResponse;
import dev.boardwire.v1.FailClaimRequest;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.ReleaseClaimRequest;
import dev.boardwire.v1.RenewClaimRequest;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * A card that a worker holds. Its lease is renewed in the background until it is finished, failed,
 * released or closed. Its writes throw {@link BoardwireException.ClaimLapsed} once the claim is
 * lost.
 */
public final class ClaimedCard implements AutoCloseable {
  private static final int RENEWALS_PER_LEASE = 3;
  private static final int ERROR_CHARACTERS = 2000;

  /** Sends the commit that finishes a job, alone or with others. */
  interface CommitSender {
    CompletableFuture<CommitResponse> send(CommitRequest request, boolean holdsThread);
  }

  private final Transport transport;
  private final ClaimClient claims;
  private final CardClient cards;
  private final CommitSender committer;
  private final RenewClaimRequest renewal;
  private volatile CompletableFuture<Boolean> renewalIsDue = new CompletableFuture<>();
  private volatile CompletableFuture<?> finishing = CompletableFuture.completedFuture(null);
  private volatile Card card;
  private volatile boolean isHeld = true;

  ClaimedCard(
      Transport transport, Card card, com.google.protobuf.Duration lease, CommitSender committer) {
    this.transport = transport;
    claims = new ClaimClient(transport);
    cards = new CardClient(transport);
    this.committer = committer;
    this.card = card;
    renewal =
        RenewClaimRequest.newBuilder()
            .setCardId(card.getId())
            .setClaimId(card.getClaim().getId())
            .setLease(lease)
            .build();
    renewLater();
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

  /** The timer is a future, so that the end of the claim frees it at once. */
  @SuppressWarnings("FutureReturnValueIgnored") // It only starts the renewal.
  private void renewLater() {
    renewalIsDue.complete(false);
    renewalIsDue =
        new CompletableFuture<Boolean>()
            .completeOnTimeout(
                true,
                1000 * renewal.getLease().getSeconds() / RENEWALS_PER_LEASE,
                TimeUnit.MILLISECONDS);
    renewalIsDue.thenAccept(
        isDue -> {
          if (isDue) {
            Transport.POOL.execute(this::renew);
          }
        });
  }

  /** Renews the lease now, or notes that the claim is lost. */
  void renew() {
    try {
      if (isHeld) {
        claims.renew(renewal);
        renewLater();
      }
    } catch (BoardwireException failure) {
      if (failure.isTransient()) {
        renewLater();
      } else {
        end();
      }
    }
  }

  private void end() {
    isHeld = false;
    renewalIsDue.complete(false);
  }

  /**
   * Shows how far the job has come, in up to 200 characters, and renews the lease.
   *
   * @throws BoardwireException.ClaimLapsed if the claim has been lost
   */
  public void progress(String text) {
    claims.renew(renewal.toBuilder().setProgress(text).build());
  }

  /**
   * Saves the named fields of a card that you read and changed, unless it has changed since. One
   * that was built afresh, and so has no version, is held to the version of {@link #card}.
   *
   * @throws BoardwireException.StaleVersion if it has changed. {@link #reload} it, and try again
   */
  @CanIgnoreReturnValue
  public Card update(Card edited, String... fields) {
    Card own =
        edited.toBuilder()
            .setId(renewal.getCardId())
            .setVersion(edited.getVersion() == 0 ? card.getVersion() : edited.getVersion())
            .build();
    return seen(
        cards
            .update(
                CardClient.updateOf(own, fields).toBuilder()
                    .setClaimId(renewal.getClaimId())
                    .build())
            .getCard());
  }

  /**
   * Moves the card to the end of a lane, which finishes the claim unless that is its own.
   *
   * @throws BoardwireException.ClaimLapsed if the claim has been lost
   * @throws BoardwireException.LaneFull if the lane is at its enforced WIP limit
   */
  @CanIgnoreReturnValue
  public Card moveTo(String laneId) {
    return seen(cards.move(moveOf(laneId).build()).getCard());
  }

  /**
   * Moves the card to the end of another lane of its board, and keeps the claim. A failure still
   * takes it back to where it was claimed.
   *
   * @throws BoardwireException.ClaimLapsed if the claim has been lost
   */
  @CanIgnoreReturnValue
  public Card advanceTo(String laneId) {
    return seen(cards.move(moveOf(laneId).setKeepClaim(true).build()).getCard());
  }

  private MoveCardRequest.Builder moveOf(String laneId) {
    return MoveCardRequest.newBuilder()
        .setCardId(renewal.getCardId())
        .setLaneId(laneId)
        .setClaimId(renewal.getClaimId());
  }

  /**
   * Finishes the job by moving the card to the end of another lane.
   *
   * @throws BoardwireException.ClaimLapsed if the claim has been lost
   */
  @CanIgnoreReturnValue
  public CommitResponse finish(String laneId) {
    return finish(laneId, commit -> {});
  }

  /**
   * Finishes the job in one commit: the steps that are added here, and then the card's move to the
   * end of another lane. All of it happens only while the claim is held, so it happens once however
   * often the job is run.
   *
   * @return the results of those steps, and last that of the move
   * @throws BoardwireException.ClaimLapsed if the claim has been lost
   * @throws BoardwireException if a step is refused. The claim is then still held
   * @throws IllegalArgumentException if the card is in that lane already, where it would be offered
   *     again
   */
  @CanIgnoreReturnValue
  public CommitResponse finish(String laneId, Consumer<Commit> steps) {
    return Transport.await(send(laneId, steps, /* holdsThread= */ true));
  }

  /**
   * Finishes the job as {@link #finish(String, Consumer)} does, without waiting. A {@link Worker}
   * then starts its next job at once, which may not see what this one has done, and fails the
   * attempt if the commit is refused.
   */
  @CanIgnoreReturnValue
  public CompletableFuture<CommitResponse> finishAsync(String laneId, Consumer<Commit> steps) {
    CompletableFuture<CommitResponse> sent = send(laneId, steps, /* holdsThread= */ false);
    finishing = sent;
    return sent.whenCompleteAsync((response, failure) -> {}, transport.listenerExecutor());
  }

  /** Finishes the job without waiting, by moving the card to the end of another lane. */
  @CanIgnoreReturnValue
  public CompletableFuture<CommitResponse> finishAsync(String laneId) {
    return finishAsync(laneId, commit -> {});
  }

  /** Returns the outcome of {@link #finishAsync}, which is complete if that has not been called. */
  CompletableFuture<?> finishing() {
    return finishing;
  }

  private CompletableFuture<CommitResponse> send(
      String laneId, Consumer<Commit> steps, boolean holdsThread) {
    if (laneId.equals(card.getLaneId())) {
      throw new IllegalArgumentException(
          "A job must be finished into another lane than the one that its card is in");
    }
    Commit commit = new Commit(transport);
    steps.accept(commit);
    if (commit.toRequest().getMutationsCount() > 0) {
      // So that a lost claim is the refusal, and not what the card's next holder has made of a
      // step.
      commit.ifClaimHeld(
          Card.newBuilder()
              .setId(renewal.getCardId())
              .setClaim(Claim.newBuilder().setId(renewal.getClaimId()))
              .build());
    }
    return committer
        .send(commit.moveCard(moveOf(laneId).build()).toRequest(), holdsThread)
        .thenApply(
            response -> {
              seen(response.getResults(response.getResultsCount() - 1).getMoveCard().getCard());
              return response;
            });
  }

  @CanIgnoreReturnValue
  private Card seen(Card saved) {
    card = saved;
    if (!saved.hasClaim()) {
      end();
    }
    return saved;
  }

  /**
   * Ends the attempt as failed, if the claim is still held. The card shows the error, and is
   * offered again after a pause or, with no attempts left, goes to its lane's failed lane.
   */
  public void fail(String error) {
    String shown =
        error
            .substring(
                0,
                error.offsetByCodePoints(
                    0, Math.min(ERROR_CHARACTERS, error.codePointCount(0, error.length()))))
            .replace('\0', ' ');
    endIfHeld(
        () ->
            card =
                claims
                    .fail(
                        FailClaimRequest.newBuilder()
                            .setCardId(renewal.getCardId())
                            .setClaimId(renewal.getClaimId())
                            .setError(shown)
                            .build())
                    .getCard());
  }

  /** Gives the card back at once, if the claim is still held, and counts no attempt. */
  public void release() {
    endIfHeld(
        () ->
            claims.release(
                ReleaseClaimRequest.newBuilder()
                    .setCardId(renewal.getCardId())
                    .setClaimId(renewal.getClaimId())
                    .build()));
  }

  private void endIfHeld(Runnable call) {
    Transport.await(finishing.handle((response, failure) -> null));
    if (!isHeld) {
      return;
    }
    end();
    try {
      call.run();
    } catch (BoardwireException.ClaimLapsed | BoardwireException.NotFound over) {
      // It has ended already.
    }
  }

  /** Ends the attempt as failed, unless the card has been finished, failed or released. */
  @Override
  public void close() {
    fail("The worker neither finished nor released it");
  }

  /**
   * Tells whether the job has yet to be ended: its claim is held, and {@link #finishAsync} has not
   * been called.
   */
  public boolean isOpen() {
    return finishing.isDone() && !finishing.isCompletedExceptionally() && isHeld;
  }
}
