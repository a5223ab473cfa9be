package dev.boardwire.client;

import com.google.protobuf.Any;
import io.grpc.BindableService;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** A gRPC server on loopback for services that a test scripts, with a client of it. */
final class Loopback implements AutoCloseable {
  private final Server server;
  private final List<Boardwire> clients = new ArrayList<>();

  Loopback(BindableService... services) {
    NettyServerBuilder builder =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    Stream.of(services).forEach(builder::addService);
    try {
      server = builder.build().start();
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  String url() {
    return "grpc://127.0.0.1:" + server.getPort();
  }

  Boardwire connect(UnaryOperator<Boardwire.Builder> options) {
    clients.add(options.apply(Boardwire.builder().url(url())).build());
    return clients.get(clients.size() - 1);
  }

  /** Returns a failure in the form that the contract describes. */
  static StatusRuntimeException refusal(Status.Code code, String reason) {
    return io.grpc.protobuf.StatusProto.toStatusRuntimeException(
        com.google.rpc.Status.newBuilder()
            .setCode(code.value())
            .setMessage("Refused")
            .addDetails(
                Any.pack(
                    com.google.rpc.ErrorInfo.newBuilder()
                        .setDomain("boardwire.dev")
                        .setReason(reason)
                        .build()))
            .build());
  }

  @Override
  public void close() {
    clients.forEach(Boardwire::close);
    server.shutdownNow();
  }
}
