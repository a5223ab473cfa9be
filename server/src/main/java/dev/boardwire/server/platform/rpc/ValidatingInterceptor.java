package dev.boardwire.server.platform.rpc;

import com.google.protobuf.Message;
import dev.boardwire.server.platform.Refusal;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;

/** Checks every request before its handler sees it. */
final class ValidatingInterceptor implements ServerInterceptor {
  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    return new SimpleForwardingServerCallListener<>(next.startCall(call, headers)) {
      @Override
      public void onMessage(Q request) {
        if (request instanceof Refusal unreadable) {
          throw unreadable;
        }
        MessageValidator.check((Message) request);
        super.onMessage(request);
      }
    };
  }
}
