package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.v1.AuthServiceGrpc;
import dev.boardwire.v1.SignIn;
import io.grpc.CallOptions;
import io.grpc.MethodDescriptor;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Makes calls, with their deadlines, tokens and retries. Every sub-client goes through it. */
final class Transport {
  /** As long as a program runs. */
  static final Duration FOR_EVER = Duration.ofDays(36_500);

  static final int MAX_REQUEST_BYTES = 4 * 1024 * 1024;

  /** Its threads end by themselves when idle, so it is never shut down under a pending retry. */
  static final Executor POOL =
      Executors.newCachedThreadPool(
          task -> {
            Thread thread = new Thread(task, "boardwire-client");
            thread.setDaemon(true);
            return thread;
          });

  private final Servers servers;
  private final Credentials credentials;
  private final Duration deadline;
  private final Duration retryWindow;
  private final Executor listenerExecutor;
  private final String overrideReason;
  private final WriteBundler bundler = new WriteBundler();

  Transport(
      Servers servers,
      SignInStore signIn,
      Duration deadline,
      Duration retryWindow,
      @Nullable Executor executor) {
    this.servers = servers;
    this.deadline = deadline;
    overrideReason = "";
    this.retryWindow = retryWindow.compareTo(deadline) < 0 ? retryWindow : deadline;
    listenerExecutor = executor == null ? POOL : executor;
    // Refreshing carries no token, so that its own failure cannot ask for a refresh.
    credentials =
        new Credentials(
            signIn,
            request ->
                UnaryCall.start(
                        new Attempts(servers, null, POOL, deadline, deadline),
                        AuthServiceGrpc.getRefreshMethod(),
                        options(deadline),
                        request)
                    .thenApplyAsync(response -> response, POOL));
  }

  private Transport(Transport shared, String overrideReason) {
    servers = shared.servers;
    credentials = shared.credentials;
    deadline = shared.deadline;
    retryWindow = shared.retryWindow;
    listenerExecutor = shared.listenerExecutor;
    this.overrideReason = overrideReason;
  }

  /** Returns one on the same connection whose requests give this {@code override_reason}. */
  Transport overriding(String reason) {
    return new Transport(this, reason);
  }

  /** Adds this transport's override reason to a request that takes one and has none. */
  <Q extends Message> Q withOverride(Q request) {
    return overrideReason.isEmpty()
        ? request
        : Requests.withDefault(request, "override_reason", () -> overrideReason);
  }

  /** It starts with the time, so that the server's index of request ids grows at one end. */
  static String newRequestId() {
    UUID random = UUID.randomUUID();
    long high =
        (System.currentTimeMillis() << 16) | 0x7000 | (random.getMostSignificantBits() & 0xFFF);
    return new UUID(high, random.getLeastSignificantBits()).toString();
  }

  <Q extends Message, R> R call(MethodDescriptor<Q, R> method, Q request) {
    return await(start(method, request));
  }

  /** For a call that can take longer than the usual deadline. */
  <Q extends Message, R> R callLong(MethodDescriptor<Q, R> method, Q request, Duration limit) {
    return await(startLong(method, request, limit));
  }

  /**
   * Starts such a call. Its result completes on the network's thread, and so is only for {@link
   * #await}.
   */
  <Q extends Message, R> CompletableFuture<R> startLong(
      MethodDescriptor<Q, R> method, Q request, Duration limit) {
    return UnaryCall.start(
        attemptsOfLongWork(limit), method, options(limit), withOverride(request));
  }

  /** What the caller chains onto the result must not run on the network's thread. */
  @SuppressWarnings("FutureReturnValueIgnored") // Every outcome is handed over.
  <Q extends Message, R> CompletableFuture<R> callAsync(MethodDescriptor<Q, R> method, Q request) {
    CompletableFuture<R> handedOver = new CompletableFuture<>();
    CompletableFuture<R> call = start(method, request);
    // Whoever cancels it or times it out wants no more tries.
    handedOver.whenComplete((response, failure) -> call.cancel(false));
    // A dependent stage would wrap each failure in an exception with one more stack trace.
    call.handleAsync(
            (response, failure) ->
                failure == null
                    ? handedOver.complete(response)
                    : handedOver.completeExceptionally(failure),
            listenerExecutor)
        // The executor may refuse.
        .exceptionally(handedOver::completeExceptionally);
    return handedOver;
  }

  private <Q extends Message, R> CompletableFuture<R> start(
      MethodDescriptor<Q, R> method, Q request) {
    if (request.getSerializedSize() > MAX_REQUEST_BYTES) {
      return CompletableFuture.failedFuture(
          BoardwireException.overLimit(
              "A request can be at most 4 MiB. Send it in smaller batches"));
    }
    Attempts attempts = attempts();
    return attempts.mayShareACall() && WriteBundler.takes(request)
        ? UnaryCall.start(attempts, method, options(deadline), withOverride(request), bundler::add)
        : UnaryCall.start(attempts, method, options(deadline), withOverride(request));
  }

  /** Runs a blocking attempt until one returns, or a failure is final. */
  <R> R retry(Attempts attempts, Function<Attempts, R> attempt) {
    while (true) {
      try {
        return attempt.apply(attempts);
      } catch (BoardwireException failure) {
        await(attempts.after(failure));
      }
    }
  }

  /**
   * Runs blocking work for one of the asynchronous methods. Cancelling the result interrupts it.
   */
  <R> CompletableFuture<R> inBackground(Supplier<R> work) {
    return inBackground(work, unwanted -> {});
  }

  /** Like the above, for a result that must be closed if it comes after the cancellation. */
  @SuppressWarnings("FutureReturnValueIgnored") // It only stops the work.
  <R> CompletableFuture<R> inBackground(Supplier<R> work, Consumer<R> discard) {
    CompletableFuture<R> result = new CompletableFuture<>();
    AtomicBoolean hasEnded = new AtomicBoolean();
    FutureTask<Boolean> task =
        new FutureTask<>(
            () -> {
              try {
                R value = work.get();
                hasEnded.set(true);
                if (!result.complete(value)) {
                  // The interrupt was meant for the work, and must not stop the tidying up.
                  POOL.execute(() -> discard.accept(value));
                }
              } catch (RuntimeException | Error failure) {
                hasEnded.set(true);
                result.completeExceptionally(failure);
              }
            },
            true);
    result.whenComplete((value, failure) -> task.cancel(!hasEnded.get()));
    POOL.execute(task);
    return result;
  }

  Attempts attempts() {
    return new Attempts(servers, credentials, POOL, retryWindow, deadline);
  }

  /** For work that may have outlasted the usual deadline by the time that it first fails. */
  Attempts attemptsOfLongWork(Duration limit) {
    return new Attempts(servers, credentials, POOL, retryWindow, limit);
  }

  Attempts attempts(Duration window) {
    return new Attempts(servers, credentials, POOL, window, window);
  }

  Duration deadline() {
    return deadline;
  }

  Executor listenerExecutor() {
    return listenerExecutor;
  }

  static CallOptions options(Duration deadline) {
    return CallOptions.DEFAULT.withDeadlineAfter(deadline.toNanos(), TimeUnit.NANOSECONDS);
  }

  /** Waits for a result. A failure is thrown with the stack of the thread that waited. */
  @CanIgnoreReturnValue
  static <R> R await(CompletableFuture<R> result) {
    try {
      return result.get();
    } catch (InterruptedException interrupted) {
      result.cancel(false);
      throw BoardwireException.interrupted();
    } catch (ExecutionException failure) {
      if (failure.getCause() instanceof BoardwireException known) {
        throw known.withCurrentStack();
      }
      throw failure.getCause() instanceof RuntimeException cause
          ? cause
          : new IllegalStateException(failure);
    }
  }

  void close() {
    servers.close();
  }

  /** Returns one on the same connection that calls with an API token. */
  Transport as(String token) {
    return new Transport(
        servers,
        SignInStore.inMemory(SignIn.newBuilder().setAccessToken(token).build()),
        deadline,
        retryWindow,
        listenerExecutor);
  }
}
