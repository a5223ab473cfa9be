package dev.boardwire.server.messaging.log;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.BidiStream;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The sender of one connection's messages, of which many can be under way. They are stored and
 * answered in order. After one has failed to be stored no later one is, so sending again keeps that
 * order.
 */
public final class Producer {
  private static final int WINDOW_BYTES = 256 * Limits.KIBIBYTE;

  private record Sent(int bytes, CompletableFuture<AppendResult> receipt) {}

  private final MessageAppender appender;
  private final Caller caller;
  private final BidiStream<AppendResult> peer;
  private final Queue<Sent> unanswered = new ArrayDeque<>();
  private volatile @Nullable Throwable failure;
  private int bytes;
  private boolean isReading;
  private boolean isLast;
  private boolean hasEnded;

  Producer(MessageAppender appender, Caller caller, BidiStream<AppendResult> peer) {
    this.appender = appender;
    this.caller = caller;
    this.peer = peer;
  }

  /** Stores a few hundred messages, and waits. If it throws, only some first ones may be stored. */
  @CanIgnoreReturnValue
  public static List<AppendResult> appendAll(
      MessageAppender appender, Caller caller, List<IncomingMessage> messages) {
    List<AppendResult> receipts = new ArrayList<>();
    CompletableFuture<List<AppendResult>> all = new CompletableFuture<>();
    Producer producer =
        new Producer(
            appender,
            caller,
            new BidiStream<>() {
              @Override
              public void send(AppendResult receipt) {
                receipts.add(receipt);
              }

              @Override
              public void readNext() {}

              @Override
              public void end(@Nullable Throwable failure) {
                if (failure == null) {
                  all.complete(receipts);
                } else {
                  all.completeExceptionally(failure);
                }
              }
            });
    messages.forEach(producer::publish);
    producer.finish();
    return WorkerPool.await(all);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Either outcome reaches the peer.
  synchronized void publish(IncomingMessage message) {
    if (failure != null || isLast) {
      return;
    }
    Sent sent = new Sent(message.bytes(), appender.append(caller, message, () -> failure != null));
    unanswered.add(sent);
    bytes += sent.bytes();
    isReading = false;
    sent.receipt().whenComplete((receipt, cause) -> advance(cause));
    advance(null);
  }

  /** Takes no more, and ends once all that it has taken are answered. */
  synchronized void finish() {
    isLast = true;
    advance(null);
  }

  /** Answers what can be answered, and then reads on or ends. A cause makes it end. */
  synchronized void advance(@Nullable Throwable cause) {
    if (failure == null) {
      failure = cause;
    }
    while (!hasEnded && !unanswered.isEmpty() && unanswered.element().receipt().isDone()) {
      if (unanswered.element().receipt().isCompletedExceptionally()) {
        // With no failure yet, its own callback is on the way with the cause.
        if (failure != null) {
          end();
        }
        return;
      }
      Sent sent = unanswered.remove();
      bytes -= sent.bytes();
      peer.send(sent.receipt().join());
    }
    if (isLast || failure != null) {
      if (unanswered.isEmpty()) {
        end();
      }
    } else if (!isReading && bytes < WINDOW_BYTES) {
      isReading = true;
      peer.readNext();
    }
  }

  private void end() {
    if (!hasEnded) {
      hasEnded = true;
      peer.end(failure);
    }
  }
}
