package dev.boardwire.server.messaging.gateway;

import com.google.protobuf.UnsafeByteOperations;
import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpMethod;
import dev.boardwire.server.access.members.HttpAuthenticator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.messaging.log.IncomingMessage;
import dev.boardwire.server.messaging.log.MessageAppender;
import dev.boardwire.server.messaging.log.ProducerRegistry;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.http.HttpExchange;
import dev.boardwire.server.platform.http.HttpReply;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.http.JsonReplies;
import dev.boardwire.server.platform.http.WebSocketRoute;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.MessageServiceGrpc;
import dev.boardwire.v1.WayIn;
import java.util.concurrent.CompletableFuture;

/** The ways in on the HTTP port: one message for each request, or for each frame of a WebSocket. */
public final class GatewayRoutes {
  private static final String PATH = "/" + Topics.INTAKE;

  private final HttpAuthenticator callers;
  private final ReadExecutor reader;
  private final MessageAppender appender;
  private final ProducerRegistry producers;

  public GatewayRoutes(
      HttpAuthenticator callers,
      ReadExecutor reader,
      MessageAppender appender,
      ProducerRegistry producers) {
    this.callers = callers;
    this.reader = reader;
    this.appender = appender;
    this.producers = producers;
  }

  public HttpRoute post() {
    return new HttpRoute(
        HttpMethod.POST,
        PATH,
        exchange -> publish(exchange).thenApply(HttpReply::of),
        JsonReplies::failure);
  }

  private CompletableFuture<AggregatedHttpResponse> publish(HttpExchange exchange) {
    Caller caller = callers.identify(exchange, MessageServiceGrpc.getPublishMethod());
    IncomingMessage message =
        IncomingMessage.unwrap(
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

  public WebSocketRoute socket() {
    return new WebSocketRoute(PATH, this::admit);
  }

  private WebSocketRoute.Handler admit(HttpExchange exchange) {
    Caller caller = callers.identify(exchange, MessageServiceGrpc.getPublishStreamMethod());
    reader.authorize(caller);
    return socket ->
        producers.serve(
            caller,
            socket,
            frame -> IncomingMessage.unwrap(WayIn.WAY_IN_WEBSOCKET, frame, ""),
            receipt -> Json.write(receipt.toJson()));
  }
}
