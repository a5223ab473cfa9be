package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardResponse;
import dev.boardwire.v1.ClaimServiceGrpc;
import dev.boardwire.v1.ExplainReadinessRequest;
import dev.boardwire.v1.Obstacle;
import dev.boardwire.v1.RetryCardRequest;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Lets workers share the cards of a lane. */
public final class ClaimClient extends ClaimCalls {
  /** Of the 20 seconds that one call may wait. */
  static final Duration MAX_WAIT = Duration.ofSeconds(15);

  static final Duration DEFAULT_LEASE = Duration.ofMinutes(1);

  ClaimClient(Transport transport) {
    super(transport);
  }

  /** Starts setting up a worker, which claims a lane's cards and runs a job for each. */
  public Worker.Builder worker(String laneId) {
    return new Worker.Builder(transport, laneId);
  }

  /**
   * Takes one card, under a lease of a minute.
   *
   * @throws BoardwireException with the reason {@code CARD_NOT_READY} if it cannot be claimed now.
   *     The message says why
   */
  public ClaimedCard take(String cardId) {
    return next(ClaimCardRequest.newBuilder().setCardId(cardId).build(), Duration.ZERO)
        .orElseThrow();
  }

  /** Forgets a card's failed attempts and ends its pause, so that it is offered again. */
  @CanIgnoreReturnValue
  public Card retry(String cardId) {
    return retryCard(RetryCardRequest.newBuilder().setCardId(cardId).build()).getCard();
  }

  /** Returns all that keeps a card from being claimed now, which is nothing if it is ready. */
  public List<Obstacle> obstacles(String cardId) {
    return explainReadiness(ExplainReadinessRequest.newBuilder().setCardId(cardId).build())
        .getObstaclesList();
  }

  /** Takes a lane's first ready card under a lease of a minute, waiting up to so long for one. */
  public Optional<ClaimedCard> next(String laneId, Duration wait) {
    return next(ClaimCardRequest.newBuilder().setLaneId(laneId).build(), wait);
  }

  /**
   * Takes a lane's first ready card, with a label or another lease, waiting up to so long for one.
   */
  public Optional<ClaimedCard> next(ClaimCardRequest request, Duration wait) {
    long start = System.nanoTime();
    ClaimCardRequest.Builder attempt = Requests.identified(request).toBuilder();
    Duration left = wait;
    do {
      long millis = (left.compareTo(MAX_WAIT) < 0 ? left : MAX_WAIT).toMillis();
      attempt
          .getWaitBuilder()
          .setSeconds(millis / 1000)
          .setNanos((int) (millis % 1000) * 1_000_000);
      ClaimCardResponse response =
          transport.callLong(
              ClaimServiceGrpc.getClaimCardMethod(),
              attempt.build(),
              transport.deadline().plusMillis(millis));
      if (response.hasCard()) {
        return Optional.of(
            new ClaimedCard(
                transport,
                response.getCard(),
                request.hasLease() ? request.getLease() : Requests.durationOf(DEFAULT_LEASE),
                (commit, holdsThread) -> new CommitClient(transport).applyAsync(commit)));
      }
      left = wait.minusNanos(System.nanoTime() - start);
    } while (left.compareTo(Duration.ofMillis(1)) > 0);
    return Optional.empty();
  }

  /** Takes a lane's first ready card when there is one, without blocking. */
  public CompletableFuture<Optional<ClaimedCard>> nextAsync(
      ClaimCardRequest request, Duration wait) {
    return transport.inBackground(
        () -> next(request, wait), unwanted -> unwanted.ifPresent(ClaimedCard::release));
  }
}
