package dev.boardwire.server.messaging.log;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.JsonReplies;
import dev.boardwire.v1.PublishResponse;
import dev.boardwire.v1.PublishStreamResponse;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What has become of a message, durably: it is in the log or, with a fault, a dead letter. */
public record AppendResult(PublishResponse stored, @Nullable Refusal fault) {
  static AppendResult stored(String id, long position, boolean isDuplicate) {
    return new AppendResult(
        PublishResponse.newBuilder()
            .setId(id)
            .setPosition(position)
            .setDuplicate(isDuplicate)
            .build(),
        null);
  }

  static AppendResult refused(Refusal fault) {
    return new AppendResult(PublishResponse.getDefaultInstance(), fault);
  }

  @CanIgnoreReturnValue
  public PublishResponse orThrow() {
    if (fault != null) {
      throw fault;
    }
    return stored;
  }

  public JsonNode toJson() {
    if (fault != null) {
      return JsonReplies.failure(String.valueOf(fault.getMessage()));
    }
    ObjectNode json = Json.object().put("success", true).put("id", stored.getId());
    return stored.getDuplicate() ? json.put("duplicate", true) : json;
  }

  PublishStreamResponse toResponse() {
    PublishStreamResponse.Builder response = PublishStreamResponse.newBuilder();
    if (fault == null) {
      response.setStored(stored);
    } else {
      response
          .getRefusedBuilder()
          .setReason(fault.reason())
          .setDetail(String.valueOf(fault.getMessage()));
    }
    return response.build();
  }
}
