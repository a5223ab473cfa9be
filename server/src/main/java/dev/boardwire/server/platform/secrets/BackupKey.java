package dev.boardwire.server.platform.secrets;

import static dev.boardwire.server.platform.schema.Tables.BACKUP_KEYS;

import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jooq.DSLContext;

/**
 * Encrypts the server's keys in a backup, when the operator has set no secret. All nodes share it
 * through the database, no backup holds it, and each node keeps a copy in its data folder.
 */
public final class BackupKey {
  /** The file in the data folder. It has a line for each key that the folder has known. */
  public static final String FILE = "backup-key";

  private static final int KEY_BYTES = 32;
  private static final String PURPOSE = "backup";

  private final byte[] material;

  private BackupKey(byte[] material) {
    this.material = material;
  }

  /** Returns the installation's, which is made the first time. */
  public static BackupKey of(DSLContext sql) {
    new BackupKey(KeyRing.random(KEY_BYTES)).store(sql);
    return new BackupKey(sql.select(BACKUP_KEYS.MATERIAL).from(BACKUP_KEYS).fetchSingle().value1());
  }

  /** Returns the keys in the text of such a file. */
  public static List<BackupKey> allIn(String text) {
    return Pattern.compile("[0-9a-f]{" + 2 * KEY_BYTES + "}")
        .matcher(text)
        .results()
        .map(key -> new BackupKey(HexFormat.of().parseHex(key.group())))
        .toList();
  }

  /** Stores this key as the installation's, unless that has one. */
  public void store(DSLContext sql) {
    sql.insertInto(BACKUP_KEYS).set(BACKUP_KEYS.MATERIAL, material).onConflictDoNothing().execute();
  }

  public String toText() {
    return HexFormat.of().formatHex(material);
  }

  public byte[] seal(byte[] content) {
    return SecretCipher.encrypt(content, nonce -> material, PURPOSE);
  }

  /** Returns nothing if it was sealed with another key. */
  public Optional<byte[]> open(byte[] sealed) {
    return SecretCipher.decrypt(sealed, nonce -> material, PURPOSE);
  }
}
