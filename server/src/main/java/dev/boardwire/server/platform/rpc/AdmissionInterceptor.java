package dev.boardwire.server.platform.rpc;

import static java.util.Objects.requireNonNull;

import com.google.rpc.RetryInfo;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.limits.RateAllowance;
import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.telemetry.CallRecord;
import dev.boardwire.v1.Permission;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.ForwardingServerCall;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Identifies the caller and counts the call. It refuses any RPC that declares no permission, and a
 * command for which there is no room.
 */
final class AdmissionInterceptor implements ServerInterceptor {
  private static final Map<String, Metadata.Key<String>> KEYS = new ConcurrentHashMap<>();
  private static final Metadata.Key<String> AUTHORIZATION = keyOf("authorization");

  private final Authenticator authenticator;
  private final RateLimiter limits;
  private final CommandQueue commands;
  private final Map<String, RpcInfo> rpcs = new ConcurrentHashMap<>();

  AdmissionInterceptor(Authenticator authenticator, RateLimiter limits, CommandQueue commands) {
    this.authenticator = authenticator;
    this.limits = limits;
    this.commands = commands;
  }

  static Metadata.Key<String> keyOf(String name) {
    return KEYS.computeIfAbsent(
        name, unknown -> Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER));
  }

  /** Tells whether admitting a call would wait for the database or for Redis. */
  boolean blocks(Metadata headers) {
    return limits.blocks()
        || !authenticator.remembers(Authenticator.tokenIn(headers.get(AUTHORIZATION)));
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    MethodDescriptor<Q, R> method = call.getMethodDescriptor();
    RpcInfo rpc = rpcs.computeIfAbsent(method.getFullMethodName(), name -> RpcInfo.of(method));
    CallRecord record = RecordingInterceptor.current();
    Caller caller;
    try {
      caller = identify(rpc, Authenticator.tokenIn(headers.get(AUTHORIZATION)));
    } catch (RuntimeException failure) {
      Optional<RateAllowance> quota =
          failure instanceof Refusal ? countAnonymous("", call, headers) : Optional.empty();
      return refuse(call, quota, ErrorMapper.toRefusal(failure, record));
    }
    record.setCaller(caller.workspaceId(), caller.memberId());
    // Before the count, which may need Redis, and which the caller has had nothing for.
    Optional<Refusal> overload =
        rpc.isCommand() ? commands.refusalFor(caller.workspaceId()) : Optional.empty();
    if (overload.isPresent()) {
      return refuse(call, Optional.empty(), overload.get());
    }
    // A bundle's writes are each counted as they are let in.
    Optional<RateAllowance> quota =
        rpc.name().equals(Bundles.RPC)
            ? Optional.empty()
            : limits.isStranger(caller.memberId(), caller.expireTime())
                ? countAnonymous(rpc.name(), call, headers)
                : limits.takeFor(caller.memberId(), caller.rpc().name(), caller.rpc().isWrite());
    if (quota.filter(RateAllowance::isRefused).isPresent()) {
      return refuse(call, quota, quota.get().toRefusal());
    }
    return Contexts.interceptCall(
        Context.current().withValue(Caller.KEY, caller), telling(call, quota), headers, next);
  }

  private Caller identify(RpcInfo rpc, String token) {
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

  private Optional<RateAllowance> countAnonymous(
      String method, ServerCall<?, ?> call, Metadata headers) {
    var peer =
        (InetSocketAddress)
            requireNonNull(call.getAttributes().get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR));
    return limits.takeAnonymous(
        method,
        peer.getAddress(),
        Objects.requireNonNullElse(headers.getAll(keyOf("x-forwarded-for")), List.<String>of()));
  }

  /** A limit that has been reached is the answer, whatever else is wrong. */
  private static <Q, R> ServerCall.Listener<Q> refuse(
      ServerCall<Q, R> call, Optional<RateAllowance> quota, Refusal refusal) {
    Metadata trailers = new Metadata();
    Status status =
        quota
            .filter(RateAllowance::isRefused)
            .map(spent -> Statuses.of(spent.toRefusal(), trailers, retryInfoOf(spent)))
            .orElseGet(() -> Statuses.of(refusal, trailers));
    telling(call, quota).close(status, trailers);
    return new ServerCall.Listener<>() {};
  }

  private static RetryInfo retryInfoOf(RateAllowance spent) {
    return RetryInfo.newBuilder()
        .setRetryDelay(Times.toMessage(Duration.ofSeconds(spent.resetSeconds())))
        .build();
  }

  private static <Q, R> ServerCall<Q, R> telling(
      ServerCall<Q, R> call, Optional<RateAllowance> quota) {
    return quota.<ServerCall<Q, R>>map(left -> new ReportingCall<>(call, left)).orElse(call);
  }

  /** Tells of the quota in the headers or, if a call fails before it has any, in the trailers. */
  private static final class ReportingCall<Q, R>
      extends ForwardingServerCall.SimpleForwardingServerCall<Q, R> {
    private final RateAllowance quota;
    private volatile boolean hasTold;

    ReportingCall(ServerCall<Q, R> call, RateAllowance quota) {
      super(call);
      this.quota = quota;
    }

    @Override
    public void sendHeaders(Metadata headers) {
      super.sendHeaders(told(headers));
    }

    @Override
    public void close(Status status, Metadata trailers) {
      super.close(status, told(trailers));
    }

    private Metadata told(Metadata metadata) {
      if (!hasTold) {
        hasTold = true;
        quota.describe((name, value) -> metadata.put(keyOf(name), value));
      }
      return metadata;
    }
  }
}
