package dev.boardwire.bench;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.boardwire.bench.etcd.KVGrpc;
import dev.boardwire.bench.etcd.KeyEvent;
import dev.boardwire.bench.etcd.PutRequest;
import dev.boardwire.bench.etcd.PutResponse;
import dev.boardwire.bench.etcd.WatchGrpc;
import dev.boardwire.bench.etcd.WatchRequest;
import dev.boardwire.bench.etcd.WatchResponse;
import dev.boardwire.bench.etcd.WatchedKey;
import dev.boardwire.v1.Change;
import io.grpc.Channel;
import io.grpc.ManagedChannel;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A durable etcd on loopback, through plain gRPC stubs on the transport that the SDK uses. Its
 * value is one of Boardwire's own changes, so both sides carry and decode the same payload.
 */
final class EtcdFeed implements FeedUnderTest, AutoCloseable {
  private static final ByteString KEY = ByteString.copyFromUtf8("board");

  private final int port = Programs.freePort();
  private final ManagedChannel writing;
  private Change payload = Change.getDefaultInstance();

  EtcdFeed(Programs programs, Path etcd) throws IOException, InterruptedException {
    String clients = "http://127.0.0.1:" + port;
    String peers = "http://127.0.0.1:" + Programs.freePort();
    programs.start(
        "etcd",
        new ProcessBuilder(
            etcd.toString(),
            "--data-dir=" + programs.folder().resolve("etcd"),
            "--listen-client-urls=" + clients,
            "--advertise-client-urls=" + clients,
            "--listen-peer-urls=" + peers,
            "--initial-advertise-peer-urls=" + peers,
            "--initial-cluster=default=" + peers),
        "ready to serve client requests");
    writing = connect();
  }

  private ManagedChannel connect() {
    return NettyChannelBuilder.forAddress("127.0.0.1", port)
        .usePlaintext()
        .directExecutor()
        .disableRetry()
        .build();
  }

  void usePayload(Change change) {
    payload = change;
  }

  @Override
  public AutoCloseable watch(List<Consumer<Change>> consumers) {
    List<ManagedChannel> channels = Stream.generate(this::connect).limit(CONNECTIONS).toList();
    IntStream.range(0, consumers.size())
        .mapToObj(index -> watch(channels.get(index % CONNECTIONS), consumers.get(index)))
        .toList()
        .forEach(CompletableFuture::join);
    return () -> channels.forEach(ManagedChannel::shutdownNow);
  }

  private static CompletableFuture<WatchResponse> watch(
      Channel channel, Consumer<Change> consumer) {
    CompletableFuture<WatchResponse> opened = new CompletableFuture<>();
    WatchGrpc.newStub(channel)
        .watch(
            observer(
                opened,
                response ->
                    response.getEventsList().forEach(event -> consumer.accept(decode(event)))))
        .onNext(
            WatchRequest.newBuilder()
                .setCreateRequest(WatchedKey.newBuilder().setKey(KEY))
                .build());
    return opened;
  }

  /** Gives the change etcd's revision, so that its order is checked in the same way. */
  private static Change decode(KeyEvent event) {
    try {
      return Change.newBuilder()
          .mergeFrom(event.getKv().getValue())
          .setRevision(event.getKv().getModRevision())
          .build();
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException(exception);
    }
  }

  @Override
  public CompletableFuture<?> write(String requestId) {
    CompletableFuture<PutResponse> stored = new CompletableFuture<>();
    ByteString value = payload.toBuilder().setRequestId(requestId).build().toByteString();
    KVGrpc.newStub(writing)
        .put(
            PutRequest.newBuilder().setKey(KEY).setValue(value).build(),
            observer(stored, response -> {}));
    return stored;
  }

  private static <R> StreamObserver<R> observer(CompletableFuture<R> first, Consumer<R> each) {
    return new StreamObserver<>() {
      @Override
      public void onNext(R response) {
        first.complete(response);
        each.accept(response);
      }

      @Override
      public void onError(Throwable failure) {
        first.completeExceptionally(failure);
      }

      @Override
      public void onCompleted() {}
    };
  }

  @Override
  public void close() {
    writing.shutdownNow();
  }
}
