package dev.boardwire.server.platform.rpc;

/** Turns a bearer token into a caller. */
public interface Authenticator {
  /** Returns whom the token was issued to, or throws a {@code Refusal}. It may query. */
  Caller authenticate(String token, Rpc rpc);

  /** Tells whether authenticating this token would make no query. */
  boolean remembers(String token);
}
