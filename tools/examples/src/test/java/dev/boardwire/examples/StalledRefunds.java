package dev.boardwire.examples;

import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.CommitServiceGrpc;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ForwardingClientCall;
import io.grpc.ForwardingClientCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import java.util.concurrent.Semaphore;
import java.util.function.BiConsumer;

/** Runs the refund workers until a chosen point, where it says so and stands still to be killed. */
public final class StalledRefunds {
  /** Where in its work on one card a worker can die. */
  enum Point {
    CLAIM_NOT_YET_READ,
    COMMIT_NOT_YET_SENT,
    COMMIT_UNDER_WAY,
    COMMIT_NOT_YET_READ
  }

  private StalledRefunds() {}

  /** Takes the point, and a lane that the call there names. */
  public static void main(String[] arguments) {
    Point point = Point.valueOf(arguments[0]);
    BiConsumer<Point, Object> reached =
        (here, message) -> {
          if (here == point
              && message.toString().contains(arguments[1])
              && message.toString().contains("card")) {
            System.out.println("Stalled");
            new Semaphore(0).acquireUninterruptibly();
          }
        };
    Refunds.start(
        Boardwire.builder().environment(System.getenv()).intercept(new Observer(reached)).build());
  }

  private record Observer(BiConsumer<Point, Object> reached) implements ClientInterceptor {
    @Override
    public <Q, R> ClientCall<Q, R> interceptCall(
        MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
      boolean isCommit = method.equals(CommitServiceGrpc.getCommitMethod());
      return new ForwardingClientCall.SimpleForwardingClientCall<>(next.newCall(method, options)) {
        private Object request = "";

        @Override
        public void start(Listener<R> listener, Metadata headers) {
          super.start(
              new ForwardingClientCallListener.SimpleForwardingClientCallListener<>(listener) {
                @Override
                public void onMessage(R response) {
                  reached.accept(
                      isCommit ? Point.COMMIT_NOT_YET_READ : Point.CLAIM_NOT_YET_READ,
                      isCommit ? request : response);
                  super.onMessage(response);
                }
              },
              headers);
        }

        @Override
        public void sendMessage(Q message) {
          request = isCommit ? message : "";
          reached.accept(Point.COMMIT_NOT_YET_SENT, request);
          super.sendMessage(message);
        }

        @Override
        public void halfClose() {
          super.halfClose();
          reached.accept(Point.COMMIT_UNDER_WAY, request);
        }
      };
    }
  }
}
