package dev.boardwire.client;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import java.time.Duration;
import java.util.function.Supplier;

/** Fills in requests of any type. */
final class Requests {
  private Requests() {}

  /** Gives a request an id, if it takes one and has none. Every try must send the result. */
  static <Q extends Message> Q identified(Q request) {
    return withDefault(request, "request_id", Transport::newRequestId);
  }

  /** Sets a field, if the request has one of that name which is not set. */
  static <Q extends Message> Q withDefault(Q request, String name, Supplier<String> value) {
    FieldDescriptor field = request.getDescriptorForType().findFieldByName(name);
    return field == null || request.hasField(field) ? request : with(request, name, value.get());
  }

  @SuppressWarnings("unchecked") // A message's builder builds that message.
  static <Q extends Message> Q with(Q request, String field, Object value) {
    return (Q)
        request.toBuilder()
            .setField(request.getDescriptorForType().findFieldByName(field), value)
            .build();
  }

  static com.google.protobuf.Duration durationOf(Duration time) {
    return com.google.protobuf.Duration.newBuilder()
        .setSeconds(time.getSeconds())
        .setNanos(time.getNano())
        .build();
  }
}
