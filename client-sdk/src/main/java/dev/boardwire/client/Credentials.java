package dev.boardwire.client;

import dev.boardwire.v1.RefreshRequest;
import dev.boardwire.v1.RefreshResponse;
import dev.boardwire.v1.SignIn;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The token that calls carry. When it expires it is refreshed once, however many calls notice. */
final class Credentials {
  private final SignInStore store;
  private final Function<RefreshRequest, CompletableFuture<RefreshResponse>> refresher;
  private volatile SignIn current;
  private CompletableFuture<Void> refreshing = CompletableFuture.completedFuture(null);

  Credentials(
      SignInStore store, Function<RefreshRequest, CompletableFuture<RefreshResponse>> refresher) {
    this.store = store;
    this.refresher = refresher;
    current = store.load();
  }

  String token() {
    return current.getAccessToken();
  }

  boolean canRefresh() {
    return !current.getRefreshToken().isEmpty();
  }

  /** Completes when there is a newer token than the one that has expired. */
  synchronized CompletableFuture<Void> replace(String expired) {
    if (!refreshing.isDone()) {
      return refreshing;
    }
    SignIn stored;
    try {
      stored = store.load();
    } catch (RuntimeException failure) {
      return CompletableFuture.failedFuture(failure);
    }
    // Someone else may have logged in since. This client stays who it is, and leaves the store to
    // them.
    boolean isOurs = stored.getTokenId().equals(current.getTokenId());
    if (isOurs) {
      current = stored;
    }
    if (!token().equals(expired)) {
      return CompletableFuture.completedFuture(null);
    }
    refreshing =
        refresher
            .apply(RefreshRequest.newBuilder().setRefreshToken(current.getRefreshToken()).build())
            .thenAccept(
                response -> {
                  if (isOurs) {
                    store.save(response.getSignIn());
                  }
                  current = response.getSignIn();
                });
    return refreshing;
  }
}
