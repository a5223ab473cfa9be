package dev.boardwire.server.platform.secrets;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.hash.Hashing;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.database.Database;
import java.security.SecureRandom;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * The server's keys, each derived for one purpose from a root key that all nodes share.
 *
 * <p>Root keys are numbered. One signs and encrypts; the others still verify until they are
 * retired, and decrypt for good, so that no race with a rotation can lose a credential.
 */
public final class Keys {
  private static final SecureRandom RANDOM = new SecureRandom();

  private record Ring(NavigableMap<Integer, byte[]> roots, int current, int oldest) {}

  private final StoredKeys stored;
  private final List<Runnable> retirementListeners = new CopyOnWriteArrayList<>();
  private volatile Ring ring;

  private Keys(StoredKeys stored) {
    this.stored = stored;
    NavigableMap<Integer, byte[]> roots = stored.setUp();
    ring = new Ring(roots, roots.firstKey(), roots.firstKey());
  }

  /** The first key is in use until {@link #follow} says otherwise. */
  public static Keys load(
      Database database, Optional<String> secret, Optional<String> previousSecret) {
    return new Keys(new StoredKeys(database, secret, previousSecret));
  }

  public static byte[] random(int length) {
    byte[] bytes = new byte[length];
    RANDOM.nextBytes(bytes);
    return bytes;
  }

  /** Stores a new root key, which nothing uses yet, and returns its number. */
  public int add() {
    return stored.add();
  }

  /** Takes back a key that was added and has never been used. */
  public void withdraw(int number) {
    stored.remove(number);
  }

  /** Reads the keys that have been added meanwhile, and uses those of these numbers from now on. */
  public synchronized void follow(int current, int oldest) {
    Ring before = ring;
    NavigableMap<Integer, byte[]> roots = new TreeMap<>(before.roots());
    roots.putAll(stored.readAfter(roots.lastKey()));
    if (!roots.containsKey(current)) {
      throw new StartupException(
          "BOARDWIRE_SECRET is not the secret that key " + current + " is encrypted with.");
    }
    ring = new Ring(roots, current, oldest);
    if (oldest != before.oldest()) {
      retirementListeners.forEach(Runnable::run);
    }
  }

  /** Adds what must forget the signatures that it has verified. */
  public void onRetirement(Runnable listener) {
    retirementListeners.add(listener);
  }

  public int currentNumber() {
    return ring.current();
  }

  public int oldestNumber() {
    return ring.oldest();
  }

  public int newestNumber() {
    return ring.roots().lastKey();
  }

  public byte[] currentKeyFor(String purpose) {
    Ring now = ring;
    return derive(requireNonNull(now.roots().get(now.current())), purpose);
  }

  /** Returns those whose signatures count, the newest first. */
  public List<byte[]> acceptedKeysFor(String purpose) {
    Ring now = ring;
    return deriveAll(now.roots().tailMap(now.oldest(), true), purpose);
  }

  List<byte[]> allKeysFor(String purpose) {
    return deriveAll(ring.roots(), purpose);
  }

  private static List<byte[]> deriveAll(NavigableMap<Integer, byte[]> roots, String purpose) {
    return roots.descendingMap().values().stream().map(root -> derive(root, purpose)).toList();
  }

  private static byte[] derive(byte[] root, String purpose) {
    return Hashing.hmacSha256(root).hashString(purpose, UTF_8).asBytes();
  }

  public Sealer sealerFor(String purpose) {
    return new Sealer(this, purpose);
  }

  public Signer signerFor(String purpose) {
    return new Signer(this, purpose);
  }
}
