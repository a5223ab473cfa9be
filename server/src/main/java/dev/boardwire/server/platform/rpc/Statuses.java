package dev.boardwire.server.platform.rpc;

import com.google.protobuf.Any;
import com.google.protobuf.Message;
import com.google.rpc.BadRequest;
import com.google.rpc.ErrorInfo;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.protobuf.ProtoUtils;
import java.util.stream.Stream;

/**
 * Puts refusals into gRPC's form. The library's own way builds an exception, whose stack trace
 * would be the dearest part of turning a call away.
 */
public final class Statuses {
  public static final Metadata.Key<com.google.rpc.Status> DETAILS =
      Metadata.Key.of(
          "grpc-status-details-bin",
          ProtoUtils.metadataMarshaller(com.google.rpc.Status.getDefaultInstance()));

  private static final String DOMAIN = "boardwire.dev";

  // Statuses travel in trailers, of which clients take 8 KiB, and escaping multiplies their size.
  private static final int MESSAGE_CHARACTERS = 300;
  private static final int CAUSE_CHARACTERS = 100;
  private static final int REPORTED_FIELDS = 5;

  private Statuses() {}

  /** Returns a refusal's status, and adds its details to the trailers. */
  public static Status of(Refusal refusal, Metadata trailers, Message... moreDetails) {
    Status.Code code = ErrorMapper.codeOf(refusal.reason());
    String message = Texts.cut(String.valueOf(refusal.getMessage()), MESSAGE_CHARACTERS);
    String reason = Enums.nameOf(refusal.reason());
    var details =
        com.google.rpc.Status.newBuilder()
            .setCode(code.value())
            .setMessage(message)
            .addDetails(
                Any.pack(
                    ErrorInfo.newBuilder()
                        .setDomain(DOMAIN)
                        .setReason(reason)
                        .putAllMetadata(refusal.metadata())
                        .build()));
    if (!refusal.violations().isEmpty()) {
      details.addDetails(Any.pack(violationsOf(refusal)));
    }
    Stream.of(moreDetails).map(Any::pack).forEach(details::addDetails);
    trailers.put(DETAILS, details.build());
    return code.toStatus().withDescription(message);
  }

  private static BadRequest violationsOf(Refusal refusal) {
    BadRequest.Builder fields = BadRequest.newBuilder();
    refusal.violations().entrySet().stream()
        .limit(REPORTED_FIELDS)
        .forEach(
            violation ->
                fields
                    .addFieldViolationsBuilder()
                    .setField(Texts.cut(violation.getKey(), CAUSE_CHARACTERS))
                    .setDescription(Texts.cut(violation.getValue(), CAUSE_CHARACTERS)));
    return fields.build();
  }
}
