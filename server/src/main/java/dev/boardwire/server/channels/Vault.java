package dev.boardwire.server.channels;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Store;
import dev.boardwire.server.platform.secrets.Keys;
import dev.boardwire.server.platform.secrets.Sealer;
import dev.boardwire.storage.v1.SealedCredentials;
import dev.boardwire.v1.ChannelCredentials;
import java.util.function.Supplier;
import org.jooq.Table;

/** Keeps credentials encrypted, and apart from what is in events. */
public final class Vault {
  private final Store<SealedCredentials> store;

  private final Sealer sealer;

  public Vault(Keys keys, String purpose, Table<?> table) {
    store = new Store<>(table, SealedCredentials.getDefaultInstance());
    sealer = keys.sealerFor(purpose);
  }

  public void write(Change change, String id, ChannelCredentials credentials) {
    change.save(
        store,
        SealedCredentials.newBuilder()
            .setId(id)
            .setSealed(sealer.seal(credentials.toByteArray(), ownerOf(change, id)))
            .build());
  }

  /** Reads them now, and decrypts them only when they are used. */
  public Supplier<ChannelCredentials> read(Reading reading, String id) {
    String sealed = reading.get(store, id).getSealed();
    String owner = ownerOf(reading, id);
    return () -> {
      try {
        return ChannelCredentials.parseFrom(sealer.open(sealed, owner));
      } catch (InvalidProtocolBufferException exception) {
        throw new IllegalStateException("The credentials of " + id + " are damaged", exception);
      }
    };
  }

  public void remove(Change change, String id) {
    change.discard(store, id);
  }

  private static String ownerOf(Reading reading, String id) {
    return reading.workspaceId() + " " + id;
  }
}
