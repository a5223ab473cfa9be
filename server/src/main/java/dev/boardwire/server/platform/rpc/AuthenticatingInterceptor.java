package dev.boardwire.server.platform.rpc;

import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Permission;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Identifies the caller, and refuses any RPC that declares no permission. */
final class AuthenticatingInterceptor implements ServerInterceptor {
  private static final Metadata.Key<String> AUTHORIZATION =
      Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);

  private final Authenticator authenticator;
  private final Map<String, Rpc> rpcs = new ConcurrentHashMap<>();

  AuthenticatingInterceptor(Authenticator authenticator) {
    this.authenticator = authenticator;
  }

  static String tokenIn(Metadata headers) {
    return Authenticator.tokenIn(headers.get(AUTHORIZATION));
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    MethodDescriptor<Q, R> method = call.getMethodDescriptor();
    Rpc rpc = rpcs.computeIfAbsent(method.getFullMethodName(), name -> Rpc.of(method));
    Context context = Context.current().withValue(Caller.KEY, identify(rpc, tokenIn(headers)));
    return Contexts.interceptCall(context, call, headers, next);
  }

  private Caller identify(Rpc rpc, String token) {
    if (rpc.permission() == Permission.PERMISSION_UNSPECIFIED) {
      throw Refusal.denied("This RPC declares no permission, so nobody may call it");
    }
    if (rpc.permission() == Permission.PERMISSION_ANONYMOUS) {
      // No workspace has this id, so nothing can be done until the handler vouches for someone.
      return new Caller(Ids.NONE, "", Ids.NONE, Instant.MAX, rpc);
    }
    if (token.isEmpty()) {
      throw Refusal.noToken();
    }
    return authenticator.authenticate(token, rpc);
  }
}
