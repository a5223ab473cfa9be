package dev.boardwire.server.gateway;

import com.google.protobuf.UnsafeByteOperations;
import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpMethod;
import dev.boardwire.server.access.HttpCallers;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.messages.Appender;
import dev.boardwire.server.messages.Incoming;
import dev.boardwire.server.messages.Producers;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.http.Exchange;
import dev.boardwire.server.platform.http.JsonReplies;
import dev.boardwire.server.platform.http.Route;
import dev.boardwire.server.platform.http.SocketRoute;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.MessageServiceGrpc;
import dev.boardwire.v1.WayIn;
import java.util.concurrent.CompletableFuture;

/** The ways in on the HTTP port: one message for each request, or for each frame of a WebSocket. */
public final class GatewayRoutes {
  private static final String PATH = "/" + Topics.INTAKE;

  private final HttpCallers callers;
  private final Reader reader;
  private final Appender appender;
  private final Producers producers;

  public GatewayRoutes(HttpCallers callers, Reader reader, Appender appender, Producers producers) {
    this.callers = callers;
    this.reader = reader;
    this.appender = appender;
    this.producers = producers;
  }

  public Route post() {
    return new Route(HttpMethod.POST, PATH, this::publish, JsonReplies::failure);
  }

  private CompletableFuture<AggregatedHttpResponse> publish(Exchange exchange) {
    Caller caller = callers.identify(exchange, MessageServiceGrpc.getPublishMethod());
    Incoming message =
        Incoming.unwrap(
            WayIn.WAY_IN_HTTP,
            UnsafeByteOperations.unsafeWrap(exchange.bytes()),
            exchange.header("idempotency-key"));
    return appender
        .append(caller, message)
        .thenApply(
            receipt ->
                receipt.fault() == null
                    ? JsonReplies.of(200, receipt.toJson())
                    : JsonReplies.failure(receipt.fault()));
  }

  public SocketRoute socket() {
    return new SocketRoute(PATH, this::admit);
  }

  private SocketRoute.Handler admit(Exchange exchange) {
    Caller caller = callers.identify(exchange, MessageServiceGrpc.getPublishStreamMethod());
    reader.run(caller, Reading::rights);
    return socket ->
        producers.serve(
            caller,
            socket,
            frame -> Incoming.unwrap(WayIn.WAY_IN_WEBSOCKET, frame, ""),
            receipt -> Json.write(receipt.toJson()));
  }
}
