package dev.boardwire.server.asking.channels.connector;

import static dev.boardwire.server.platform.schema.Tables.CHANNEL_CREDENTIALS;
import static dev.boardwire.server.platform.schema.Tables.EXPORT_SECRETS;
import static dev.boardwire.server.platform.schema.Tables.PROVIDER_CREDENTIALS;
import static dev.boardwire.server.platform.schema.Tables.WORKSPACES;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.platform.secrets.SecretCipher;
import dev.boardwire.storage.v1.SealedCredentials;
import dev.boardwire.v1.ChannelCredentials;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** Keeps credentials encrypted, and apart from what is in events. */
public final class CredentialVault {
  /** Whose credentials they are. Each kind has a table and a key of its own. */
  @SuppressWarnings("ImmutableEnumChecker") // A store holds no rows.
  public enum SecretKind {
    CHANNELS("channel", "channel credentials", CHANNEL_CREDENTIALS),
    EXPORTS("export", "export secrets", EXPORT_SECRETS),
    PROVIDERS("provider", "provider credentials", PROVIDER_CREDENTIALS);

    private final String owner;
    private final String purpose;
    private final Store<SealedCredentials> store;

    SecretKind(String owner, String purpose, Table<?> table) {
      this.owner = owner;
      this.purpose = purpose;
      store = new Store<>(table, SealedCredentials.getDefaultInstance());
    }
  }

  /** What is stored for credentials whose key a restore did not have. */
  private static final String MISSING = "";

  private static final Field<String> SEALED = DSL.field(DSL.name("sealed"), String.class);

  private final SecretKind kind;
  private final Store<SealedCredentials> store;
  private final SecretCipher cipher;

  public CredentialVault(KeyRing keys, SecretKind kind) {
    this.kind = kind;
    store = kind.store;
    cipher = keys.cipherFor(kind.purpose);
  }

  public void write(WriteContext context, String id, ChannelCredentials credentials) {
    context.saveWithoutEvent(
        store,
        SealedCredentials.newBuilder()
            .setId(id)
            .setSealed(cipher.seal(credentials.toByteArray(), ownerOf(context, id)))
            .build());
  }

  /**
   * Reads a channel's credentials now, and decrypts them only when they are used. That refuses
   * missing ones.
   */
  public Supplier<ChannelCredentials> read(ReadContext context, String id) {
    String sealed = context.get(store, id).getSealed();
    String owner = ownerOf(context, id);
    return () -> {
      if (sealed.equals(MISSING)) {
        throw Refusal.wrongState(
            "The credentials of the %s %s were not restored. Enter them again"
                .formatted(kind.owner, Texts.quote(id)));
      }
      try {
        return ChannelCredentials.parseFrom(cipher.open(sealed, owner));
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
  public int reseal(WriteContext context) {
    List<SealedCredentials> all = context.list(store, SEALED.ne(MISSING));
    all.forEach(row -> write(context, row.getId(), read(context, row.getId()).get()));
    return all.size();
  }

  /** Drops every workspace's credentials, once the keys that encrypted them are gone. */
  public static void markAllMissing(DSLContext sql) {
    Stream.of(SecretKind.values())
        .forEach(kind -> sql.update(kind.store.table()).set(SEALED, MISSING).execute());
  }

  /** Names the channels, exports and providers whose credentials must be entered again. */
  public static List<String> listMissing(DSLContext sql) {
    return Stream.of(SecretKind.values())
        .flatMap(
            kind ->
                sql
                    .select(kind.store.idColumn(), WORKSPACES.SLUG)
                    .from(kind.store.table())
                    .join(WORKSPACES)
                    .on(
                        WORKSPACES.ID.eq(
                            Sql.idColumn(kind.store.table(), "workspace_id").orElseThrow()))
                    .where(SEALED.eq(MISSING))
                    .orderBy(WORKSPACES.SLUG, kind.store.idColumn())
                    .fetch(
                        row ->
                            "%s %s (workspace %s)"
                                .formatted(kind.owner, row.value1(), row.value2()))
                    .stream())
        .toList();
  }

  public void remove(WriteContext context, String id) {
    context.deleteWithoutEvent(store, id);
  }

  private static String ownerOf(ReadContext context, String id) {
    return context.workspaceId() + " " + id;
  }
}
