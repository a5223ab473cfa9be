package dev.boardwire.server.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.platform.secrets.Keys;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jooq.DSLContext;

/**
 * An API token or an invitation code. It names its workspace and its owner, so that it can be
 * looked up, and ends in 192 random bits, so a quick hash is enough to keep it safe.
 */
record OpaqueSecret(String workspaceId, String ownerId, String text) {
  static final String API_TOKEN = "bwt_";
  static final String INVITATION = "bwi_";

  private static final int RANDOM_BYTES = 24;
  private static final int BYTES = 32 + RANDOM_BYTES;

  static OpaqueSecret generate(String prefix, String workspaceId, String ownerId) {
    ByteBuffer bytes = ByteBuffer.allocate(BYTES);
    for (UUID id : List.of(UUID.fromString(workspaceId), UUID.fromString(ownerId))) {
      bytes.putLong(id.getMostSignificantBits()).putLong(id.getLeastSignificantBits());
    }
    bytes.put(Keys.random(RANDOM_BYTES));
    return new OpaqueSecret(
        workspaceId,
        ownerId,
        prefix + Base64.getUrlEncoder().withoutPadding().encodeToString(bytes.array()));
  }

  static Optional<OpaqueSecret> parse(String prefix, String text) {
    if (!text.matches(prefix + "[A-Za-z0-9_-]{75}")) {
      return Optional.empty();
    }
    ByteBuffer bytes =
        ByteBuffer.wrap(Base64.getUrlDecoder().decode(text.substring(prefix.length())));
    UUID workspaceId = new UUID(bytes.getLong(), bytes.getLong());
    UUID ownerId = new UUID(bytes.getLong(), bytes.getLong());
    return Optional.of(new OpaqueSecret(workspaceId.toString(), ownerId.toString(), text));
  }

  void storeHash(Change change) {
    SecretHashes.put(change, ownerId, hash());
  }

  boolean isStored(DSLContext sql) {
    return SecretHashes.find(sql, workspaceId, ownerId)
        .filter(stored -> MessageDigest.isEqual(stored.getBytes(UTF_8), hash().getBytes(UTF_8)))
        .isPresent();
  }

  private String hash() {
    return Hashing.sha256().hashString(text, UTF_8).toString();
  }

  @Override
  public String toString() {
    return "the secret of " + ownerId;
  }
}
