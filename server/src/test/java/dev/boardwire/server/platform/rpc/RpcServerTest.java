package dev.boardwire.server.platform.rpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.Empty;
import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.telemetry.Telemetry;
import dev.boardwire.v1.AuthServiceGrpc;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportBoardResponse;
import dev.boardwire.v1.TransferServiceGrpc;
import dev.boardwire.v1.WhoAmIRequest;
import dev.boardwire.v1.WhoAmIResponse;
import io.grpc.BindableService;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.protobuf.ProtoUtils;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.MetadataUtils;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RpcServerTest {
  private static final MethodDescriptor<Empty, Empty> UNDECLARED =
      MethodDescriptor.<Empty, Empty>newBuilder()
          .setFullMethodName("test.Careless/Run")
          .setType(MethodDescriptor.MethodType.UNARY)
          .setRequestMarshaller(ProtoUtils.marshaller(Empty.getDefaultInstance()))
          .setResponseMarshaller(ProtoUtils.marshaller(Empty.getDefaultInstance()))
          .build();

  private final AtomicBoolean ran = new AtomicBoolean();
  private final BlockingQueue<String> uploadThreads = new LinkedBlockingQueue<>();
  @AutoClose private final Heartbeats heartbeats = new Heartbeats(Clock.systemUTC());
  private RpcServer server;
  private ManagedChannel channel;

  @BeforeEach
  void start() throws IOException {
    BindableService careless =
        () ->
            ServerServiceDefinition.builder("test.Careless")
                .addMethod(
                    UNDECLARED, ServerCalls.asyncUnaryCall((request, responses) -> ran.set(true)))
                .build();
    BindableService broken =
        new AuthServiceGrpc.AuthServiceImplBase() {
          @Override
          public void whoAmI(WhoAmIRequest request, StreamObserver<WhoAmIResponse> responses) {
            throw new IllegalStateException("select hash from secret_hashes");
          }
        };
    BindableService uploads =
        new TransferServiceGrpc.TransferServiceImplBase() {
          @Override
          public StreamObserver<ImportBoardRequest> importBoard(
              StreamObserver<ImportBoardResponse> responses) {
            return new ThreadNoter<>();
          }
        };
    server =
        new RpcServer(
            new PortConfig(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                Optional.empty(),
                RateLimiter.none(),
                new BufferBudgets()),
            new InterceptedServices(
                List.of(careless.bindService(), broken.bindService(), uploads.bindService()),
                new AnyToken(),
                RateLimiter.none(),
                workspaceId -> Optional.empty(),
                heartbeats,
                Runnable::run,
                new Telemetry(false, Optional.empty())));
    server.start();
    Metadata headers = new Metadata();
    headers.put(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer any");
    channel =
        NettyChannelBuilder.forAddress("127.0.0.1", server.port())
            .usePlaintext()
            .intercept(MetadataUtils.newAttachHeadersInterceptor(headers))
            .build();
  }

  @AfterEach
  void stop() {
    channel.shutdownNow();
    server.close();
  }

  @Test
  void refusesAnRpcThatDeclaresNoPermission() {
    assertThatThrownBy(
            () ->
                ClientCalls.blockingUnaryCall(
                    channel, UNDECLARED, CallOptions.DEFAULT, Empty.getDefaultInstance()))
        .hasMessageStartingWith("PERMISSION_DENIED: This RPC declares no permission");
    assertThat(ran).isFalse();
  }

  @Test
  void tellsTheCallerNothingOfAnUnexpectedFailureButItsIncident() {
    assertThatThrownBy(
            () ->
                AuthServiceGrpc.newBlockingStub(channel).whoAmI(WhoAmIRequest.getDefaultInstance()))
        .hasMessageMatching(
            "INTERNAL: The server failed\\. Its log has the details, under incident [0-9a-f-]{36}");
  }

  @Test
  void takesAnUploadOffTheNetworksThreads() throws InterruptedException {
    StreamObserver<ImportBoardRequest> upload =
        TransferServiceGrpc.newStub(channel).importBoard(new ThreadNoter<>());

    upload.onNext(ImportBoardRequest.getDefaultInstance());

    assertThat(uploadThreads.poll(1, TimeUnit.MINUTES)).startsWith("boardwire-calls");
    upload.onError(new CancellationException());
  }

  private final class ThreadNoter<T> implements StreamObserver<T> {
    @Override
    public void onNext(T message) {
      uploadThreads.add(Thread.currentThread().getName());
    }

    @Override
    public void onError(Throwable failure) {}

    @Override
    public void onCompleted() {}
  }

  private static final class AnyToken implements Authenticator {
    @Override
    public Caller authenticate(String token, RpcInfo rpc) {
      return new Caller("workspace", "member", token, Instant.MAX, rpc);
    }

    @Override
    public boolean remembers(String token) {
      return true;
    }
  }
}
