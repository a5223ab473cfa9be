package dev.boardwire.server.access.tokens;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.v1.Workspace;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import org.jooq.DSLContext;

/**
 * An API token or an invitation code. It names its workspace and its owner, so that it can be
 * looked up, and ends in 192 random bits, so a quick hash is enough to keep it safe.
 */
public record OpaqueSecret(String workspaceId, String ownerId, String text) {
  public static final String API_TOKEN = "bwt_";
  public static final String INVITATION = "bwi_";

  private static final int RANDOM_BYTES = 24;
  private static final int BYTES = 32 + RANDOM_BYTES;

  /** Generates a secret, and the id of the token or invitation that is to own it. */
  public static OpaqueSecret generate(String prefix, String workspaceId) {
    String ownerId = Ids.next();
    ByteBuffer bytes = ByteBuffer.allocate(BYTES);
    bytes.put(Ids.toBytes(workspaceId)).put(Ids.toBytes(ownerId)).put(KeyRing.random(RANDOM_BYTES));
    return new OpaqueSecret(
        workspaceId,
        ownerId,
        prefix + Base64.getUrlEncoder().withoutPadding().encodeToString(bytes.array()));
  }

  public static Optional<OpaqueSecret> parse(String prefix, String text) {
    if (!text.matches(prefix + "[A-Za-z0-9_-]{75}")) {
      return Optional.empty();
    }
    ByteBuffer bytes =
        ByteBuffer.wrap(Base64.getUrlDecoder().decode(text.substring(prefix.length())));
    return Optional.of(new OpaqueSecret(Ids.read(bytes), Ids.read(bytes), text));
  }

  /**
   * Runs the command that stores this secret, and then adds the secret to its response, so that the
   * remembered response lacks it. A retry gets none, since its response is about an earlier secret.
   */
  public <R extends Message> CompletableFuture<R> submit(
      WriteExecutor writer,
      Caller caller,
      Message request,
      Command<R> command,
      UnaryOperator<R> withSecret) {
    return writer
        .submit(caller, request, command)
        .thenApply(
            response ->
                isFor((Message) response.getField(ProtoFields.of(response).get(0)))
                    ? withSecret.apply(response)
                    : response);
  }

  private boolean isFor(Message made) {
    return ProtoFields.text(made, "id").equals(made instanceof Workspace ? workspaceId : ownerId);
  }

  public void storeHash(WriteContext context) {
    SecretHashes.put(context, ownerId, hash());
  }

  public boolean isStored(DSLContext sql) {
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
