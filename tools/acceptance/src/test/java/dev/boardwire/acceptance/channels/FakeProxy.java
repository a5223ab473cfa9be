package dev.boardwire.acceptance.channels;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** An HTTP proxy on loopback, which wants a password, and tunnels only to loopback. */
final class FakeProxy implements AutoCloseable {
  /** The first line of each request. */
  final List<String> requests = new CopyOnWriteArrayList<>();

  private final ServerSocket listener = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final String authorization;

  FakeProxy(String userAndPassword) throws IOException {
    authorization = "Basic " + Base64.getEncoder().encodeToString(userAndPassword.getBytes(UTF_8));
    inBackground(
        () -> {
          while (!listener.isClosed()) {
            Socket client = listener.accept();
            inBackground(() -> serve(client));
          }
          return null;
        });
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Each ends when its socket is closed.
  private void inBackground(Callable<?> work) {
    threads.submit(work);
  }

  int port() {
    return listener.getLocalPort();
  }

  private long serve(Socket client) throws IOException {
    try (client) {
      // The client sends nothing after the headers until it is answered.
      List<String> lines =
          new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8))
              .lines()
              .takeWhile(line -> !line.isEmpty())
              .toList();
      requests.add(lines.get(0));
      if (lines.stream()
          .noneMatch(line -> line.equalsIgnoreCase("proxy-authorization: " + authorization))) {
        client
            .getOutputStream()
            .write("HTTP/1.1 407 Sign in\r\ncontent-length: 0\r\n\r\n".getBytes(UTF_8));
        return 0;
      }
      try (Socket target =
          new Socket(
              InetAddress.getLoopbackAddress(),
              Integer.parseInt(lines.get(0).replaceAll(".*:| HTTP.*", "")))) {
        client.getOutputStream().write("HTTP/1.1 200 Connected\r\n\r\n".getBytes(UTF_8));
        inBackground(() -> target.getInputStream().transferTo(client.getOutputStream()));
        return client.getInputStream().transferTo(target.getOutputStream());
      } catch (ConnectException refused) {
        client
            .getOutputStream()
            .write("HTTP/1.1 502 Bad Gateway\r\ncontent-length: 0\r\n\r\n".getBytes(UTF_8));
        return 0;
      }
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdownNow();
  }
}
