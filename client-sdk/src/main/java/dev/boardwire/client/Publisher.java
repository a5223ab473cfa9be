package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.MessageServiceGrpc;
import dev.boardwire.v1.PublishResponse;
import dev.boardwire.v1.PublishStreamRequest;
import dev.boardwire.v1.PublishStreamResponse;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends messages on one stream, in order and without waiting for each. After a broken connection it
 * sends again what was not answered, under the same ids, so each is stored once. It is safe for
 * many threads.
 *
 * <p>A bad message fails only its own result. If the server stays out of reach for the client's
 * deadline, all that wait fail, and so does every later one: none may overtake them.
 */
public final class Publisher implements AutoCloseable {
  private static final int WINDOW_BYTES = 1024 * 1024;
  private static final int OVERHEAD_BYTES = 512;

  private record Sent(PublishStreamRequest request, CompletableFuture<PublishResponse> result) {
    int bytes() {
      return request.getSerializedSize() + OVERHEAD_BYTES;
    }
  }

  private final Transport transport;
  private final Queue<Sent> unanswered = new ArrayDeque<>();
  private final Signal room = new Signal();
  private int bytes;
  private @Nullable ClientCall<PublishStreamRequest, PublishStreamResponse> call;
  private boolean isRetrying;
  private boolean closed;
  private @Nullable Throwable failure;
  private volatile @Nullable Thread answering;

  Publisher(Transport transport) {
    this.transport = transport;
  }

  /** Sends the message that has a topic, and some JSON as its data. */
  @CanIgnoreReturnValue
  public CompletableFuture<PublishResponse> publish(String topic, String dataJson) {
    return publish(MessageClient.messageOf(topic, dataJson));
  }

  /** Sends a whole message. It waits only while a megabyte of them is unanswered. */
  @CanIgnoreReturnValue
  public CompletableFuture<PublishResponse> publish(String json) {
    Sent sent =
        new Sent(
            PublishStreamRequest.newBuilder()
                .setRequestId(Transport.newRequestId())
                .setJson(json)
                .build(),
            new CompletableFuture<>());
    if (sent.bytes() > Transport.MAX_REQUEST_BYTES) {
      return CompletableFuture.failedFuture(
          BoardwireException.overLimit("A message can be at most 1 MiB"));
    }
    room.await(() -> offer(sent), Transport.FOR_EVER);
    return sent.result();
  }

  /** Sends or fails a message, unless it has to wait for room. */
  private synchronized boolean offer(Sent sent) {
    if (bytes >= WINDOW_BYTES && mayWait()) {
      return false;
    }
    if (failure != null || closed) {
      sent.result().completeExceptionally(failure == null ? BoardwireException.closed() : failure);
      return true;
    }
    unanswered.add(sent);
    bytes += sent.bytes();
    if (call != null) {
      call.sendMessage(sent.request());
    } else if (!isRetrying) {
      connect(transport.attempts());
    }
    return true;
  }

  /** What is chained onto a result must not wait for results, since it holds them up. */
  private boolean mayWait() {
    return !Thread.currentThread().equals(answering);
  }

  private synchronized void connect(Attempts attempts) {
    isRetrying = false;
    // What its sender has cancelled is not sent again.
    for (Iterator<Sent> waiting = unanswered.iterator(); waiting.hasNext(); ) {
      Sent sent = waiting.next();
      if (sent.result().isDone()) {
        waiting.remove();
        bytes -= sent.bytes();
        room.raise();
      }
    }
    ClientCall<PublishStreamRequest, PublishStreamResponse> next =
        attempts.newCall(
            MessageServiceGrpc.getPublishStreamMethod(),
            CallOptions.DEFAULT.withExecutor(transport.listenerExecutor()));
    call = next;
    next.start(new Receiver(attempts), attempts.headers());
    next.request(Integer.MAX_VALUE);
    List.copyOf(unanswered).forEach(sent -> next.sendMessage(sent.request()));
    hangUpIfDone();
  }

  /** Tells whether it has failed for good, and not only for one bad message. */
  public synchronized boolean hasGivenUp() {
    return failure != null;
  }

  private void giveUp(Throwable cause) {
    List<Sent> lost;
    synchronized (this) {
      failure = cause;
      lost = List.copyOf(unanswered);
      unanswered.clear();
    }
    answer(lost, result -> result.completeExceptionally(cause));
  }

  /** Their room is freed afterwards, so that closing also waits for what is chained onto them. */
  private void answer(List<Sent> all, Consumer<CompletableFuture<PublishResponse>> outcome) {
    answering = Thread.currentThread();
    all.forEach(sent -> outcome.accept(sent.result()));
    answering = null;
    synchronized (this) {
      all.forEach(sent -> bytes -= sent.bytes());
      hangUpIfDone();
      room.raise();
    }
  }

  /** Waits until every message has been answered. It throws if the publisher has given up. */
  @Override
  public void close() {
    room.await(this::tryClose, Transport.FOR_EVER);
  }

  private synchronized boolean tryClose() {
    closed = true;
    if (bytes > 0 && mayWait()) {
      return false;
    }
    hangUpIfDone();
    if (failure != null) {
      Transport.await(CompletableFuture.failedFuture(failure));
    }
    return true;
  }

  private synchronized void hangUpIfDone() {
    if (closed && bytes == 0 && call != null) {
      ClientCall<?, ?> last = call;
      call = null;
      last.halfClose();
    }
  }

  private final class Receiver extends ClientCall.Listener<PublishStreamResponse> {
    private final Attempts attempts;
    private boolean wasAnswered;

    Receiver(Attempts attempts) {
      this.attempts = attempts;
    }

    @Override
    public void onMessage(PublishStreamResponse response) {
      wasAnswered = true;
      Sent sent;
      synchronized (Publisher.this) {
        sent = unanswered.remove();
      }
      answer(
          List.of(sent),
          response.hasStored()
              ? result -> result.complete(response.getStored())
              : result ->
                  result.completeExceptionally(BoardwireException.of(response.getRefused())));
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is acted on.
    public void onClose(Status status, Metadata trailers) {
      synchronized (Publisher.this) {
        call = null;
        // With nothing to send again, the next message makes a new stream.
        isRetrying = !unanswered.isEmpty();
        if (!isRetrying) {
          return;
        }
      }
      if (wasAnswered) {
        attempts.startAfresh(transport.deadline());
      }
      attempts
          .after(attempts.failureOfStream(status, trailers))
          .thenRun(() -> connect(attempts))
          .exceptionally(
              refusal -> {
                giveUp(BoardwireException.unwrap(refusal));
                return null;
              });
    }
  }
}
