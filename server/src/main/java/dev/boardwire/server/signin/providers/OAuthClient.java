package dev.boardwire.server.signin.providers;

import dev.boardwire.v1.IdentityProvider;

/** A workspace's registration with a provider. The secret may be empty. */
record OAuthClient(String workspaceId, IdentityProvider provider, String secret) {
  String id() {
    return provider.getClientId();
  }

  String issuer() {
    return provider.getIssuer();
  }

  @Override
  public String toString() {
    return "the client of " + provider.getId();
  }
}
