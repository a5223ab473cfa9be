package dev.boardwire.client;

import io.grpc.ClientInterceptor;
import io.grpc.ManagedChannel;
import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContext;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** The nodes that a client may use, and the one that it is using. */
final class Servers {
  /** Well above the largest answer, which is one change or one page. */
  private static final int MAX_RESPONSE_BYTES = 16 * 1024 * 1024;

  /** One node, and the channel to it. */
  record Server(ServerAddress address, ManagedChannel channel) {}

  final CallHooks hooks;
  final boolean isIntercepted;
  private final List<Server> servers = new ArrayList<>();
  private final AtomicInteger current = new AtomicInteger();

  Servers(ManagedChannel channel, CallHooks hooks) {
    this.hooks = hooks;
    isIntercepted = true;
    servers.add(new Server(ServerAddress.DEFAULT, channel));
  }

  Servers(
      List<ServerAddress> addresses,
      @Nullable Path authorities,
      List<ClientInterceptor> interceptors,
      CallHooks hooks) {
    this.hooks = hooks;
    isIntercepted = !interceptors.isEmpty();
    for (ServerAddress address : addresses) {
      NettyChannelBuilder channel =
          NettyChannelBuilder.forTarget(
                  "dns:///" + address.toString().replace("[", "%5B").replace("]", "%5D"))
              .directExecutor()
              // Retries are this library's, since they must also refresh tokens and change nodes.
              .disableRetry()
              .maxInboundMessageSize(MAX_RESPONSE_BYTES)
              .keepAliveTime(10, TimeUnit.SECONDS)
              .keepAliveTimeout(10, TimeUnit.SECONDS)
              .intercept(interceptors);
      if (address.secure() && authorities != null) {
        channel.sslContext(trusting(authorities));
      }
      servers.add(
          new Server(
              address,
              (address.secure() ? channel.useTransportSecurity() : channel.usePlaintext())
                  .build()));
    }
  }

  private static SslContext trusting(Path authorities) {
    try {
      return GrpcSslContexts.forClient().trustManager(authorities.toFile()).build();
    } catch (SSLException | IllegalArgumentException unreadable) {
      throw new IllegalArgumentException(
          authorities + " is not a readable file of PEM certificates", unreadable);
    }
  }

  Server current() {
    return servers.get(current.get());
  }

  /** Goes on to the next node, unless another call has already done so. */
  void failed(Server server) {
    int index = servers.indexOf(server);
    current.compareAndSet(index, (index + 1) % servers.size());
  }

  void close() {
    servers.forEach(server -> server.channel().shutdownNow());
  }
}
