package dev.boardwire.server.signin.providers;

import dev.boardwire.v1.StartDeviceLogInResponse;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/**
 * OAuth's device flow, with PKCE for a provider that demands it, as Keycloak can.
 *
 * <p>The verifier travels with the device code that the caller holds, so that any node can take the
 * next poll.
 */
final class DeviceFlow {
  private static final int DEFAULT_INTERVAL_SECONDS = 5;
  private static final Pattern CODE_WITH_VERIFIER = Pattern.compile("pkce\\.([\\w-]{43})\\.(.+)");

  private final ProviderHttpClient calls;
  private final SignInProtocol.Endpoints endpoints;
  private final OAuthClient client;

  DeviceFlow(ProviderHttpClient calls, OAuthClient client, SignInProtocol.Endpoints endpoints) {
    this.calls = calls;
    this.endpoints = endpoints;
    this.client =
        endpoints.takesSecretFromDevices()
            ? client
            : new OAuthClient(client.workspaceId(), client.provider(), "");
  }

  StartDeviceLogInResponse start() {
    if (endpoints.device().isEmpty()) {
      throw ProviderHttpClient.failed("It has no device flow. Sign in with an ID token from it");
    }
    JsonNode answer =
        calls.post(client, endpoints, endpoints.device(), Map.of("scope", endpoints.scope()));
    // PKCE is no part of the standard flow, so it is sent only to those who ask for it.
    if (!ProviderHttpClient.text(answer, "error_description").contains("code_challenge")) {
      return responseOf(answer, "");
    }
    String verifier = Pkce.newVerifier();
    return responseOf(
        calls.post(
            client,
            endpoints,
            endpoints.device(),
            Map.of(
                "scope",
                endpoints.scope(),
                "code_challenge",
                Pkce.challengeOf(verifier),
                "code_challenge_method",
                "S256")),
        "pkce." + verifier + ".");
  }

  private StartDeviceLogInResponse responseOf(JsonNode answer, String codePrefix) {
    calls.requireNoError(client, answer);
    // Google has its own name for it.
    String address =
        ProviderHttpClient.text(
            answer, answer.has("verification_url") ? "verification_url" : "verification_uri");
    if (ProviderHttpClient.text(answer, "device_code").isEmpty() || address.isEmpty()) {
      throw ProviderHttpClient.failed("Its answer has no device code, or no address");
    }
    return StartDeviceLogInResponse.newBuilder()
        .setDeviceCode(codePrefix + ProviderHttpClient.text(answer, "device_code"))
        .setUserCode(ProviderHttpClient.text(answer, "user_code"))
        .setVerificationUri(address)
        .setIntervalSeconds(Math.max(1, answer.path("interval").asInt(DEFAULT_INTERVAL_SECONDS)))
        .setExpiresInSeconds(answer.path("expires_in").asInt(0))
        .build();
  }

  /** Returns the provider's answer, which is an error until the person has confirmed. */
  JsonNode poll(String deviceCode) {
    Matcher parts = CODE_WITH_VERIFIER.matcher(deviceCode);
    boolean hasVerifier = parts.matches();
    return calls.post(
        client,
        endpoints,
        endpoints.token(),
        Map.of(
            "grant_type",
            "urn:ietf:params:oauth:grant-type:device_code",
            "device_code",
            hasVerifier ? parts.group(2) : deviceCode,
            "code_verifier",
            hasVerifier ? parts.group(1) : ""));
  }
}
