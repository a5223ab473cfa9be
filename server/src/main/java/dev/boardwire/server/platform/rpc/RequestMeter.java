package dev.boardwire.server.platform.rpc;

import static java.util.Objects.requireNonNull;

import io.grpc.Context;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.ServerCall;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import org.jspecify.annotations.Nullable;

/** Counts one call's request against a {@link BufferBudget} while it arrives on the gRPC port. */
final class RequestMeter extends ServerStreamTracer {
  private static final Context.Key<RequestMeter> KEY = Context.key("boardwire-request-meter");

  private final BufferBudget budget;
  private BufferBudget.@Nullable BufferShare share;
  private @Nullable BudgetedCall<?, ?> call;
  private boolean isStream;
  private boolean hasRoom = true;
  private boolean hasArrived;

  RequestMeter(BufferBudget budget) {
    this.budget = budget;
  }

  /**
   * Lets the meter of the current call, if it has one, refuse it and hear that its request is
   * whole.
   */
  static <Q> ServerCall.Listener<Q> watch(
      BudgetedCall<Q, ?> call, ServerCall.Listener<Q> listener) {
    RequestMeter meter = KEY.get();
    if (meter == null) {
      return listener;
    }
    meter.attach(call);
    return new SimpleForwardingServerCallListener<>(listener) {
      @Override
      public void onHalfClose() {
        meter.finish();
        super.onHalfClose();
      }
    };
  }

  @Override
  public Context filterContext(Context context) {
    return context.withValue(KEY, this);
  }

  @Override
  public synchronized void serverCallStarted(ServerCallInfo<?, ?> info) {
    share = budget.newShare(requireNonNull(info.getAttributes().get(ClientConnection.KEY)));
    // A client's stream may rest between messages for as long as it likes.
    isStream = !info.getMethodDescriptor().getType().clientSendsOneMessage();
    if (!isStream) {
      inboundWireSize(BufferBudgets.CALL_BYTES);
    }
  }

  @Override
  public synchronized void inboundWireSize(long bytes) {
    if (share != null && !hasArrived && !share.hold(bytes)) {
      hasRoom = false;
    }
    refuseIfFull();
  }

  private synchronized void attach(BudgetedCall<?, ?> started) {
    call = started;
    refuseIfFull();
  }

  private void refuseIfFull() {
    if (!hasRoom && call != null) {
      call.refuse(BufferBudgets.tooManyRequests());
    }
  }

  @Override
  public synchronized void inboundMessageRead(int number, long wireSize, long uncompressedSize) {
    if (isStream && share != null) {
      share.release();
    }
  }

  private synchronized void finish() {
    hasArrived = true;
    if (share != null) {
      share.release();
    }
  }

  @Override
  public void streamClosed(Status status) {
    finish();
  }
}
