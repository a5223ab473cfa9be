package dev.boardwire.server.platform.secrets;

import static dev.boardwire.server.platform.schema.Tables.SERVER_KEYS;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.ByteString;
import com.password4j.Argon2Function;
import com.password4j.types.Argon2;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jooq.DSLContext;
import org.jooq.Record;

/**
 * The root keys in the database. If the operator sets a secret, they are kept encrypted with it,
 * and a copy of the database alone then forges nothing.
 */
final class StoredKeys {
  static final int KEY_BYTES = 32;

  /**
   * The identity of a stored key. A failover can have a number given twice, and a change of secret
   * rewrites the material.
   */
  private record KeyLabel(int number, Instant createTime) {
    static KeyLabel of(Record row) {
      return new KeyLabel(row.get(SERVER_KEYS.ID), row.get(SERVER_KEYS.CREATE_TIME));
    }
  }

  private final Database database;
  private final Optional<String> secret;
  private final Optional<String> previousSecret;

  // Opening a key is slow, and fails once another node has encrypted it with a newer secret.
  private final Map<KeyLabel, RootKey> opened = new HashMap<>();
  private final Set<ByteString> tried = new HashSet<>();

  StoredKeys(Database database, Optional<String> secret, Optional<String> previousSecret) {
    this.database = database;
    this.secret = secret;
    this.previousSecret = previousSecret;
  }

  /**
   * Makes the first key if there is none, encrypts them all with today's secret, and returns them.
   */
  synchronized NavigableMap<Integer, RootKey> setUp() {
    return database.write(
        connection -> {
          DSLContext sql = Sql.on(connection);
          // Nodes that start together must agree on one key.
          sql.execute("lock table {0} in exclusive mode", SERVER_KEYS);
          if (!sql.fetchExists(SERVER_KEYS)) {
            insert(sql);
          }
          NavigableMap<Integer, RootKey> roots = new TreeMap<>();
          for (Record row : sql.selectFrom(SERVER_KEYS).orderBy(SERVER_KEYS.ID).fetch()) {
            Optional<RootKey> root = readAndRenew(sql, row).map(RootKey::new);
            // A later one may be left from a rotation that failed, and matters only if it is in
            // use.
            if (root.isEmpty() && roots.isEmpty()) {
              throw new StartupException(
                  secret.isEmpty()
                      ? "This database's keys are encrypted. Set BOARDWIRE_SECRET to the secret that it was started with."
                      : "BOARDWIRE_SECRET is not the secret that this database's keys are encrypted with.");
            }
            if (root.isPresent()) {
              opened.put(KeyLabel.of(row), root.get());
              roots.put(row.get(SERVER_KEYS.ID), root.get());
            }
          }
          return roots;
        });
  }

  private Optional<byte[]> readAndRenew(DSLContext sql, Record row) {
    Optional<byte[]> current = read(row, secret);
    Optional<byte[]> root = current.or(() -> read(row, previousSecret));
    if (root.isPresent()
        && secret.isPresent()
        && (current.isEmpty() || !row.get(SERVER_KEYS.WRAPPED))) {
      sql.update(SERVER_KEYS)
          .set(SERVER_KEYS.MATERIAL, wrap(root.get(), secret.get()))
          .set(SERVER_KEYS.WRAPPED, true)
          .where(SERVER_KEYS.ID.eq(row.get(SERVER_KEYS.ID)))
          .execute();
    }
    return root;
  }

  /** Leaves out those that this node's secret has never opened. */
  synchronized NavigableMap<Integer, RootKey> readAll() {
    NavigableMap<Integer, RootKey> roots = new TreeMap<>();
    for (Record row : database.sql().selectFrom(SERVER_KEYS).fetch()) {
      KeyLabel label = KeyLabel.of(row);
      if (!opened.containsKey(label)
          && tried.add(ByteString.copyFrom(row.get(SERVER_KEYS.MATERIAL)))) {
        read(row, secret).ifPresent(material -> opened.put(label, new RootKey(material)));
      }
      RootKey root = opened.get(label);
      if (root != null) {
        roots.put(label.number(), root);
      }
    }
    return roots;
  }

  int add() {
    return database.write(connection -> insert(Sql.on(connection)));
  }

  void remove(int number) {
    database.sql().deleteFrom(SERVER_KEYS).where(SERVER_KEYS.ID.eq(number)).execute();
  }

  @CanIgnoreReturnValue
  private int insert(DSLContext sql) {
    byte[] root = KeyRing.random(KEY_BYTES);
    return sql.insertInto(SERVER_KEYS)
        .set(SERVER_KEYS.MATERIAL, secret.map(given -> wrap(root, given)).orElse(root))
        .set(SERVER_KEYS.WRAPPED, secret.isPresent())
        .returningResult(SERVER_KEYS.ID)
        .fetchSingle()
        .value1();
  }

  private static Optional<byte[]> read(Record row, Optional<String> secret) {
    byte[] material = row.get(SERVER_KEYS.MATERIAL);
    return row.get(SERVER_KEYS.WRAPPED)
        ? secret.flatMap(
            given -> SecretCipher.decrypt(material, nonce -> stretch(given, nonce), ""))
        : Optional.of(material);
  }

  private static byte[] wrap(byte[] root, String secret) {
    return SecretCipher.encrypt(root, nonce -> stretch(secret, nonce), "");
  }

  /** The secret may be a phrase that a person chose, so it is stretched like a password. */
  private static byte[] stretch(String secret, byte[] salt) {
    return Argon2Function.getInstance(19 * Limits.KIBIBYTE, 2, 1, KEY_BYTES, Argon2.ID)
        .hash(secret.getBytes(UTF_8), salt)
        .getBytes();
  }
}
