package dev.boardwire.server.platform.rpc;

import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.v1.Heartbeat;
import io.grpc.Context;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Keeps proxies from cutting a stream that has no heartbeat of its own, for clients that ask for
 * that with a header. After a silence they are sent a response in which no known field is set.
 */
public final class Heartbeats implements ServerInterceptor, AutoCloseable {
  private static final Duration SILENCE = Duration.ofSeconds(20);

  private final Clock clock;
  private final Set<HeartbeatCall<?, ?>> open = ConcurrentHashMap.newKeySet();
  private final PeriodicRunner ticker =
      new PeriodicRunner(
          "heartbeats", Duration.ofSeconds(1), () -> open.forEach(HeartbeatCall::beatIfSilent));

  public Heartbeats(Clock clock) {
    this.clock = clock;
    ticker.start();
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    if (call.getMethodDescriptor().getType().serverSendsOneMessage()
        || !headers.containsKey(Heartbeat.HEADER)) {
      return next.startCall(call, headers);
    }
    HeartbeatCall<Q, R> beating = new HeartbeatCall<>(call);
    open.add(beating);
    Context.current().addListener(ended -> open.remove(beating), Runnable::run);
    return next.startCall(beating, headers);
  }

  @Override
  public void close() {
    ticker.close();
  }

  private final class HeartbeatCall<Q, R> extends SimpleForwardingServerCall<Q, R> {
    private Instant lastSent = clock.instant();
    private boolean hasSentHeaders;
    private boolean isClosed;

    HeartbeatCall(ServerCall<Q, R> call) {
      super(call);
    }

    synchronized void beatIfSilent() {
      if (!isClosed && isReady() && clock.instant().isAfter(lastSent.plus(SILENCE))) {
        sendHeaders(new Metadata());
        sendMessage(getMethodDescriptor().parseResponse(Heartbeat.BYTES.newInput()));
      }
    }

    @Override
    public synchronized void sendHeaders(Metadata headers) {
      if (!hasSentHeaders) {
        hasSentHeaders = true;
        super.sendHeaders(headers);
      }
    }

    @Override
    public synchronized void sendMessage(R response) {
      lastSent = clock.instant();
      super.sendMessage(response);
    }

    @Override
    public synchronized void close(Status status, Metadata trailers) {
      isClosed = true;
      super.close(status, trailers);
    }
  }
}
