package dev.boardwire.acceptance.limits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.boardwire.testkit.TestServer;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.MetadataUtils;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** A connection without the SDK, which checks some limits itself and retries past others. */
final class PlainConnection implements AutoCloseable {
  private final ManagedChannel channel;

  /** One call, whose responses are thrown away. */
  static final class Call<Q> {
    private final CompletableFuture<Boolean> answered = new CompletableFuture<>();
    private final CompletableFuture<Status> ended = new CompletableFuture<>();
    final ClientCall<Q, ?> stream;

    private <R> Call(ClientCall<Q, R> started) {
      stream = started;
      started.start(
          new ClientCall.Listener<>() {
            @Override
            public void onMessage(R response) {
              answered.complete(true);
            }

            @Override
            public void onClose(Status status, Metadata trailers) {
              ended.complete(status);
              answered.complete(false);
            }
          },
          new Metadata());
    }

    void read() {
      stream.request(Integer.MAX_VALUE);
    }

    /** Waits for the first response, and is false if the call ends without one. */
    boolean isAnswered() {
      return answered.orTimeout(2, TimeUnit.MINUTES).join();
    }

    Status end() {
      return ended.orTimeout(2, TimeUnit.MINUTES).join();
    }

    void assertEnds(Status.Code code, String words) {
      assertThat(end().getCode()).as(end().toString()).isEqualTo(code);
      assertThat(end().getDescription()).contains(words);
    }
  }

  PlainConnection(TestServer server, String token) {
    Metadata headers = new Metadata();
    headers.put(
        Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer " + token);
    channel =
        NettyChannelBuilder.forAddress("127.0.0.1", URI.create(server.node().url()).getPort())
            .usePlaintext()
            .directExecutor()
            .intercept(MetadataUtils.newAttachHeadersInterceptor(headers))
            .build();
  }

  /** Starts a call that may send more. */
  <Q, R> Call<Q> start(MethodDescriptor<Q, R> method, Q first) {
    Call<Q> call = new Call<>(channel.newCall(method, CallOptions.DEFAULT));
    call.read();
    call.stream.sendMessage(first);
    return call;
  }

  <Q, R> Call<Q> sendWithoutReading(MethodDescriptor<Q, R> method, Q only) {
    Call<Q> call = new Call<>(channel.newCall(method, CallOptions.DEFAULT));
    call.stream.sendMessage(only);
    call.stream.halfClose();
    return call;
  }

  <Q, R> Call<Q> send(MethodDescriptor<Q, R> method, Q only) {
    Call<Q> call = sendWithoutReading(method, only);
    call.read();
    return call;
  }

  /** Sends a file of spaces, no faster than the server reads it. */
  <Q, R> Call<Q> upload(
      MethodDescriptor<Q, R> method, long bytes, Function<ByteString, Q> request) {
    ByteString chunk = ByteString.copyFromUtf8(" ".repeat(Edges.MEBIBYTE));
    Call<Q> call = start(method, request.apply(chunk));
    for (long left = bytes - chunk.size(); left > 0 && !call.ended.isDone(); left -= chunk.size()) {
      await()
          .atMost(Duration.ofMinutes(1))
          .pollInSameThread()
          .pollInterval(Duration.ofMillis(1))
          .until(() -> call.stream.isReady() || call.ended.isDone());
      call.stream.sendMessage(
          request.apply(chunk.substring(0, (int) Math.min(left, chunk.size()))));
    }
    call.stream.halfClose();
    return call;
  }

  @Override
  public void close() {
    channel.shutdownNow();
  }
}
