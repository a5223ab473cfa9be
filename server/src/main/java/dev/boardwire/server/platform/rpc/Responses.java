package dev.boardwire.server.platform.rpc;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Answers calls from other threads than the one that took them. */
public final class Responses {
  private Responses() {}

  /** Answers with the result or the failure, once there is one. */
  @SuppressWarnings("FutureReturnValueIgnored") // The caller is told of either outcome.
  public static <R> void reply(StreamObserver<R> responses, CompletableFuture<R> result) {
    // Not whenComplete, which wraps each failure in an exception with a stack trace.
    result.handle(
        (response, failure) -> {
          if (failure != null) {
            responses.onError(failure);
          } else if (!(responses instanceof ServerCallStreamObserver<R> call
              && call.isCancelled())) {
            responses.onNext(response);
            responses.onCompleted();
          }
          return null;
        });
  }

  /** Ends a stream once its work is over. */
  @SuppressWarnings("FutureReturnValueIgnored") // The caller is told of either outcome.
  public static void end(StreamObserver<?> responses, CompletableFuture<?> work) {
    work.whenComplete(
        (done, failure) -> {
          if (failure == null) {
            responses.onCompleted();
          } else {
            responses.onError(failure);
          }
        });
  }

  /**
   * Returns a repeated message field whose elements are already serialised. Set as a message's
   * unknown fields, it is written exactly as the field itself would be, without the work.
   */
  public static UnknownFieldSet serialized(int fieldNumber, List<ByteString> elements) {
    UnknownFieldSet.Field.Builder field = UnknownFieldSet.Field.newBuilder();
    elements.forEach(field::addLengthDelimited);
    return UnknownFieldSet.newBuilder().addField(fieldNumber, field.build()).build();
  }
}
