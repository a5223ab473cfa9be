package dev.boardwire.server.platform.http;

import com.linecorp.armeria.server.ServiceRequestContext;
import dev.boardwire.server.platform.rpc.ClientConnection;
import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;

/**
 * Makes a call on the HTTP port what one on the gRPC port is, in the ways that handlers rely on.
 */
final class HttpCallAdapter implements ServerInterceptor {
  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {

    ServiceRequestContext exchange = ServiceRequestContext.current();
    Attributes peer = peerOf(exchange);
    ServerCall<Q, R> addressed =
        new SimpleForwardingServerCall<>(call) {
          @Override
          public Attributes getAttributes() {
            return peer;
          }
        };
    // Presence, waits and queued writes end when their context is cancelled.
    Context.CancellableContext context = Context.current().withCancellation();
    return new SimpleForwardingServerCallListener<>(
        Contexts.interceptCall(context, addressed, headers, next)) {
      @Override
      @SuppressWarnings("unchecked") // Only interceptors see a refusal, and they take any object.
      public void onMessage(Q request) {
        super.onMessage(request instanceof RpcJson.Unparsed json ? (Q) json.parse() : request);
      }

      @Override
      public void onCancel() {
        context.close();
        super.onCancel();
      }

      /** The library says so as soon as the call is closed, with its reply still unsent. */
      @Override
      @SuppressWarnings("FutureReturnValueIgnored") // The handler has nothing left to fail.
      public void onComplete() {
        context.close();
        exchange.log().whenComplete().thenRun(super::onComplete);
      }
    };
  }

  /** Rate limits go by the address. */
  static Attributes peerOf(ServiceRequestContext exchange) {
    return Attributes.newBuilder()
        .set(Grpc.TRANSPORT_ATTR_REMOTE_ADDR, exchange.remoteAddress())
        .set(ClientConnection.KEY, BufferAccounting.connectionOf(exchange))
        .build();
  }
}
