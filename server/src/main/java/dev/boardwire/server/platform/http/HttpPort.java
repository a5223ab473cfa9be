package dev.boardwire.server.platform.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.boardwire.server.platform.Workers;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.function.BooleanSupplier;

/** The HTTP port. {@code GET /health} tells a load balancer whether this node can serve. */
public final class HttpPort implements AutoCloseable {
  private final Workers workers = new Workers("HTTP requests", 4);
  private final HttpServer server;

  public HttpPort(InetSocketAddress address, BooleanSupplier healthy) throws IOException {
    server = HttpServer.create(address, 0);
    server.setExecutor(workers);
    server.createContext(
        "/",
        exchange -> {
          if (!exchange.getRequestURI().getPath().equals("/health")) {
            answer(exchange, 404, "not found");
          } else if (healthy.getAsBoolean()) {
            answer(exchange, 200, "ok");
          } else {
            answer(exchange, 503, "the database is out of reach");
          }
        });
    server.start();
  }

  private static void answer(HttpExchange exchange, int status, String text) throws IOException {
    try (exchange) {
      byte[] body = (text + "\n").getBytes(UTF_8);
      boolean withBody = !exchange.getRequestMethod().equals("HEAD");
      exchange.getResponseHeaders().set("Content-Type", "text/plain; charset=utf-8");
      exchange.sendResponseHeaders(status, withBody ? body.length : -1);
      if (withBody) {
        exchange.getResponseBody().write(body);
      }
    }
  }

  public int port() {
    return server.getAddress().getPort();
  }

  @Override
  public void close() {
    server.stop(0);
    workers.close();
  }
}
