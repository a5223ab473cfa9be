package dev.boardwire.server.platform.brokers;

import com.google.protobuf.ByteString;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import java.util.List;
import tools.jackson.databind.node.ObjectNode;

/** Keeps what the server itself publishes within what NATS takes by default. */
public final class PayloadTrimmer {
  /** NATS counts the headers too. */
  private static final int MAX_BYTES = Limits.MESSAGE_BYTES - Limits.KIBIBYTE;

  private PayloadTrimmer() {}

  /**
   * Writes a message. If it is too long, the part is marked "truncated" and loses these members.
   */
  public static ByteString write(ObjectNode message, ObjectNode part, String... dispensable) {
    ByteString whole = ByteString.copyFromUtf8(Json.write(message));
    if (whole.size() <= MAX_BYTES) {
      return whole;
    }
    part.remove(List.of(dispensable)).put("truncated", true);
    return ByteString.copyFromUtf8(Json.write(message));
  }
}
