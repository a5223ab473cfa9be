package dev.boardwire.server.platform.secrets;

import static dev.boardwire.server.platform.schema.Tables.SERVER_KEYS;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import com.google.common.primitives.Bytes;
import com.password4j.Argon2Function;
import com.password4j.types.Argon2;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import org.jooq.DSLContext;
import org.jspecify.annotations.Nullable;

/**
 * The server's keys, each derived for one purpose from a root key that all nodes share.
 *
 * <p>The root key is made at the first start and kept in the database. If the operator sets a
 * secret, it is kept encrypted with that, and a copy of the database alone then forges nothing.
 */
public final class Keys {
  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int KEY_BYTES = 32;
  private static final int NONCE_BYTES = Sealer.NONCE_BYTES;

  private final int id;
  private final byte[] root;

  private Keys(int id, byte[] root) {
    this.id = id;
    this.root = root;
  }

  public static Keys load(Database database, @Nullable String secret) {
    return database.write(
        connection -> {
          DSLContext sql = Sql.on(connection);
          // Nodes that start together must agree on one key.
          sql.execute("lock table {0} in exclusive mode", SERVER_KEYS);
          if (!sql.fetchExists(SERVER_KEYS)) {
            byte[] root = random(KEY_BYTES);
            sql.insertInto(SERVER_KEYS)
                .set(SERVER_KEYS.MATERIAL, secret == null ? root : wrap(root, secret))
                .set(SERVER_KEYS.WRAPPED, secret != null)
                .execute();
          }
          var row =
              sql.selectFrom(SERVER_KEYS).orderBy(SERVER_KEYS.ID.desc()).limit(1).fetchSingle();
          int id = row.get(SERVER_KEYS.ID);
          byte[] material = row.get(SERVER_KEYS.MATERIAL);
          if (row.get(SERVER_KEYS.WRAPPED)) {
            return new Keys(id, unwrap(material, secret));
          }
          if (secret != null) {
            sql.update(SERVER_KEYS)
                .set(SERVER_KEYS.MATERIAL, wrap(material, secret))
                .set(SERVER_KEYS.WRAPPED, true)
                .where(SERVER_KEYS.ID.eq(id))
                .execute();
          }
          return new Keys(id, material);
        });
  }

  public static byte[] random(int length) {
    byte[] bytes = new byte[length];
    RANDOM.nextBytes(bytes);
    return bytes;
  }

  /** Names the root key, so that what it signed can be told from what another did. */
  public int id() {
    return id;
  }

  public byte[] keyFor(String purpose) {
    return Hashing.hmacSha256(root).hashString(purpose, UTF_8).asBytes();
  }

  public Sealer sealerFor(String purpose) {
    return new Sealer(keyFor(purpose));
  }

  public Signer signerFor(String purpose) {
    return new Signer(keyFor(purpose));
  }

  private static byte[] wrap(byte[] root, String secret) {
    try {
      byte[] nonce = random(NONCE_BYTES);
      return Bytes.concat(nonce, cipher(Cipher.ENCRYPT_MODE, secret, nonce).doFinal(root));
    } catch (GeneralSecurityException exception) {
      throw new IllegalStateException(exception);
    }
  }

  private static byte[] unwrap(byte[] wrapped, @Nullable String secret) {
    if (secret == null) {
      throw new StartupException(
          "This database's keys are encrypted. Set BOARDWIRE_SECRET to the secret that it was"
              + " started with.");
    }
    try {
      return cipher(Cipher.DECRYPT_MODE, secret, Arrays.copyOf(wrapped, NONCE_BYTES))
          .doFinal(wrapped, NONCE_BYTES, wrapped.length - NONCE_BYTES);
    } catch (AEADBadTagException exception) {
      throw new StartupException(
          "BOARDWIRE_SECRET is not the secret that this database's keys are encrypted with.",
          exception);
    } catch (GeneralSecurityException exception) {
      throw new IllegalStateException(exception);
    }
  }

  private static Cipher cipher(int mode, String secret, byte[] nonce)
      throws GeneralSecurityException {
    // The secret may be a phrase that a person chose, so it is stretched like a password.
    byte[] key =
        Argon2Function.getInstance(19 * Limits.KIBIBYTE, 2, 1, KEY_BYTES, Argon2.ID)
            .hash(secret.getBytes(UTF_8), nonce)
            .getBytes();
    return Sealer.cipher(mode, key, nonce);
  }
}
