package dev.boardwire.server.platform.rpc;

import com.google.common.util.concurrent.MoreExecutors;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.secrets.TlsIdentity;
import dev.boardwire.v1.MessageServiceGrpc;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCallExecutorSupplier;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServerStreamTracer;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.grpc.netty.shaded.io.netty.channel.ChannelOption;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContext;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContextBuilder;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** The gRPC port: the services behind their interceptors, with reflection and health. */
public final class RpcServer implements AutoCloseable {
  private static final int CALLS_PER_CONNECTION = 10_000;

  private final WorkerPool slowCalls = new WorkerPool("calls", 8);
  private final HealthStatusManager health = new HealthStatusManager();
  private final List<String> healthNames = new ArrayList<>();
  private final AtomicBoolean isStopping = new AtomicBoolean();
  private final RpcConnections connections = new RpcConnections();
  private final Server server;

  @SuppressWarnings("deprecation") // Many tools still ask the first version of reflection.
  public RpcServer(PortConfig port, InterceptedServices services) {
    NettyServerBuilder builder =
        NettyServerBuilder.forAddress(port.address())
            .directExecutor()
            .callExecutor(executorChoice(services))
            .maxInboundMessageSize(Limits.REQUEST_BYTES)
            .maxConcurrentCallsPerConnection(CALLS_PER_CONNECTION)
            .withChildOption(
                ChannelOption.RECVBUF_ALLOCATOR,
                new AdaptiveRecvByteBufAllocator(64, 2048, Limits.BYTES_READ_IN_A_TURN)
                    .maxMessagesPerRead(1))
            .keepAliveTime(1, TimeUnit.MINUTES)
            .permitKeepAliveTime(5, TimeUnit.SECONDS)
            .permitKeepAliveWithoutCalls(true)
            .addService(health.getHealthService())
            .addService(ProtoReflectionServiceV1.newInstance())
            .addService(io.grpc.protobuf.services.ProtoReflectionService.newInstance());
    connections.addTo(builder);
    builder
        .intercept(port.buffers().countingReplies())
        .addStreamTracerFactory(
            new ServerStreamTracer.Factory() {
              @Override
              public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
                return new RequestMeter(port.buffers().requests());
              }
            });
    port.tls().map(RpcServer::contextOf).ifPresent(builder::sslContext);
    healthNames.add(HealthStatusManager.SERVICE_NAME_ALL_SERVICES);
    for (ServerServiceDefinition guarded : services.all()) {
      builder.addService(guarded);
      healthNames.add(guarded.getServiceDescriptor().getName());
    }
    server = builder.build();
  }

  private static SslContext contextOf(TlsIdentity tls) {
    try {
      return GrpcSslContexts.configure(SslContextBuilder.forServer(tls.key(), tls.chain())).build();
    } catch (SSLException exception) {
      throw new StartupException(
          "The certificate cannot be used: " + exception.getMessage(), exception);
    }
  }

  /**
   * Handlers only hand their work on, so most calls stay on the network thread and save a switch.
   * Those that may block move off it: a token that needs a query, a count in Redis, and an upload,
   * which is written to a file.
   */
  private ServerCallExecutorSupplier executorChoice(InterceptedServices services) {
    return new ServerCallExecutorSupplier() {
      @Override
      public <Q, R> @Nullable Executor getExecutor(ServerCall<Q, R> call, Metadata headers) {
        if (isUpload(call.getMethodDescriptor())) {
          return slowCalls;
        }
        if (!services.blocks(headers)) {
          return null;
        }
        // It is admitted in the call's first task, and a stream can last for days after it.
        AtomicBoolean hasStarted = new AtomicBoolean();
        return task ->
            (hasStarted.getAndSet(true) ? MoreExecutors.directExecutor() : slowCalls).execute(task);
      }
    };
  }

  /** Any stream from a client counts as one, unless it is known only to queue what it gets. */
  private static boolean isUpload(MethodDescriptor<?, ?> method) {
    return !method.getType().clientSendsOneMessage()
        && !method
            .getFullMethodName()
            .equals(MessageServiceGrpc.getPublishStreamMethod().getFullMethodName());
  }

  public void start() throws IOException {
    setHealthy(true);
    server.start();
  }

  public int port() {
    return server.getPort();
  }

  public void setHealthy(boolean healthy) {
    healthNames.forEach(name -> setHealthy(name, healthy));
  }

  /** Reports on something that the node can serve without, under a name of its own. */
  public void setHealthy(String name, boolean healthy) {
    health.setStatus(name, healthy ? ServingStatus.SERVING : ServingStatus.NOT_SERVING);
  }

  /** Reports from now on that it does not serve, though it still does. */
  public void setStopping() {
    if (!isStopping.getAndSet(true)) {
      health.enterTerminalState();
    }
  }

  /** Takes no new calls, and lets the running ones go on. */
  public void stopListening() {
    if (!server.isShutdown()) {
      setStopping();
      server.shutdown();
    }
  }

  @Override
  public void close() {
    stopListening();
    try {
      if (!server.awaitTermination(5, TimeUnit.SECONDS)) {
        server.shutdownNow().awaitTermination(5, TimeUnit.SECONDS);
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
    slowCalls.close();
    connections.close();
  }
}
