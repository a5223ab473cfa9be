package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One try of a streaming call, driven from the calling thread at that thread's pace. */
final class BlockingStream<Q, R> implements AutoCloseable {
  private record End(Status status, Metadata trailers) {}

  private final Attempts attempts;
  private final ClientCall<Q, R> call;

  // The call's callbacks wait here and run on the calling thread, which so also does the parsing.
  private final BlockingQueue<Runnable> callbacks = new LinkedBlockingQueue<>();
  private final Queue<R> responses = new ArrayDeque<>();
  private @Nullable End end;

  BlockingStream(Attempts attempts, MethodDescriptor<Q, R> method, CallOptions options) {
    this.attempts = attempts;
    call =
        attempts.start(
            method,
            options.withExecutor(callbacks::add),
            new ClientCall.Listener<>() {
              @Override
              public void onMessage(R response) {
                responses.add(response);
              }

              @Override
              public void onClose(Status status, Metadata trailers) {
                end = new End(status, trailers);
              }
            });
    call.request(2);
  }

  /** Sends once there is room, and tells whether the call is still open. */
  @CanIgnoreReturnValue
  boolean send(Q request) {
    while (end == null && (!call.isReady() || !callbacks.isEmpty())) {
      runCallback();
    }
    if (end == null) {
      call.sendMessage(request);
    }
    return end == null;
  }

  /** Makes a call that has one request, and hands over each response until the call ends. */
  static <Q, R> void fetch(
      Attempts attempts,
      MethodDescriptor<Q, R> method,
      CallOptions options,
      Q request,
      Consumer<R> consumer) {
    try (var stream = new BlockingStream<>(attempts, method, options)) {
      // There is always room for a call's only request.
      stream.call.sendMessage(request);
      stream.receive(consumer);
    }
  }

  /** Closes the sending side, and hands over each response until the call ends. */
  void receive(Consumer<R> consumer) {
    call.halfClose();
    while (end == null || !responses.isEmpty()) {
      if (responses.isEmpty()) {
        runCallback();
      } else {
        consumer.accept(responses.remove());
        call.request(1);
      }
    }
    if (!end.status().isOk()) {
      throw attempts.failure(end.status(), end.trailers()).withCurrentStack();
    }
  }

  private void runCallback() {
    try {
      callbacks.take().run();
    } catch (InterruptedException interrupted) {
      throw BoardwireException.interrupted();
    }
  }

  @Override
  public void close() {
    if (end == null) {
      call.cancel("The caller has stopped", null);
    }
  }
}
