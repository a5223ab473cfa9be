package dev.boardwire.server.platform.rpc;

import org.jspecify.annotations.Nullable;

/** Turns a bearer token into a caller. */
public interface Authenticator {
  /** Returns the token in an authorization header, or the empty string. */
  static String tokenIn(@Nullable String header) {
    String scheme = "Bearer ";
    return header != null && header.regionMatches(true, 0, scheme, 0, scheme.length())
        ? header.substring(scheme.length()).strip()
        : "";
  }

  /** Returns whom the token was issued to, or throws a {@code Refusal}. It may query. */
  Caller authenticate(String token, RpcInfo rpc);

  /** Tells whether authenticating this token would make no query. */
  boolean remembers(String token);
}
