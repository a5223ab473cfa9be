package dev.boardwire.client;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;

/** Fills in requests of any type. */
final class Requests {
  private Requests() {}

  /** Gives a request an id, if it takes one and has none. Every try must send the result. */
  static <Q extends Message> Q identified(Q request) {
    FieldDescriptor id = request.getDescriptorForType().findFieldByName("request_id");
    return id == null || request.hasField(id)
        ? request
        : with(request, id.getName(), Transport.newRequestId());
  }

  @SuppressWarnings("unchecked") // A message's builder builds that message.
  static <Q extends Message> Q with(Q request, String field, Object value) {
    return (Q)
        request.toBuilder()
            .setField(request.getDescriptorForType().findFieldByName(field), value)
            .build();
  }
}
