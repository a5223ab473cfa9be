package dev.boardwire.server.signin.providers;

import dev.boardwire.server.access.members.MemberManager;
import java.util.Comparator;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** GitHub's OAuth, which has no ID token, so its API is asked whose an access token is. */
final class GitHubProtocol implements SignInProtocol {
  private final ProviderHttpClient calls;

  GitHubProtocol(ProviderHttpClient calls) {
    this.calls = calls;
  }

  @Override
  public Endpoints endpointsOf(OAuthClient client) {
    return new Endpoints(
        client.issuer() + "/login/oauth/authorize",
        client.issuer() + "/login/oauth/access_token",
        client.issuer() + "/login/device/code",
        "user:email",
        /* takesSecretInForm= */ true,
        /* takesSecretFromDevices= */ true);
  }

  @Override
  public Person identify(OAuthClient client, JsonNode tokens, String nonce) {
    String api =
        client.issuer().equals(ProviderManager.GITHUB)
            ? "https://api.github.com"
            : client.issuer() + "/api/v3";
    String token = ProviderHttpClient.text(tokens, "access_token");
    JsonNode user = calls.get(api + "/user", token);

    // People often have a private address as their first, and that of their work beside it.
    List<String> emails =
        calls
            .get(api + "/user/emails?per_page=100", token)
            .valueStream()
            .filter(
                entry ->
                    entry.path("verified").booleanValue(false)
                        || (client.provider().getTrustsAddresses()
                            && entry.path("primary").booleanValue(false)))
            .sorted(Comparator.comparing(entry -> !entry.path("primary").booleanValue(false)))
            .map(entry -> MemberManager.normalizeEmail(ProviderHttpClient.text(entry, "email")))
            .toList();
    String name = ProviderHttpClient.text(user, "name");
    return new Person(
        ProviderHttpClient.text(user, "id"),
        emails,
        name.isBlank() ? ProviderHttpClient.text(user, "login") : name);
  }
}
