package dev.boardwire.client;

import dev.boardwire.v1.ErrorReason;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ConnectivityState;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.net.ConnectException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The tries of one call: where the next goes, with which token, and whether there is one. */
final class Attempts {
  private static final Metadata.Key<String> AUTHORIZATION =
      Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);
  private static final int MAX_REFRESHES = 10;
  private static final long FIRST_PAUSE_MILLIS = 50;
  private static final long LONGEST_PAUSE_MILLIS = 2000;

  /** A node that takes no connection in this time counts as out of reach. */
  private static final long CONNECT_SECONDS = 5;

  private final Servers servers;
  private final @Nullable Credentials credentials;
  private final Executor executor;
  private final Map<String, String> callersHeaders;
  private Duration window;
  private Deadline limit;
  private @Nullable Deadline giveUp;
  private Servers.Server server;
  private String token = "";
  private int failures;
  private int refreshes;

  /** Tries go on for the window from the first failure, but never past the limit from now. */
  Attempts(
      Servers servers,
      @Nullable Credentials credentials,
      Executor executor,
      Duration window,
      Duration limit) {
    this.servers = servers;
    this.credentials = credentials;
    this.executor = executor;
    this.window = window;
    this.limit = after(limit);
    server = servers.current();
    // Taken on the caller's thread, since later tries are made on others.
    callersHeaders = servers.hooks.headers().get();
  }

  /** An interceptor is to see every call, and headers belong to one. */
  boolean mayShareACall() {
    return callersHeaders.isEmpty() && !servers.isIntercepted;
  }

  List<CallListener> listeners() {
    return servers.hooks.listeners();
  }

  private static Deadline after(Duration time) {
    return Deadline.after(time.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** Starts the next try. */
  <Q, R> ClientCall<Q, R> start(
      MethodDescriptor<Q, R> method, CallOptions options, ClientCall.Listener<R> listener) {
    ClientCall<Q, R> call = newCall(method, options);
    call.start(listener, headers());
    return call;
  }

  <Q, R> ClientCall<Q, R> newCall(MethodDescriptor<Q, R> method, CallOptions options) {
    server = servers.current();
    if (failures > 0) {
      // The channel's own back-off grows to two minutes, and would outlast a restart by far.
      server.channel().resetConnectBackoff();
    }
    // Not the current one, so that a call which is made while serving another does not end with
    // that.
    Context context = Context.ROOT;
    if (server.channel().getState(false) != ConnectivityState.READY) {
      context = cancelledUnlessConnected(context.withCancellation(), server.channel());
    }
    Context previous = context.attach();
    try {
      ClientCall<Q, R> call = server.channel().newCall(method, options);
      return method.getType().serverSendsOneMessage() ? call : new HeartbeatCall<>(call);
    } finally {
      context.detach(previous);
    }
  }

  /** A silent node would otherwise use up the whole deadline, and the next would never be tried. */
  private Context cancelledUnlessConnected(
      Context.CancellableContext context, ManagedChannel channel) {
    CompletableFuture.delayedExecutor(CONNECT_SECONDS, TimeUnit.SECONDS, executor)
        .execute(
            () -> {
              if (channel.getState(false) == ConnectivityState.CONNECTING) {
                context.cancel(new ConnectException("no answer in " + CONNECT_SECONDS + " s"));
              }
            });
    return context;
  }

  Metadata headers() {
    token = credentials == null ? "" : credentials.token();
    Metadata headers = new Metadata();
    callersHeaders.forEach(
        (name, value) ->
            headers.put(Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER), value));
    if (!token.isEmpty()) {
      headers.put(AUTHORIZATION, "Bearer " + token);
    }
    return headers;
  }

  /** Lifts the time limit, for a subscription that has once been open. */
  void keepTrying(boolean afresh) {
    window = Transport.FOR_EVER;
    limit = after(window);
    giveUp = null;
    if (afresh) {
      failures = 0;
      refreshes = 0;
    }
  }

  /** Allows all the tries again, for a stream that has got somewhere since it last failed. */
  void startAfresh(Duration time) {
    limit = after(time);
    giveUp = null;
    failures = 0;
    refreshes = 0;
  }

  /** For a stream that the server is not meant to end. */
  BoardwireException failureOfStream(Status status, Metadata trailers) {
    return failure(
        status.isOk() ? Status.UNAVAILABLE.withDescription("it ended the stream") : status,
        trailers);
  }

  BoardwireException failure(Status status, Metadata trailers) {
    return BoardwireException.of(status, trailers, server.address());
  }

  private CompletableFuture<Void> afterFailedRefresh(BoardwireException failure) {
    refreshes--;
    return after(failure);
  }

  /** Completes when the next try may start, or fails if there is to be none. */
  CompletableFuture<Void> after(BoardwireException failure) {
    if (server.channel().isShutdown()) {
      return CompletableFuture.failedFuture(BoardwireException.closed());
    }
    boolean expired = failure.reason() == ErrorReason.ERROR_REASON_TOKEN_EXPIRED;
    // More than one try, since the token that another client has left in the store may be old too.
    if (expired && credentials != null && credentials.canRefresh() && refreshes++ < MAX_REFRESHES) {
      // If the server cannot be reached to refresh, that is one more failure of this call.
      return credentials
          .replace(token)
          .exceptionallyCompose(
              problem ->
                  BoardwireException.unwrap(problem)
                          instanceof BoardwireException.Unavailable unavailable
                      ? afterFailedRefresh(unavailable)
                      : CompletableFuture.failedFuture(problem));
    }
    long longest = Math.min(FIRST_PAUSE_MILLIS << Math.min(failures++, 10), LONGEST_PAUSE_MILLIS);
    long pause =
        ThreadLocalRandom.current().nextLong(longest / 2, longest)
            + failure.retryAfter().toMillis();
    if (failure.reason() == ErrorReason.ERROR_REASON_UNAVAILABLE) {
      servers.failed(server);
    }
    if (giveUp == null) {
      giveUp = after(window).minimum(limit);
    }
    if (!failure.isTransient() || giveUp.timeRemaining(TimeUnit.MILLISECONDS) < pause) {
      return CompletableFuture.failedFuture(failure);
    }
    return CompletableFuture.runAsync(
        () -> {}, CompletableFuture.delayedExecutor(pause, TimeUnit.MILLISECONDS, executor));
  }
}
