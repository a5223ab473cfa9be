package dev.boardwire.server.platform.rpc;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.Status;

/**
 * A call whose replies count against a {@link BufferBudget} until they have been sent. The server
 * can refuse it at any time, which its handler then sees as a cancellation.
 */
final class BudgetedCall<Q, R> extends SimpleForwardingServerCall<Q, R> {
  /** The unsent bytes at which a stream is no longer ready. Less than that is not counted. */
  private static final int READY_BYTES = 8 * Limits.KIBIBYTE;

  /** What a small reply's objects take. */
  private static final int REPLY_BYTES = Limits.KIBIBYTE;

  private final BufferBudget.BufferShare unread;
  private final boolean isStream;
  private boolean isClosed;
  private boolean isOver;
  private volatile boolean isRefused;

  BudgetedCall(ServerCall<Q, R> call, BufferBudget replies) {
    super(call);
    unread = replies.newShare(requireNonNull(call.getAttributes().get(ClientConnection.KEY)));
    isStream = !call.getMethodDescriptor().getType().serverSendsOneMessage();
    if (isStream) {
      call.setOnReadyThreshold(READY_BYTES);
    }
  }

  ServerCall.Listener<Q> start(Metadata headers, ServerCallHandler<Q, R> handler) {
    return new SimpleForwardingServerCallListener<>(handler.startCall(this, headers)) {
      @Override
      public void onMessage(Q request) {
        if (!isRefused) {
          super.onMessage(request);
        }
      }

      @Override
      public void onHalfClose() {
        if (!isRefused) {
          super.onHalfClose();
        }
      }

      @Override
      public void onReady() {
        releaseIfDrained();
        super.onReady();
      }

      @Override
      public void onCancel() {
        end();
        super.onCancel();
      }

      @Override
      public void onComplete() {
        end();
        if (isRefused) {
          super.onCancel();
        } else {
          super.onComplete();
        }
      }
    };
  }

  private synchronized void releaseIfDrained() {
    if (isStream && !isClosed && super.isReady()) {
      unread.release();
    }
  }

  private synchronized void end() {
    isOver = true;
    unread.release();
  }

  @Override
  public synchronized void sendHeaders(Metadata headers) {
    if (!isRefused) {
      super.sendHeaders(headers);
    }
  }

  @Override
  public synchronized void sendMessage(R reply) {
    if (isRefused || isOver) {
      return;
    }
    int bytes = ((Message) reply).getSerializedSize() + REPLY_BYTES;
    if (isStream && bytes <= READY_BYTES) {
      // Most messages of a feed leave at once, and so never take the budget's lock.
      super.sendMessage(reply);
      if (!super.isReady() && !unread.hold(bytes)) {
        refuse(BufferBudgets.tooManyReplies());
      }
    } else if (unread.hold(bytes)) {
      super.sendMessage(reply);
      releaseIfDrained();
    } else {
      unread.release(bytes);
      refuse(BufferBudgets.tooManyReplies());
    }
  }

  @Override
  public synchronized void close(Status status, Metadata trailers) {
    if (!isRefused) {
      isClosed = true;
      super.close(status, trailers);
    }
  }

  synchronized void refuse(Refusal refusal) {
    if (!isClosed && !isOver) {
      Metadata trailers = new Metadata();
      close(Statuses.of(refusal, trailers), trailers);
      isRefused = true;
    }
  }

  @Override
  public boolean isReady() {
    return !isRefused && super.isReady();
  }

  @Override
  public boolean isCancelled() {
    return isRefused || super.isCancelled();
  }
}
