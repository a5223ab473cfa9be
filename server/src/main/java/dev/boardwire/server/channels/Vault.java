package dev.boardwire.server.channels;

import static dev.boardwire.server.platform.schema.Tables.CHANNEL_CREDENTIALS;
import static dev.boardwire.server.platform.schema.Tables.EXPORT_SECRETS;
import static dev.boardwire.server.platform.schema.Tables.PROVIDER_CREDENTIALS;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Store;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.secrets.Keys;
import dev.boardwire.server.platform.secrets.Sealer;
import dev.boardwire.storage.v1.SealedCredentials;
import dev.boardwire.v1.ChannelCredentials;
import java.util.List;
import java.util.function.Supplier;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** Keeps credentials encrypted, and apart from what is in events. */
public final class Vault {
  /** Whose credentials they are. Each kind has a table and a key of its own. */
  @SuppressWarnings("ImmutableEnumChecker") // A store holds no rows.
  public enum Kind {
    CHANNELS("channel credentials", CHANNEL_CREDENTIALS),
    EXPORTS("export secrets", EXPORT_SECRETS),
    PROVIDERS("provider credentials", PROVIDER_CREDENTIALS);

    private final String purpose;
    private final Store<SealedCredentials> store;

    Kind(String purpose, Table<?> table) {
      this.purpose = purpose;
      store = new Store<>(table, SealedCredentials.getDefaultInstance());
    }
  }

  private final Store<SealedCredentials> store;
  private final Sealer sealer;

  public Vault(Keys keys, Kind kind) {
    store = kind.store;
    sealer = keys.sealerFor(kind.purpose);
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

  /** Returns the workspaces that have any. */
  public List<String> workspaceIds(DSLContext sql) {
    Field<String> owner = Sql.idColumn(store.table(), "workspace_id").orElseThrow();
    return sql.selectDistinct(owner).from(store.table()).fetch(owner);
  }

  /** Encrypts all of a workspace's with the current key, and returns how many there are. */
  public int sealAgain(Change change) {
    List<SealedCredentials> all = change.list(store, DSL.noCondition());
    all.forEach(row -> write(change, row.getId(), read(change, row.getId()).get()));
    return all.size();
  }

  public void remove(Change change, String id) {
    change.discard(store, id);
  }

  private static String ownerOf(Reading reading, String id) {
    return reading.workspaceId() + " " + id;
  }
}
