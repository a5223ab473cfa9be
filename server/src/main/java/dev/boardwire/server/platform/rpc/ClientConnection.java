package dev.boardwire.server.platform.rpc;

import io.grpc.Attributes;
import java.net.InetAddress;

/** A client's TCP connection to either port. Each connection has one instance. */
public final class ClientConnection {
  /** The key under which interceptors find the connection of a call. */
  public static final Attributes.Key<ClientConnection> KEY =
      Attributes.Key.create("boardwire-connection");

  private final InetAddress peer;
  private final Runnable closer;

  /** The closer must not block. */
  public ClientConnection(InetAddress peer, Runnable closer) {
    this.peer = peer;
    this.closer = closer;
  }

  InetAddress peer() {
    return peer;
  }

  /** Closes the connection at once, and so frees all that is buffered for it. */
  void close() {
    closer.run();
  }
}
