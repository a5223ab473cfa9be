package dev.boardwire.server.platform.secrets;

import static dev.boardwire.server.platform.schema.Tables.SERVER_KEYS;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.database.Database;
import java.security.SecureRandom;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import org.jooq.DSLContext;

/**
 * The server's keys, each derived for one purpose from a root key that all nodes share.
 *
 * <p>Root keys are numbered. One signs and encrypts; the others still verify until they are
 * retired, and decrypt for good, so that no race with a rotation can lose a credential.
 */
public final class KeyRing {
  private static final SecureRandom RANDOM = new SecureRandom();

  private record Ring(NavigableMap<Integer, RootKey> roots, int current, int oldest) {}

  private final StoredKeys stored;
  private volatile Ring ring;

  private KeyRing(StoredKeys stored) {
    this.stored = stored;
    NavigableMap<Integer, RootKey> roots = stored.setUp();
    ring = new Ring(roots, roots.firstKey(), roots.firstKey());
  }

  /** The first key is in use until {@link #follow} says otherwise. */
  public static KeyRing load(
      Database database, Optional<String> secret, Optional<String> previousSecret) {
    return new KeyRing(new StoredKeys(database, secret, previousSecret));
  }

  public static byte[] random(int length) {
    byte[] bytes = new byte[length];
    RANDOM.nextBytes(bytes);
    return bytes;
  }

  /**
   * Replaces every stored key with one new one. Nothing that they signed or encrypted is usable
   * after that.
   */
  public static void replaceAll(DSLContext sql) {
    sql.deleteFrom(SERVER_KEYS).execute();
    sql.insertInto(SERVER_KEYS)
        .set(SERVER_KEYS.MATERIAL, random(StoredKeys.KEY_BYTES))
        .set(SERVER_KEYS.WRAPPED, false)
        .execute();
  }

  /** Stores a new root key, which nothing uses yet, and returns its number. */
  public int add() {
    return stored.add();
  }

  /** Takes back a key that was added and has never been used. */
  public void withdraw(int number) {
    stored.remove(number);
  }

  /** Reads the stored keys again, and uses those of these numbers from now on. */
  public synchronized void follow(int current, int oldest) {
    NavigableMap<Integer, RootKey> roots = stored.readAll();
    if (!roots.containsKey(current)) {
      throw new StartupException(
          "BOARDWIRE_SECRET is not the secret that key " + current + " is encrypted with.");
    }
    ring = new Ring(roots, current, oldest);
  }

  public int firstNumber() {
    return ring.roots().firstKey();
  }

  public int currentNumber() {
    return ring.current();
  }

  public int oldestNumber() {
    return ring.oldest();
  }

  /** Returns the number of the newest key that this node has, leaving out later ones, or 0. */
  public int newestNumberUpTo(int number) {
    return requireNonNullElse(ring.roots().floorKey(number), 0);
  }

  public byte[] currentKeyFor(String purpose) {
    return current().keyFor(purpose);
  }

  public List<byte[]> acceptedKeysFor(String purpose) {
    return accepted().stream().map(root -> root.keyFor(purpose)).toList();
  }

  RootKey current() {
    Ring now = ring;
    return requireNonNull(now.roots().get(now.current()));
  }

  /** Returns the keys whose signatures count, the newest first. */
  Collection<RootKey> accepted() {
    Ring now = ring;
    return now.roots().tailMap(now.oldest(), true).descendingMap().values();
  }

  Collection<RootKey> all() {
    return ring.roots().descendingMap().values();
  }

  public SecretCipher cipherFor(String purpose) {
    return new SecretCipher(this, purpose);
  }

  public Signer signerFor(String purpose) {
    return new Signer(this, purpose);
  }
}
