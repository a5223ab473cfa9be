package dev.boardwire.server.platform.rpc;

import dev.boardwire.server.platform.telemetry.CallRecord;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import java.util.concurrent.atomic.AtomicBoolean;

/** Ends each failed call with the status and details of its {@link ErrorMapper refusal}. */
final class ErrorInterceptor implements ServerInterceptor {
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
    private final CallRecord record = RecordingInterceptor.current();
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
        Metadata details = new Metadata();
        super.close(
            Statuses.of(ErrorMapper.toRefusal(status.getCause(), record), details), details);
      } else {
        super.close(status, trailers);
      }
    }
  }
}
