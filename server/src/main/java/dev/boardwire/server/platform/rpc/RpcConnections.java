package dev.boardwire.server.platform.rpc;

import static java.util.Objects.requireNonNull;

import io.grpc.Attributes;
import io.grpc.Grpc;
import io.grpc.ServerTransportFilter;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.Channel;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelInboundHandlerAdapter;
import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.MultiThreadIoEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.ServerChannel;
import io.grpc.netty.shaded.io.netty.channel.epoll.Epoll;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollIoHandler;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollServerSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.nio.NioIoHandler;
import io.grpc.netty.shaded.io.netty.channel.socket.nio.NioServerSocketChannel;
import io.grpc.netty.shaded.io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/** Gives each call of the gRPC port its {@link ClientConnection}. gRPC has no way to close one. */
final class RpcConnections extends ServerTransportFilter implements AutoCloseable {
  private final Map<List<SocketAddress>, Channel> open = new ConcurrentHashMap<>();
  private final EventLoopGroup loops =
      new MultiThreadIoEventLoopGroup(
          new DefaultThreadFactory("boardwire-grpc", true),
          Epoll.isAvailable() ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());

  void addTo(NettyServerBuilder builder) {
    builder
        .channelFactory(this::newListener)
        .bossEventLoopGroup(loops)
        .workerEventLoopGroup(loops)
        .addTransportFilter(this);
  }

  private ServerChannel newListener() {
    ServerChannel listener =
        Epoll.isAvailable() ? new EpollServerSocketChannel() : new NioServerSocketChannel();
    listener
        .pipeline()
        .addFirst(
            new ChannelInboundHandlerAdapter() {
              @Override
              @SuppressWarnings("FutureReturnValueIgnored") // It only tidies up.
              public void channelRead(ChannelHandlerContext context, Object accepted) {
                Channel channel = (Channel) accepted;
                List<SocketAddress> ends =
                    Arrays.asList(channel.localAddress(), channel.remoteAddress());
                open.put(ends, channel);
                context.fireChannelRead(channel);
                channel.closeFuture().addListener(closed -> open.remove(ends, channel));
              }
            });
    return listener;
  }

  @Override
  public Attributes transportReady(Attributes attributes) {
    var remote =
        (InetSocketAddress) requireNonNull(attributes.get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR));
    Channel channel =
        requireNonNull(
            open.get(Arrays.asList(attributes.get(Grpc.TRANSPORT_ATTR_LOCAL_ADDR), remote)));
    // Closing through the pipeline would wait for the streams to end.
    Runnable closer =
        () -> channel.eventLoop().execute(() -> channel.unsafe().close(channel.voidPromise()));
    return attributes.toBuilder()
        .set(ClientConnection.KEY, new ClientConnection(remote.getAddress(), closer))
        .build();
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The threads end by themselves.
  public void close() {
    loops.shutdownGracefully(0, 5, TimeUnit.SECONDS);
  }
}
