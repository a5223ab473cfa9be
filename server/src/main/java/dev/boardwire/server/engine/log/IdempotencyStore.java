package dev.boardwire.server.engine.log;

import static dev.boardwire.server.platform.schema.Tables.REQUESTS;
import static java.nio.charset.StandardCharsets.UTF_8;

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
import java.util.Set;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** Remembers successful requests, so that a retry gets the first result and changes nothing. */
public final class IdempotencyStore {
  /** A request id belongs to its actor. */
  public record RequestKey(String actorId, String requestId) {}

  /** The response is null if it is too long to be fetched for a whole group, or has been purged. */
  public record StoredResponse(
      ByteString digest, List<String> scopeIds, @Nullable ByteString response) {}

  /** A request that has just succeeded. */
  public record AppliedRequest(ByteString digest, List<String> scopeIds, Message response) {
    public StoredResponse stored() {
      return new StoredResponse(digest, scopeIds, response.toByteString());
    }
  }

  // The limit keeps the planner to one look-up by primary key for each request.
  private static final String FIND =
      """
      select given.actor_id, given.request_id, digest, scope_ids::text[],
        case when part_ids is null and octet_length(response) <= 16384 then response end
      from %s,
        lateral (select digest, scope_ids, response, part_ids from requests
          where workspace_id = ?::uuid and actor_id = given.actor_id::uuid
            and request_id = given.request_id limit 1) found"""
          .formatted(Sql.given("actor_id", "request_id"));

  private static final String REMEMBER =
      """
      insert into requests (workspace_id, actor_id, request_id, digest, scope_ids, response, part_ids, part_offsets, time)
      select ?::uuid, actor_id::uuid, request_id, digest, scope_ids::uuid[], response,
        part_ids::uuid[], part_offsets::int[], ?::timestamptz
      from %s"""
          .formatted(
              Sql.given(
                  "actor_id",
                  "request_id",
                  "digest bytea",
                  "scope_ids",
                  "response bytea",
                  "part_ids",
                  "part_offsets"));

  private static final Field<byte[]> RESPONSE =
      LogParts.whole(
          REQUESTS.WORKSPACE_ID, REQUESTS.RESPONSE, REQUESTS.PART_IDS, REQUESTS.PART_OFFSETS);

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

  /**
   * Adds the statement that stores responses. Those share the parts that the log has, by their ids.
   */
  public static void remember(
      Pipeline pipeline,
      String workspaceId,
      Instant time,
      Map<RequestKey, AppliedRequest> requests,
      Set<String> partIds) {
    if (requests.isEmpty()) {
      return;
    }
    Collection<AppliedRequest> values = requests.values();
    List<SplitMessage> responses =
        values.stream()
            .map(AppliedRequest::response)
            .map(
                response ->
                    SplitMessage.of(
                        response.getDescriptorForType(),
                        response.toByteString(),
                        partIds::contains))
            .toList();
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
        responses.stream().map(response -> response.rest().toByteArray()).toArray(byte[][]::new),
        responses.stream().map(SplitMessage::idArray).toArray(String[]::new),
        responses.stream().map(SplitMessage::offsetArray).toArray(String[]::new));
  }

  /** Returns null once what the response described has been purged. */
  public static @Nullable ByteString findResponse(
      DSLContext sql, String workspaceId, RequestKey key) {
    byte[] response =
        sql.select(RESPONSE).from(REQUESTS).where(row(workspaceId, key)).fetchOne(RESPONSE);
    return response == null ? null : UnsafeByteOperations.unsafeWrap(response);
  }

  /** Forgets what a request returned, but not that it was applied. */
  public static void forgetResponse(DSLContext sql, String workspaceId, RequestKey key) {
    sql.update(REQUESTS).setNull(REQUESTS.RESPONSE).where(row(workspaceId, key)).execute();
  }

  /** Stores a response whole, so that it outlasts the entry whose parts it shares. */
  public static void detachResponse(DSLContext sql, String workspaceId, RequestKey key) {
    sql.update(REQUESTS)
        .set(REQUESTS.RESPONSE, RESPONSE)
        .setNull(REQUESTS.PART_IDS)
        .setNull(REQUESTS.PART_OFFSETS)
        .where(row(workspaceId, key), REQUESTS.PART_IDS.isNotNull())
        .execute();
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

  /** Returns the key of the request that made an entry. */
  public static RequestKey keyOf(LogEntry entry) {
    return keyOf(entry.change().getActorId(), entry.change().getRequestId());
  }
}
