package dev.boardwire.server.messaging.log;

import com.google.protobuf.ByteString;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.WayIn;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A message on its way into the log, or among the dead letters.
 *
 * @param mayBeRepeat whether its id is the sender's, and so has to be looked up
 * @param fault why it is bad, if it is
 */
public record IncomingMessage(
    WayIn ingress,
    String id,
    boolean mayBeRepeat,
    String topic,
    ByteString body,
    long replayOf,
    @Nullable Refusal fault) {
  private static final ByteString BYTE_ORDER_MARK = ByteString.copyFromUtf8("\uFEFF");
  private static final Set<String> KEYS = Set.of("topic", "id");
  private static final Set<String> KEYS_WITH_WRAPPER = Set.of("topic", "id", "message");

  /** The number of leading bytes that is enough to validate a message. */
  public static final int JUDGED_BYTES = Limits.MESSAGE_BYTES + BYTE_ORDER_MARK.size() + 1;

  /** Reads a message. The key is its id if it has none itself, and may be empty. */
  public static IncomingMessage read(WayIn ingress, ByteString given, String key) {
    ByteString body = withoutMark(given);
    try {
      requireShort(body);
      return of(ingress, body, skim(body, KEYS), key);
    } catch (Refusal fault) {
      return bad(ingress, body, fault);
    }
  }

  /** Reads a message, or an object whose "message" is the message as a string. */
  public static IncomingMessage unwrap(WayIn ingress, ByteString given, String key) {
    ByteString body = withoutMark(given);
    try {
      ObjectNode members = skim(body, KEYS_WITH_WRAPPER);
      if (members.has("topic") || !members.has("message")) {
        requireShort(body);
        return of(ingress, body, members, key);
      }
      JsonNode inner = members.path("message");
      if (!inner.isString() || !Texts.isStorable(inner.stringValue())) {
        throw Refusal.invalid("message", "must be a string of JSON. Or send the message by itself");
      }
      return read(ingress, ByteString.copyFromUtf8(inner.stringValue()), key);
    } catch (Refusal fault) {
      return bad(ingress, body, fault);
    }
  }

  public static IncomingMessage bad(WayIn ingress, ByteString body, Refusal fault) {
    ByteString start = body.substring(0, Math.min(body.size(), Limits.DEAD_LETTER_BYTES));
    return new IncomingMessage(
        ingress, "", false, "", ByteString.copyFrom(start.asReadOnlyByteBuffer()), 0, fault);
  }

  /** Returns a message that the server has written, which is not validated. */
  public static IncomingMessage own(WayIn ingress, String id, String topic, ByteString body) {
    return new IncomingMessage(ingress, id, true, topic, body, 0, null);
  }

  static IncomingMessage replayOf(StoredMessage original, String id) {
    return new IncomingMessage(
        original.getWayIn(),
        id,
        true,
        original.getTopic(),
        original.getJsonBytes(),
        original.getPosition(),
        null);
  }

  private static ByteString withoutMark(ByteString body) {
    return body.startsWith(BYTE_ORDER_MARK) ? body.substring(BYTE_ORDER_MARK.size()) : body;
  }

  private static void requireShort(ByteString body) {
    if (body.size() > Limits.MESSAGE_BYTES) {
      throw Refusal.tooLarge(
          "message", "must be at most " + Limits.MESSAGE_BYTES / Limits.MEBIBYTE + " MiB");
    }
  }

  private static ObjectNode skim(ByteString body, Set<String> keys) {
    if (!body.isValidUtf8()) {
      throw Refusal.invalid("message", "is not UTF-8");
    }
    return Json.skim("message", body.toStringUtf8(), keys);
  }

  private static IncomingMessage of(
      WayIn ingress, ByteString body, ObjectNode members, String key) {
    if (!members.path("topic").isString()) {
      throw Refusal.invalid("topic", members.has("topic") ? "must be a string" : "is required");
    }
    String topic = members.path("topic").stringValue();
    Topics.check("topic", topic);
    String ownId = members.hasNonNull("id") ? Json.toWords(members.path("id")) : "";
    String id = ownId.isEmpty() ? key : ownId;
    String field =
        !ownId.isEmpty() ? "id" : ingress == WayIn.WAY_IN_GRPC ? "request_id" : "Idempotency-Key";
    if (id.codePointCount(0, id.length()) > Limits.MESSAGE_ID_CHARACTERS) {
      throw Refusal.tooLarge(
          field, "must be at most " + Limits.MESSAGE_ID_CHARACTERS + " characters");
    }
    if (!Texts.isStorable(id)) {
      throw Refusal.invalid(
          field, "must not contain the NUL character, or half of a surrogate pair");
    }
    return new IncomingMessage(
        ingress, id.isEmpty() ? Ids.next() : id, !id.isEmpty(), topic, body, 0, null);
  }

  int bytes() {
    // Even an empty one takes memory while it waits.
    return body.size() + Limits.KIBIBYTE;
  }
}
