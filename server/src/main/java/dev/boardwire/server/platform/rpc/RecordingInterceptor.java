package dev.boardwire.server.platform.rpc;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Strings;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.telemetry.CallRecord;
import dev.boardwire.server.platform.telemetry.Telemetry;
import io.grpc.Context;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;

/** Keeps a {@link CallRecord} of each call, however that ends. */
final class RecordingInterceptor implements ServerInterceptor {
  private static final Context.Key<CallRecord> RECORD = Context.key("boardwire-call");

  private final Telemetry telemetry;

  RecordingInterceptor(Telemetry telemetry) {
    this.telemetry = telemetry;
  }

  /** Returns the record of the call that an inner interceptor is starting. */
  static CallRecord current() {
    return requireNonNull(RECORD.get());
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    MethodDescriptor<Q, R> method = call.getMethodDescriptor();
    CallRecord record =
        telemetry.begin(
            method.getFullMethodName(),
            method.getType() != MethodDescriptor.MethodType.UNARY,
            name -> Strings.nullToEmpty(headers.get(AdmissionInterceptor.keyOf(name))));
    ServerCall<Q, R> recorded =
        new SimpleForwardingServerCall<>(call) {
          @Override
          public void close(Status status, Metadata trailers) {
            record.end(status.getCode().name());
            super.close(status, trailers);
          }
        };
    Context context = Context.current().withValue(RECORD, record);
    Context previous = context.attach();
    try {
      return listening(record, next.startCall(recorded, headers));
    } finally {
      context.detach(previous);
    }
  }

  private static <Q> ServerCall.Listener<Q> listening(
      CallRecord record, ServerCall.Listener<Q> listener) {
    return new SimpleForwardingServerCallListener<>(listener) {
      @Override
      public void onMessage(Q request) {
        if (request instanceof Message message) {
          record.setRequestId(CommonField.REQUEST_ID.text(message));
        }
        super.onMessage(request);
      }

      @Override
      public void onCancel() {
        record.end(Status.Code.CANCELLED.name());
        super.onCancel();
      }

      @Override
      public void onComplete() {
        // The transport has closed the call by itself, unless it has ended already.
        record.end(Status.Code.CANCELLED.name());
        super.onComplete();
      }
    };
  }
}
