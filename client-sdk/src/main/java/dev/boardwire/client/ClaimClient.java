package dev.boardwire.client;

import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardResponse;
import dev.boardwire.v1.ClaimServiceGrpc;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Lets workers share the cards of a lane. */
public final class ClaimClient extends ClaimCalls {
  /** Of the 20 seconds that one call may wait. */
  private static final Duration LONGEST_WAIT = Duration.ofSeconds(15);

  ClaimClient(Transport transport) {
    super(transport);
  }

  /** Takes a lane's first free card under a lease of a minute, waiting up to so long for one. */
  public Optional<ClaimedCard> next(String laneId, Duration wait) {
    return next(ClaimCardRequest.newBuilder().setLaneId(laneId).build(), wait);
  }

  /**
   * Takes a lane's first free card, with a label or another lease, waiting up to so long for one.
   */
  public Optional<ClaimedCard> next(ClaimCardRequest request, Duration wait) {
    long start = System.nanoTime();
    ClaimCardRequest.Builder attempt = Requests.identified(request).toBuilder();
    Duration left = wait;
    do {
      long millis = (left.compareTo(LONGEST_WAIT) < 0 ? left : LONGEST_WAIT).toMillis();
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
        return Optional.of(new ClaimedCard(transport, response.getCard(), request));
      }
      left = wait.minusNanos(System.nanoTime() - start);
    } while (left.compareTo(Duration.ofMillis(1)) > 0);
    return Optional.empty();
  }

  /** Takes a lane's first free card when there is one, without blocking. */
  public CompletableFuture<Optional<ClaimedCard>> nextAsync(
      ClaimCardRequest request, Duration wait) {
    return transport.inBackground(
        () -> next(request, wait), unwanted -> unwanted.ifPresent(ClaimedCard::close));
  }
}
