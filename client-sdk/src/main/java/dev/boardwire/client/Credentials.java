package dev.boardwire.client;

import dev.boardwire.v1.RefreshRequest;
import dev.boardwire.v1.RefreshResponse;
import dev.boardwire.v1.SignIn;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The token that calls carry. When it expires it is refreshed once, however many calls notice. */
final class Credentials {
  private final SignInStore store;
  private final Function<RefreshRequest, CompletableFuture<RefreshResponse>> refresher;
  private volatile SignIn current;

  /** What the store still holds after a failed save. Its refresh token has been spent. */
  private volatile @Nullable SignIn spent;

  private CompletableFuture<Void> refreshing = CompletableFuture.completedFuture(null);

  Credentials(
      SignInStore store, Function<RefreshRequest, CompletableFuture<RefreshResponse>> refresher) {
    this.store = store;
    this.refresher = refresher;
    current = store.load();
  }

  String token() {
    if (spent != null) {
      saveAgain();
    }
    return current.getAccessToken();
  }

  /** Others who share the store would end the sign-in with the spent token, so each call tries. */
  private synchronized void saveAgain() {
    try {
      if (Objects.equals(store.load(), spent)) {
        store.save(current);
      }
      spent = null;
    } catch (RuntimeException stillFailing) {
      // The call that refreshed has reported it, and the tokens in memory work.
    }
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
      if (spent == null) {
        store.checkWritable();
      }
    } catch (RuntimeException failure) {
      return CompletableFuture.failedFuture(failure);
    }
    // Someone else may have logged in since. This client stays who it is, and leaves the store to
    // them.
    boolean isOurs = stored.getTokenId().equals(current.getTokenId());
    if (isOurs && !Objects.equals(stored, spent)) {
      current = stored;
    }
    if (!current.getAccessToken().equals(expired)) {
      return CompletableFuture.completedFuture(null);
    }
    refreshing =
        refresher
            .apply(RefreshRequest.newBuilder().setRefreshToken(current.getRefreshToken()).build())
            .thenAccept(response -> take(response.getSignIn(), isOurs ? stored : null));
    return refreshing;
  }

  /**
   * The new tokens are the only ones that work now, so they are kept whether or not they are saved.
   */
  private synchronized void take(SignIn tokens, @Nullable SignIn replaced) {
    current = tokens;
    if (replaced != null) {
      spent = replaced;
      store.save(tokens);
      spent = null;
    }
  }
}
