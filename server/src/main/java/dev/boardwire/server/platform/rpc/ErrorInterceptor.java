package dev.boardwire.server.platform.rpc;

import com.google.common.base.Throwables;
import com.google.protobuf.Any;
import com.google.rpc.BadRequest;
import com.google.rpc.ErrorInfo;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.ErrorReason;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one place where failures become statuses. Only a refusal's words reach the caller. */
final class ErrorInterceptor implements ServerInterceptor {
  private static final Logger log = LoggerFactory.getLogger(ErrorInterceptor.class);
  private static final String DOMAIN = "boardwire.dev";

  // Statuses travel in trailers, of which clients take 8 KiB, and escaping multiplies their size.
  private static final int MESSAGE_CHARACTERS = 300;
  private static final int CAUSE_CHARACTERS = 100;

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> original, Metadata headers, ServerCallHandler<Q, R> next) {
    MappingCall<Q, R> call = new MappingCall<>(original);
    try {
      return new SimpleForwardingServerCallListener<>(next.startCall(call, headers)) {
        @Override
        public void onMessage(Q request) {
          call.guard(() -> super.onMessage(request));
        }

        @Override
        public void onHalfClose() {
          call.guard(super::onHalfClose);
        }
      };
    } catch (RuntimeException failure) {
      call.fail(failure);
      return new ServerCall.Listener<>() {};
    }
  }

  private static final class MappingCall<Q, R> extends SimpleForwardingServerCall<Q, R> {
    private final AtomicBoolean closed = new AtomicBoolean();

    MappingCall(ServerCall<Q, R> call) {
      super(call);
    }

    void guard(Runnable step) {
      try {
        if (!closed.get()) {
          step.run();
        }
      } catch (RuntimeException failure) {
        fail(failure);
      }
    }

    void fail(Throwable failure) {
      close(Status.fromThrowable(failure), new Metadata());
    }

    @Override
    public void close(Status status, Metadata trailers) {
      if (closed.getAndSet(true)) {
        return;
      }
      if (status.getCode() == Status.Code.UNKNOWN && status.getCause() != null) {
        StatusRuntimeException mapped =
            toStatus(toRefusal(status.getCause(), getMethodDescriptor().getFullMethodName()));
        super.close(mapped.getStatus(), mapped.getTrailers());
      } else {
        super.close(status, trailers);
      }
    }
  }

  private static Refusal toRefusal(Throwable failure, String method) {
    Throwable root = Throwables.getRootCause(failure);
    if (root instanceof Refusal refusal) {
      return refusal;
    }
    if (Sql.isOutage(failure)) {
      log.warn("{} could not use the database: {}", method, root.getMessage());
      return Refusal.unavailable("The server cannot reach its database just now");
    }
    String incident = Ids.next();
    log.error("{} failed, incident {}", method, incident, failure);
    return new Refusal(
        ErrorReason.ERROR_REASON_INTERNAL,
        "The server failed. Its log has the details, under incident " + incident);
  }

  private static StatusRuntimeException toStatus(Refusal refusal) {
    String reason = refusal.reason().name().substring("ERROR_REASON_".length());
    var status =
        com.google.rpc.Status.newBuilder()
            .setCode(codeOf(refusal.reason()).value())
            .setMessage(Texts.cut(String.valueOf(refusal.getMessage()), MESSAGE_CHARACTERS))
            .addDetails(
                Any.pack(ErrorInfo.newBuilder().setDomain(DOMAIN).setReason(reason).build()));
    if (!refusal.violations().isEmpty()) {
      BadRequest.Builder fields = BadRequest.newBuilder();
      refusal
          .violations()
          .forEach(
              (field, cause) ->
                  fields
                      .addFieldViolationsBuilder()
                      .setField(field)
                      .setDescription(Texts.cut(cause, CAUSE_CHARACTERS)));
      status.addDetails(Any.pack(fields.build()));
    }
    return StatusProto.toStatusRuntimeException(status.build());
  }

  private static Status.Code codeOf(ErrorReason reason) {
    return switch (reason) {
      case ERROR_REASON_INVALID_ARGUMENT,
          ERROR_REASON_LIMIT_EXCEEDED,
          ERROR_REASON_INVALID_FILE,
          ERROR_REASON_REQUEST_ID_REUSED ->
          Status.Code.INVALID_ARGUMENT;
      case ERROR_REASON_INVALID_TOKEN, ERROR_REASON_TOKEN_EXPIRED, ERROR_REASON_WRONG_CREDENTIALS ->
          Status.Code.UNAUTHENTICATED;
      case ERROR_REASON_PERMISSION_DENIED, ERROR_REASON_REGISTRATION_CLOSED ->
          Status.Code.PERMISSION_DENIED;
      case ERROR_REASON_NOT_FOUND -> Status.Code.NOT_FOUND;
      case ERROR_REASON_ALREADY_EXISTS -> Status.Code.ALREADY_EXISTS;
      case ERROR_REASON_STALE_VERSION -> Status.Code.ABORTED;
      case ERROR_REASON_LANE_FULL,
          ERROR_REASON_LANE_ARCHIVED,
          ERROR_REASON_PARENT_DELETED,
          ERROR_REASON_LAST_ADMIN ->
          Status.Code.FAILED_PRECONDITION;
      case ERROR_REASON_HISTORY_EXPIRED -> Status.Code.OUT_OF_RANGE;
      case ERROR_REASON_OVERLOADED -> Status.Code.RESOURCE_EXHAUSTED;
      case ERROR_REASON_UNAVAILABLE -> Status.Code.UNAVAILABLE;
      case ERROR_REASON_INTERNAL, ERROR_REASON_UNSPECIFIED, UNRECOGNIZED -> Status.Code.INTERNAL;
    };
  }
}
