package dev.boardwire.server.operations.backup;

import dev.boardwire.server.asking.channels.connector.CredentialVault;
import dev.boardwire.server.platform.secrets.BackupKey;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.storage.v1.BackupHeader;
import dev.boardwire.storage.v1.BackupKeys;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jooq.DSLContext;

/** What a restore does about the server's keys: it takes the backup's, or makes new ones. */
public final class RestoredKeys {
  /** The keys of a backup that has them among its rows. */
  public static final RestoredKeys AMONG_THE_ROWS = new RestoredKeys(sql -> {});

  public static final RestoredKeys NEW = new RestoredKeys(RestoredKeys::replace);

  private final Consumer<DSLContext> storing;

  private RestoredKeys(Consumer<DSLContext> storing) {
    this.storing = storing;
  }

  /** Returns the keys in a header, if one of the backup keys opens them. */
  public static Optional<RestoredKeys> open(BackupHeader header, List<BackupKey> candidates)
      throws IOException {
    for (BackupKey candidate : candidates) {
      Optional<byte[]> opened = candidate.open(header.getSealedKeys().toByteArray());
      if (opened.isPresent()) {
        BackupKeys keys = BackupKeys.parseFrom(opened.get());
        return Optional.of(new RestoredKeys(sql -> insert(sql, keys, candidate)));
      }
    }
    return Optional.empty();
  }

  /** Runs once the rows have been loaded. */
  void store(DSLContext sql) {
    storing.accept(sql);
  }

  private static void insert(DSLContext sql, BackupKeys keys, BackupKey backupKey) {
    keys.getMaterialsMap()
        .forEach(
            (number, material) ->
                sql.execute(
                    "insert into server_keys (id, material, wrapped) overriding system value values (?, ?, false)",
                    number,
                    material.toByteArray()));
    // So the file that the operator has put aside also opens the restored server's backups.
    backupKey.store(sql);
  }

  private static void replace(DSLContext sql) {
    KeyRing.replaceAll(sql);
    sql.execute(
        "update installations set key_number = server_keys.id, oldest_key_number = server_keys.id from server_keys");
    CredentialVault.markAllMissing(sql);
  }
}
