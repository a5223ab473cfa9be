package dev.boardwire.loopback;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;

/** An HTTP server on loopback that keeps what it is sent, and answers as a test tells it to. */
public final class Endpoint implements AutoCloseable {
  public record Request(String method, URI uri, Headers headers, String body) {
    public JsonNode json() {
      return Http.parse(body);
    }

    public String text(String key) {
      return json().path(key).stringValue();
    }

    public String header(String name) {
      return Objects.requireNonNullElse(headers.getFirst(name), "");
    }

    /** Replies to a delivery, as a channel server does. */
    @CanIgnoreReturnValue
    public Http.Reply reply(String responseData) {
      return Http.post(
          text("response_url"),
          Http.json("{'session_id': '%s', 'response_data': %s}", text("session_id"), responseData));
    }
  }

  public record Response(int status, String body, Map<String, String> headers) {
    public static Response of(int status, String body) {
      return new Response(status, body, Map.of());
    }

    public static Response of(int status) {
      return of(status, "");
    }
  }

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final BlockingQueue<Request> unread = new LinkedBlockingQueue<>();
  private final HttpServer server;
  private volatile Function<Request, Response> handler = request -> Response.of(200);

  public Endpoint() {
    try {
      server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
    server.createContext("/", this::serve);
    server.setExecutor(threads);
    server.start();
  }

  private void serve(HttpExchange exchange) throws IOException {
    try (exchange) {
      Request request =
          new Request(
              exchange.getRequestMethod(),
              exchange.getRequestURI(),
              exchange.getRequestHeaders(),
              new String(exchange.getRequestBody().readAllBytes(), UTF_8));
      Function<Request, Response> current = handler;
      unread.add(request);
      Response response = current.apply(request);
      byte[] body = response.body().getBytes(UTF_8);
      response.headers().forEach(exchange.getResponseHeaders()::set);
      exchange.sendResponseHeaders(response.status(), body.length == 0 ? -1 : body.length);
      exchange.getResponseBody().write(body);
    }
  }

  public String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }

  public void answerWith(Function<Request, Response> handler) {
    this.handler = handler;
  }

  /** Waits for the oldest request that has not been taken yet. */
  @CanIgnoreReturnValue
  public Request next() {
    await()
        .atMost(Duration.ofMinutes(1))
        .pollInterval(Duration.ofMillis(10))
        .until(() -> !unread.isEmpty());
    return unread.remove();
  }

  public List<Request> unread() {
    return List.copyOf(unread);
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
