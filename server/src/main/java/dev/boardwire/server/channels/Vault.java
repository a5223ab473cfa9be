package dev.boardwire.server.channels;

import static dev.boardwire.server.platform.schema.Tables.CHANNEL_CREDENTIALS;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Store;
import dev.boardwire.server.platform.secrets.Keys;
import dev.boardwire.server.platform.secrets.Sealer;
import dev.boardwire.storage.v1.SealedCredentials;
import dev.boardwire.v1.ChannelCredentials;
import java.util.function.Supplier;

/** Keeps channels' credentials encrypted, and apart from what is in events. */
final class Vault {
  private static final Store<SealedCredentials> STORE =
      new Store<>(CHANNEL_CREDENTIALS, SealedCredentials.getDefaultInstance());

  private final Sealer sealer;

  Vault(Keys keys) {
    sealer = keys.sealerFor("channel credentials");
  }

  void write(Change change, String channelId, ChannelCredentials credentials) {
    change.save(
        STORE,
        SealedCredentials.newBuilder()
            .setId(channelId)
            .setSealed(sealer.seal(credentials.toByteArray(), ownerOf(change, channelId)))
            .build());
  }

  /** Reads them now, and decrypts them only when they are used. */
  Supplier<ChannelCredentials> read(Reading reading, String channelId) {
    String sealed = reading.get(STORE, channelId).getSealed();
    String owner = ownerOf(reading, channelId);
    return () -> {
      try {
        return ChannelCredentials.parseFrom(sealer.open(sealed, owner));
      } catch (InvalidProtocolBufferException exception) {
        throw new IllegalStateException(
            "The credentials of " + channelId + " are damaged", exception);
      }
    };
  }

  void remove(Change change, String channelId) {
    change.discard(STORE, channelId);
  }

  private static String ownerOf(Reading reading, String channelId) {
    return reading.workspaceId() + " " + channelId;
  }
}
