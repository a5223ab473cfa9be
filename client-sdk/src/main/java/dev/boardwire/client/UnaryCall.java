package dev.boardwire.client;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.net.ConnectException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One unary call, sent again unchanged until it has an outcome. */
final class UnaryCall<Q extends Message, R> extends ClientCall.Listener<R> {
  private final Attempts attempts;
  private final MethodDescriptor<Q, R> method;
  private final CallOptions options;
  private final Q request;
  private final CompletableFuture<R> result = new CompletableFuture<>();
  private final AtomicInteger tries = new AtomicInteger();
  private @Nullable R response;
  private volatile boolean mayHaveArrived;
  private volatile Runnable afterTry = () -> {};
  private volatile @Nullable ClientCall<Q, R> current;

  private UnaryCall(
      Attempts attempts, MethodDescriptor<Q, R> method, CallOptions options, Q request) {
    this.attempts = attempts;
    this.method = method;
    this.options = options;
    this.request = request;
  }

  /** Cancelling the result ends the try that is under way, and no other follows. */
  static <Q extends Message, R> CompletableFuture<R> start(
      Attempts attempts, MethodDescriptor<Q, R> method, CallOptions options, Q request) {
    return start(attempts, method, options, request, UnaryCall::send);
  }

  /** Starts a call whose first try is made by the given sender, such as the bundler. */
  @SuppressWarnings("FutureReturnValueIgnored") // It only stops the tries.
  static <Q extends Message, R> CompletableFuture<R> start(
      Attempts attempts,
      MethodDescriptor<Q, R> method,
      CallOptions options,
      Q request,
      Consumer<UnaryCall<?, ?>> firstTry) {
    UnaryCall<Q, R> call = new UnaryCall<>(attempts, method, options, request);
    long start = System.nanoTime();
    firstTry.accept(call);
    for (CallListener listener : attempts.listeners()) {
      call.result.whenComplete(
          (response, failure) ->
              listener.onEnd(
                  method.getFullMethodName(),
                  Duration.ofNanos(System.nanoTime() - start),
                  call.tries.get(),
                  failure));
    }
    call.result.whenComplete((response, failure) -> call.stopIfCancelled());
    return call.result;
  }

  private void send() {
    if (isWanted()) {
      sendNow();
    }
  }

  private void sendNow() {
    tries.incrementAndGet();
    ClientCall<Q, R> call = attempts.start(method, options, this);
    call.request(2);
    call.sendMessage(request);
    call.halfClose();
    current = call;
    stopIfCancelled();
  }

  boolean isWanted() {
    return !result.isDone();
  }

  Q request() {
    return request;
  }

  /** Starts another call with this one's node, token and deadline. */
  <A, B> ClientCall<A, B> startInItsPlace(
      MethodDescriptor<A, B> other, ClientCall.Listener<B> listener) {
    return attempts.start(other, options, listener);
  }

  /** Makes a try, and says when that has ended. */
  void sendAlone(Runnable ended) {
    afterTry = ended;
    sendNow();
  }

  /** Makes a try after one in a bundle that has had no outcome. */
  void sendAgainAlone(boolean bundleMayHaveArrived) {
    mayHaveArrived |= bundleMayHaveArrived;
    tries.incrementAndGet();
    sendAgain();
  }

  @SuppressWarnings("unchecked") // A bundle's result is of its write's own type.
  void succeed(Object answer) {
    tries.incrementAndGet();
    result.complete((R) answer);
  }

  private void stopIfCancelled() {
    ClientCall<Q, R> call = current;
    if (call != null && result.isCancelled()) {
      call.cancel("The caller has stopped waiting", null);
    }
  }

  @Override
  public void onMessage(R message) {
    response = message;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Either outcome reaches the result.
  public void onClose(Status status, Metadata trailers) {
    Runnable once = afterTry;
    afterTry = () -> {};
    once.run();
    if (status.isOk() && response != null) {
      result.complete(response);
      return;
    }
    if (result.isDone()) {
      return;
    }
    // A server that is overloaded has refused before it wrote anything.
    mayHaveArrived |=
        !(status.getCause() instanceof ConnectException)
            && status.getCode() != Status.Code.RESOURCE_EXHAUSTED;
    attempts
        .after(attempts.failure(status, trailers))
        .handle(
            (ready, failure) -> {
              if (failure == null) {
                sendAgain();
              } else {
                fail(BoardwireException.unwrap(failure));
              }
              return null;
            });
  }

  private void sendAgain() {
    try {
      send();
    } catch (RuntimeException | Error failure) {
      fail(failure);
    }
  }

  void fail(Throwable failure) {
    FieldDescriptor requestId = request.getDescriptorForType().findFieldByName("request_id");
    if (failure instanceof BoardwireException.Unavailable unavailable
        && requestId != null
        && mayHaveArrived) {
      unavailable.setUncertainRequestId((String) request.getField(requestId));
    }
    result.completeExceptionally(failure);
  }
}
