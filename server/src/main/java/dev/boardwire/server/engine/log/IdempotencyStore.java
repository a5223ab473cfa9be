package dev.boardwire.server.engine.log;

import static dev.boardwire.server.platform.schema.Tables.REQUESTS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.UnsafeByteOperations;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.ProtoFields;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** Remembers successful requests, so that a retry gets the first result and changes nothing. */
public final class IdempotencyStore {
  /** A request id belongs to its actor. */
  public record RequestKey(String actorId, String requestId) {}

  /** The response is null if it is too long to be fetched for a whole group, or has been purged. */
  public record StoredResponse(
      ByteString digest, List<String> scopeIds, @Nullable ByteString response) {}

  // The limit keeps the planner to one look-up by primary key for each request.
  private static final String FIND =
      """
      select given.actor_id, given.request_id, digest, scope_ids::text[],
        case when octet_length(response) <= 16384 then response end
      from %s,
        lateral (select digest, scope_ids, response from requests
          where workspace_id = ?::uuid and actor_id = given.actor_id::uuid
            and request_id = given.request_id limit 1) found"""
          .formatted(Sql.given("actor_id", "request_id"));

  private static final String REMEMBER =
      """
      insert into requests (workspace_id, actor_id, request_id, digest, scope_ids, response, time)
      select ?::uuid, actor_id::uuid, request_id, digest, scope_ids::uuid[], response,
        ?::timestamptz
      from %s"""
          .formatted(
              Sql.given("actor_id", "request_id", "digest bytea", "scope_ids", "response bytea"));

  private static final int DIGEST_BYTES = 16;

  private IdempotencyStore() {}

  /** Digests a request's content. Secrets are left out, since a quick hash gives them away. */
  public static ByteString digest(Message request) {
    Message content = request;
    for (FieldDescriptor field : ProtoFields.of(request)) {
      if (field.getOptions().getDebugRedact()) {
        content = content.toBuilder().clearField(field).build();
      }
    }
    byte[] hash =
        Hashing.sha256()
            .newHasher()
            .putString(request.getDescriptorForType().getFullName(), UTF_8)
            .putBytes(inFixedOrder(content))
            .hash()
            .asBytes();
    return ByteString.copyFrom(hash, 0, DIGEST_BYTES);
  }

  /** Some clients write a map in another order each time. */
  private static byte[] inFixedOrder(Message content) {
    byte[] bytes = new byte[content.getSerializedSize()];
    CodedOutputStream output = CodedOutputStream.newInstance(bytes);
    output.useDeterministicSerialization();
    try {
      content.writeTo(output);
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return bytes;
  }

  public static void find(
      Pipeline pipeline,
      String workspaceId,
      List<RequestKey> keys,
      Map<RequestKey, StoredResponse> found) {
    if (keys.isEmpty()) {
      return;
    }
    pipeline.query(
        FIND,
        row -> {
          byte[] response = row.getBytes(5);
          found.put(
              new RequestKey(row.getString(1), row.getString(2)),
              new StoredResponse(
                  ByteString.copyFrom(row.getBytes(3)),
                  List.of((String[]) row.getArray(4).getArray()),
                  response == null ? null : UnsafeByteOperations.unsafeWrap(response)));
        },
        keys.stream().map(RequestKey::actorId).toArray(String[]::new),
        keys.stream().map(RequestKey::requestId).toArray(String[]::new),
        workspaceId);
  }

  public static void remember(
      Pipeline pipeline,
      String workspaceId,
      Instant time,
      Map<RequestKey, StoredResponse> requests) {
    if (requests.isEmpty()) {
      return;
    }
    Collection<StoredResponse> values = requests.values();
    pipeline.add(
        REMEMBER,
        workspaceId,
        time.toString(),
        requests.keySet().stream().map(RequestKey::actorId).toArray(String[]::new),
        requests.keySet().stream().map(RequestKey::requestId).toArray(String[]::new),
        values.stream().map(value -> value.digest().toByteArray()).toArray(byte[][]::new),
        values.stream()
            .map(value -> "{" + String.join(",", value.scopeIds()) + "}")
            .toArray(String[]::new),
        values.stream()
            .map(value -> requireNonNull(value.response()).toByteArray())
            .toArray(byte[][]::new));
  }

  /** Returns null once what the response described has been purged. */
  public static @Nullable ByteString findResponse(
      DSLContext sql, String workspaceId, RequestKey key) {
    byte[] response =
        sql.select(REQUESTS.RESPONSE)
            .from(REQUESTS)
            .where(row(workspaceId, key))
            .fetchOne(REQUESTS.RESPONSE);
    return response == null ? null : UnsafeByteOperations.unsafeWrap(response);
  }

  /** Forgets what a request returned, but not that it was applied. */
  public static void forgetResponse(DSLContext sql, String workspaceId, RequestKey key) {
    sql.update(REQUESTS).setNull(REQUESTS.RESPONSE).where(row(workspaceId, key)).execute();
  }

  private static Condition row(String workspaceId, RequestKey key) {
    return DSL.and(
        REQUESTS.WORKSPACE_ID.eq(workspaceId),
        REQUESTS.ACTOR_ID.eq(key.actorId()),
        REQUESTS.REQUEST_ID.eq(key.requestId()));
  }

  public static RequestKey keyOf(String memberId, String requestId) {
    return new RequestKey(memberId.isEmpty() ? Ids.NONE : memberId, requestId);
  }
}
