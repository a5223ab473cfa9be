package dev.boardwire.server.signin.providers;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.hash.Hashing;
import dev.boardwire.server.platform.secrets.KeyRing;
import java.util.Base64;

/** Proof Key for Code Exchange, with the method S256. */
final class Pkce {
  private static final Base64.Encoder BASE64_URL = Base64.getUrlEncoder().withoutPadding();

  private Pkce() {}

  /** Returns 43 random characters that are safe in an address. */
  static String newVerifier() {
    return BASE64_URL.encodeToString(KeyRing.random(32));
  }

  static String challengeOf(String verifier) {
    return BASE64_URL.encodeToString(Hashing.sha256().hashString(verifier, US_ASCII).asBytes());
  }
}
