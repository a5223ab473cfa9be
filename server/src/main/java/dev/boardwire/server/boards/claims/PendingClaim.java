package dev.boardwire.server.boards.claims;

import com.google.protobuf.ByteString;
import dev.boardwire.server.engine.feed.WatchScope;
import dev.boardwire.server.engine.feed.WatchSink;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardResponse;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Lane;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A claim call that waits for a free card. It follows the feed, tries when that may help, and holds
 * no thread.
 */
final class PendingClaim implements WatchSink {
  private final Supplier<CompletableFuture<ClaimCardResponse>> attempt;
  private final CompletableFuture<ClaimCardResponse> result = new CompletableFuture<>();
  private boolean isTrying;
  private boolean hasNews;
  private boolean hasEnded;

  PendingClaim(Supplier<CompletableFuture<ClaimCardResponse>> attempt) {
    this.attempt = attempt;
  }

  /** Matches the events after which a lane may have a free card. */
  static WatchScope scopeOf(Lane lane) {
    return WatchScope.of(
        event -> event.getBoardId().equals(lane.getBoardId()) && mayFree(event, lane));
  }

  private static boolean mayFree(Event event, Lane lane) {
    Card card = event.getResource().getCard();
    return switch (event.getType()) {
      case EVENT_TYPE_RELOAD -> true;
      case EVENT_TYPE_DERIVED ->
          !card.hasClaim()
              && !Collections.disjoint(event.getChangedFieldsList(), Set.of("claim", "label_ids"));
      default -> !card.hasClaim() && card.getLaneId().equals(lane.getId());
    };
  }

  CompletableFuture<ClaimCardResponse> result() {
    return result;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is handled.
  synchronized void tryAgain() {
    hasNews = isTrying;
    if (!isTrying && !result.isDone()) {
      isTrying = true;
      attempt.get().whenComplete(this::tried);
    }
  }

  private synchronized void tried(
      @Nullable ClaimCardResponse response, @Nullable Throwable failure) {
    isTrying = false;
    if (response == null) {
      result.completeExceptionally(failure);
    } else if (response.hasCard() || hasEnded) {
      result.complete(response);
    } else if (hasNews) {
      tryAgain();
    }
  }

  /** A try that is under way is waited for, since it may take a card. */
  synchronized void giveUp() {
    hasEnded = true;
    if (!isTrying) {
      result.complete(ClaimCardResponse.getDefaultInstance());
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // It only tells the feed.
  public void onChange(Runnable action) {
    result.whenCompleteAsync((response, failure) -> action.run());
  }

  @Override
  public boolean isReady() {
    return true;
  }

  @Override
  public boolean needsCheckpoints() {
    return false;
  }

  @Override
  public boolean isOver() {
    return result.isDone();
  }

  @Override
  public int send(List<ByteString> changes, long position) {
    if (!changes.isEmpty()) {
      tryAgain();
    }
    return 0;
  }

  @Override
  public void end(Throwable failure) {
    result.completeExceptionally(failure);
  }
}
