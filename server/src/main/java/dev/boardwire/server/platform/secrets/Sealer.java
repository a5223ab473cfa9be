package dev.boardwire.server.platform.secrets;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.Base64;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** Encrypts secrets that the server must be able to read again, with AES-GCM. */
public final class Sealer {
  static final int NONCE_BYTES = 12;

  private final byte[] key;

  Sealer(byte[] key) {
    this.key = key;
  }

  /** The owner is left out of the result, which opens for no other. */
  public String seal(byte[] content, String owner) {
    byte[] nonce = Keys.random(NONCE_BYTES);
    try {
      Cipher cipher = cipher(Cipher.ENCRYPT_MODE, key, nonce);
      cipher.updateAAD(owner.getBytes(UTF_8));
      return Base64.getEncoder().encodeToString(Bytes.concat(nonce, cipher.doFinal(content)));
    } catch (GeneralSecurityException exception) {
      throw new IllegalStateException(exception);
    }
  }

  public byte[] open(String sealed, String owner) {
    byte[] bytes = Base64.getDecoder().decode(sealed);
    try {
      Cipher cipher = cipher(Cipher.DECRYPT_MODE, key, Arrays.copyOf(bytes, NONCE_BYTES));
      cipher.updateAAD(owner.getBytes(UTF_8));
      return cipher.doFinal(bytes, NONCE_BYTES, bytes.length - NONCE_BYTES);
    } catch (GeneralSecurityException exception) {
      throw new IllegalStateException("The secret of " + owner + " cannot be decrypted", exception);
    }
  }

  static Cipher cipher(int mode, byte[] key, byte[] nonce) throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    cipher.init(mode, new SecretKeySpec(key, "AES"), new GCMParameterSpec(128, nonce));
    return cipher;
  }
}
