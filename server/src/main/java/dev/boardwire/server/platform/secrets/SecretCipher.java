package dev.boardwire.server.platform.secrets;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;
import java.util.function.UnaryOperator;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** Encrypts secrets that the server must be able to read again, with AES-GCM. */
public final class SecretCipher {
  private static final int NONCE_BYTES = 12;

  private final KeyRing keys;
  private final String purpose;

  SecretCipher(KeyRing keys, String purpose) {
    this.keys = keys;
    this.purpose = purpose;
  }

  /** The owner is left out of the result, which opens for no other. */
  public String seal(byte[] content, String owner) {
    return Base64.getEncoder()
        .encodeToString(encrypt(content, nonce -> keys.currentKeyFor(purpose), owner));
  }

  public byte[] open(String sealed, String owner) {
    byte[] bytes = Base64.getDecoder().decode(sealed);
    return keys.all().stream()
        .flatMap(root -> decrypt(bytes, nonce -> root.keyFor(purpose), owner).stream())
        .findFirst()
        .orElseThrow(
            () -> new IllegalStateException("The secret of " + owner + " cannot be decrypted"));
  }

  static byte[] encrypt(byte[] content, UnaryOperator<byte[]> keyForNonce, String owner) {
    byte[] nonce = KeyRing.random(NONCE_BYTES);
    try {
      return Bytes.concat(
          nonce,
          cipher(Cipher.ENCRYPT_MODE, keyForNonce.apply(nonce), nonce, owner).doFinal(content));
    } catch (GeneralSecurityException exception) {
      throw new IllegalStateException(exception);
    }
  }

  /** Returns nothing if it was encrypted with another key, or for another owner. */
  static Optional<byte[]> decrypt(byte[] sealed, UnaryOperator<byte[]> keyForNonce, String owner) {
    byte[] nonce = Arrays.copyOf(sealed, NONCE_BYTES);
    try {
      return Optional.of(
          cipher(Cipher.DECRYPT_MODE, keyForNonce.apply(nonce), nonce, owner)
              .doFinal(sealed, NONCE_BYTES, sealed.length - NONCE_BYTES));
    } catch (AEADBadTagException otherKey) {
      return Optional.empty();
    } catch (GeneralSecurityException exception) {
      throw new IllegalStateException(exception);
    }
  }

  private static Cipher cipher(int mode, byte[] key, byte[] nonce, String owner)
      throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    cipher.init(mode, new SecretKeySpec(key, "AES"), new GCMParameterSpec(128, nonce));
    cipher.updateAAD(owner.getBytes(UTF_8));
    return cipher;
  }
}
