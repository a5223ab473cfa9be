package dev.boardwire.server.platform.secrets;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.HashFunction;
import com.google.common.hash.Hashing;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A key that is never used itself, and from which one is derived for each purpose. */
final class RootKey {
  private final HashFunction derivation;
  private final Map<String, HashFunction> hmacs = new ConcurrentHashMap<>();

  RootKey(byte[] material) {
    derivation = Hashing.hmacSha256(material);
  }

  byte[] keyFor(String purpose) {
    return derivation.hashString(purpose, UTF_8).asBytes();
  }

  /**
   * Returns the HMAC for a purpose. It is cached, since setting one up costs more than signing with
   * it.
   */
  HashFunction hmacFor(String purpose) {
    return hmacs.computeIfAbsent(purpose, same -> Hashing.hmacSha256(keyFor(purpose)));
  }
}
