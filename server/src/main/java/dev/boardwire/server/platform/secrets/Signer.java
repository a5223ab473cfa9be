package dev.boardwire.server.platform.secrets;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;

/** Makes text that a client can hold and hand back, but cannot make or alter. */
public final class Signer {
  private static final int SIGNATURE_BYTES = 16;

  private final KeyRing keys;
  private final String purpose;

  Signer(KeyRing keys, String purpose) {
    this.keys = keys;
    this.purpose = purpose;
  }

  /** Signs content, which stays readable, for use in one context, which is left out. */
  public String sign(String content, byte[] context) {
    return signBytes(content.getBytes(UTF_8), context);
  }

  public String signBytes(byte[] content, byte[] context) {
    return Base64.getUrlEncoder()
        .withoutPadding()
        .encodeToString(Bytes.concat(signature(keys.current(), content, context), content));
  }

  /** Returns the content, if the text was signed by a key that is not retired, for this context. */
  public Optional<String> verify(String signed, byte[] context) {
    return verifyBytes(signed, context).map(content -> new String(content, UTF_8));
  }

  public Optional<byte[]> verifyBytes(String signed, byte[] context) {
    byte[] bytes;
    try {
      bytes = Base64.getUrlDecoder().decode(signed);
    } catch (IllegalArgumentException notBase64) {
      return Optional.empty();
    }
    if (bytes.length < SIGNATURE_BYTES) {
      return Optional.empty();
    }
    byte[] content = Arrays.copyOfRange(bytes, SIGNATURE_BYTES, bytes.length);
    byte[] given = Arrays.copyOf(bytes, SIGNATURE_BYTES);
    return keys.accepted().stream()
            .anyMatch(root -> MessageDigest.isEqual(given, signature(root, content, context)))
        ? Optional.of(content)
        : Optional.empty();
  }

  private byte[] signature(RootKey root, byte[] content, byte[] context) {
    return Arrays.copyOf(
        root.hmacFor(purpose)
            .newHasher()
            .putInt(context.length)
            .putBytes(context)
            .putBytes(content)
            .hash()
            .asBytes(),
        SIGNATURE_BYTES);
  }
}
