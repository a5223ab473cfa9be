package dev.boardwire.server.platform.rpc;

import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.telemetry.Telemetry;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import java.time.Duration;

/** A node's budgets for unfinished requests and unread replies, which both ports share. */
public final class BufferBudgets implements AutoCloseable {
  /** What a call counts for beyond its content. It also bounds how many can be unfinished. */
  public static final int CALL_BYTES = 8 * Limits.KIBIBYTE;

  private final BufferBudget requests =
      new BufferBudget(Limits.UNFINISHED_REQUEST_BYTES, 16 * Limits.KIBIBYTE, System::nanoTime);
  private final BufferBudget replies =
      new BufferBudget(Limits.UNREAD_REPLY_BYTES, 64 * Limits.KIBIBYTE, System::nanoTime);
  private final PeriodicRunner ticker =
      new PeriodicRunner(
          "closing of stalled connections",
          Duration.ofSeconds(1),
          () -> {
            requests.closeOverdue();
            replies.closeOverdue();
          });

  public void start(Telemetry telemetry) {
    telemetry.gauge(
        "boardwire.unfinished.request.bytes",
        "What is held of requests that have not arrived whole",
        requests::heldBytes);
    telemetry.gauge(
        "boardwire.unread.reply.bytes",
        "What is held of replies that clients have yet to read",
        replies::heldBytes);
    ticker.start();
  }

  public BufferBudget requests() {
    return requests;
  }

  public BufferBudget replies() {
    return replies;
  }

  public static Refusal tooManyRequests() {
    return Refusal.overloaded("unfinished requests");
  }

  /**
   * Returns the refusal of a reply that does not fit. It is not "overloaded", which says that
   * nothing was done. The retry of a write gets its result.
   */
  public static Refusal tooManyReplies() {
    return Refusal.unavailable("Too many replies are waiting to be read");
  }

  /** Returns the interceptor that counts replies. It must be outside those that close calls. */
  public ServerInterceptor countingReplies() {
    return new ServerInterceptor() {
      @Override
      public <Q, R> ServerCall.Listener<Q> interceptCall(
          ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        BudgetedCall<Q, R> budgeted = new BudgetedCall<>(call, replies);
        return RequestMeter.watch(budgeted, budgeted.start(headers, next));
      }
    };
  }

  @Override
  public void close() {
    ticker.close();
  }
}
