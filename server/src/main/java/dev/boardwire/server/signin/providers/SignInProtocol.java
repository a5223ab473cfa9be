package dev.boardwire.server.signin.providers;

import java.util.List;
import tools.jackson.databind.JsonNode;

/** What sets one kind of provider apart. Its methods wait for the network. */
interface SignInProtocol {
  /**
   * Whom a provider has vouched for.
   *
   * @param emails the addresses that it has verified or is trusted for, the main one first
   */
  record Person(String subject, List<String> emails, String name) {}

  /**
   * The URLs of a provider's OAuth requests.
   *
   * @param device empty if the provider has no device flow
   * @param takesSecretInForm if not, the secret is sent as Basic authentication first
   * @param takesSecretFromDevices if not, the device flow is run as a public client
   */
  record Endpoints(
      String authorization,
      String token,
      String device,
      String scope,
      boolean takesSecretInForm,
      boolean takesSecretFromDevices) {}

  Endpoints endpointsOf(OAuthClient client);

  /** Tells whose the tokens are that the provider has answered with. */
  Person identify(OAuthClient client, JsonNode tokens, String nonce);
}
