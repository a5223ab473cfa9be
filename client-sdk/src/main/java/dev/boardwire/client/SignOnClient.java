package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateProviderRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FindProvidersRequest;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.LogInWithProviderRequest;
import dev.boardwire.v1.LogInWithProviderResponse;
import dev.boardwire.v1.StartDeviceLogInRequest;
import dev.boardwire.v1.StartDeviceLogInResponse;
import io.grpc.Deadline;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Signing in through OpenID Connect providers and GitHub. A workspace is named by its slug, and the
 * first by the empty string.
 */
public final class SignOnClient extends SignOnCalls {
  private static final int SLOW_DOWN_SECONDS = 5;

  SignOnClient(Transport transport) {
    super(transport);
  }

  /** Adds a provider. The secret may be empty. */
  @CanIgnoreReturnValue
  public IdentityProvider createProvider(IdentityProvider.Builder provider, String clientSecret) {
    return createProvider(
            CreateProviderRequest.newBuilder()
                .setProvider(provider)
                .setClientSecret(clientSecret)
                .build())
        .getProvider();
  }

  /** Lists the identity providers that a workspace offers for signing in. */
  public List<IdentityProvider> findProviders(String workspace) {
    return findProviders(FindProvidersRequest.newBuilder().setWorkspace(workspace).build())
        .getProvidersList();
  }

  /** Trades an ID token. Give the result's sign-in to {@link Boardwire.Builder#signIn(SignIn)}. */
  public LogInWithProviderResponse logInWithIdToken(
      String workspace, String providerId, String idToken) {
    return logInWithProvider(
        LogInWithProviderRequest.newBuilder()
            .setWorkspace(workspace)
            .setProviderId(providerId)
            .setIdToken(idToken)
            .build());
  }

  /**
   * Runs the device flow, and waits until the person has confirmed, or the provider says no.
   *
   * @param prompt shows the person the code, and where to enter it
   */
  public LogInWithProviderResponse logInWithDevice(
      String workspace, String providerId, Consumer<StartDeviceLogInResponse> prompt) {
    StartDeviceLogInResponse started =
        startDeviceLogIn(
            StartDeviceLogInRequest.newBuilder()
                .setWorkspace(workspace)
                .setProviderId(providerId)
                .build());
    prompt.accept(started);
    LogInWithProviderRequest poll =
        LogInWithProviderRequest.newBuilder()
            .setWorkspace(workspace)
            .setProviderId(providerId)
            .setDeviceCode(started.getDeviceCode())
            .build();
    int seconds = started.getIntervalSeconds();
    Deadline end = Deadline.after(started.getExpiresInSeconds(), TimeUnit.SECONDS);
    while (true) {
      Transport.await(
          CompletableFuture.runAsync(
              () -> {},
              CompletableFuture.delayedExecutor(seconds, TimeUnit.SECONDS, Transport.POOL)));
      try {
        LogInWithProviderResponse response = logInWithProvider(poll);
        if (response.hasSignIn()) {
          return response;
        }
        seconds += response.getSlowDown() ? SLOW_DOWN_SECONDS : 0;
      } catch (BoardwireException failure) {
        // The person may be halfway through, so a hiccup does not end it.
        if (end.isExpired()
            || !(failure.isTransient()
                || failure.reason() == ErrorReason.ERROR_REASON_PROVIDER_FAILED)) {
          throw failure;
        }
        seconds += SLOW_DOWN_SECONDS;
      }
    }
  }
}
