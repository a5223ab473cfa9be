package dev.boardwire.bench.faults;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Passes TCP on between two loopback ports, and breaks that on demand. */
final class Proxy implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 200, InetAddress.getLoopbackAddress());
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private volatile int target;
  private volatile boolean losesReplies;

  Proxy(int target) throws IOException {
    this.target = target;
    threads.execute(this::accept);
  }

  int port() {
    return listener.getLocalPort();
  }

  private void accept() {
    while (!listener.isClosed()) {
      try {
        connect(listener.accept());
      } catch (IOException closed) {
        // The loop ends, if that is why.
      }
    }
  }

  private void connect(Socket client) {
    try {
      Socket server = new Socket(InetAddress.getLoopbackAddress(), target);
      sockets.addAll(List.of(client, server));
      threads.execute(() -> pass(client, server, false));
      threads.execute(() -> pass(server, client, true));
    } catch (IOException isDown) {
      drop(client);
    }
  }

  private void pass(Socket from, Socket to, boolean isReply) {
    byte[] buffer = new byte[16 * 1024];
    try {
      to.setTcpNoDelay(true);
      // Once a byte is lost, no later one may arrive.
      boolean hasLost = false;
      for (int count = from.getInputStream().read(buffer);
          count >= 0;
          count = from.getInputStream().read(buffer)) {
        hasLost |= isReply && losesReplies;
        if (!hasLost) {
          to.getOutputStream().write(buffer, 0, count);
        }
      }
    } catch (IOException cut) {
      // Both ends are closed below.
    }
    drop(from);
    drop(to);
  }

  private void drop(Socket socket) {
    sockets.remove(socket);
    try {
      socket.close();
    } catch (IOException alreadyBroken) {
      // It is gone either way.
    }
  }

  /** Until the next cut, requests arrive and are committed, and their replies are lost. */
  void loseReplies() {
    losesReplies = true;
  }

  void retarget(int port) {
    target = port;
    cut();
  }

  void cut() {
    List.copyOf(sockets).forEach(this::drop);
    losesReplies = false;
    // Any that was opened meanwhile may have lost bytes too.
    List.copyOf(sockets).forEach(this::drop);
  }

  @Override
  public void close() throws IOException {
    listener.close();
    cut();
    threads.shutdownNow();
  }
}
