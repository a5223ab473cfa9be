package dev.boardwire.server.workflows.agents;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpData;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.HttpResponseWriter;
import com.linecorp.armeria.common.HttpStatus;
import com.linecorp.armeria.common.MediaType;
import com.linecorp.armeria.common.ResponseHeaders;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.JsonText;
import dev.boardwire.mcp.Agent;
import dev.boardwire.mcp.HttpRules;
import dev.boardwire.mcp.McpRequest;
import dev.boardwire.mcp.McpServer;
import dev.boardwire.mcp.ProtocolError;
import dev.boardwire.server.access.members.HttpAuthenticator;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.http.HttpExchange;
import dev.boardwire.server.platform.http.HttpReply;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.rpc.Authenticator;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ErrorMapper;
import dev.boardwire.v1.AuthServiceGrpc;
import io.grpc.Attributes;
import io.grpc.Grpc;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServerTransportFilter;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.function.Predicate;

/**
 * Serves the Model Context Protocol at {@code /mcp}. Its tools call this node's RPCs with the
 * caller's token, through the same interceptors as any client, but with no socket.
 */
public final class McpRoute implements AutoCloseable {
  private static final int MAX_CALLS = 256;
  private static final int MAX_CALLS_OF_A_MEMBER = 32;

  /** A call holds its request while it waits, so a large one counts as several. */
  private static final int BYTES_OF_A_CALL = 128 * Limits.KIBIBYTE;

  private final HttpAuthenticator callers;
  private final Predicate<String> isAllowedOrigin;
  private final Server server;
  private final Boardwire wire;
  private final ExecutorService threads =
      Executors.newCachedThreadPool(WorkerPool.threads("MCP calls"));
  private final Multiset<String> running = HashMultiset.create();

  public McpRoute(
      List<ServerServiceDefinition> services,
      HttpAuthenticator callers,
      Predicate<String> isAllowedOrigin) {
    this.callers = callers;
    this.isAllowedOrigin = isAllowedOrigin;
    String name = InProcessServerBuilder.generateName();
    server =
        InProcessServerBuilder.forName(name)
            .addServices(services)
            .addTransportFilter(new AsLoopback())
            .build();
    try {
      server.start();
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    wire =
        Boardwire.builder()
            .channel(InProcessChannelBuilder.forName(name).directExecutor().disableRetry().build())
            .build();
  }

  /** The interceptors expect an address. */
  private static final class AsLoopback extends ServerTransportFilter {
    @Override
    public Attributes transportReady(Attributes attributes) {
      return attributes.toBuilder()
          .set(
              Grpc.TRANSPORT_ATTR_REMOTE_ADDR,
              new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
          .build();
    }
  }

  public HttpRoute route() {
    return new HttpRoute(HttpMethod.POST, "/mcp", this::serve, McpRoute::refuse);
  }

  private static AggregatedHttpResponse refuse(Refusal refusal) {
    int status = ErrorMapper.httpStatusOf(refusal.reason());
    AggregatedHttpResponse reply =
        json(
            status,
            new ProtocolError(ProtocolError.INVALID_REQUEST, String.valueOf(refusal.getMessage()))
                .toReply(null));
    return status == 401
        ? AggregatedHttpResponse.of(
            reply.headers().toBuilder().set("www-authenticate", "Bearer").build(), reply.content())
        : reply;
  }

  private static AggregatedHttpResponse json(int status, Object body) {
    return AggregatedHttpResponse.of(
        HttpStatus.valueOf(status), MediaType.JSON_UTF_8, JsonText.write(body));
  }

  private CompletableFuture<HttpReply> serve(HttpExchange exchange) {
    String origin = exchange.header("origin");
    if (!origin.isEmpty() && !isAllowedOrigin.test(origin)) {
      throw Refusal.denied(
          "Pages of that origin may not call this server. It can be listed in allow-origins");
    }
    if (exchange.header("authorization").isEmpty()) {
      exchange.admitAnonymous("");
      throw Refusal.noToken();
    }
    Caller caller = callers.identify(exchange, AuthServiceGrpc.getWhoAmIMethod());
    Boardwire own = wire.as(Authenticator.tokenIn(exchange.header("authorization")));

    McpRequest.Batch batch = null;
    try {
      batch = McpRequest.parse(exchange.text());
      HttpRules.check(batch, exchange::header);
    } catch (ProtocolError error) {
      return CompletableFuture.completedFuture(
          HttpReply.of(json(400, error.toReply(batch == null ? null : batch.first().id()))));
    }
    return start(exchange, caller.memberId(), () -> own, batch);
  }

  private CompletableFuture<HttpReply> start(
      HttpExchange exchange, String memberId, Agent agent, McpRequest.Batch batch) {
    int weight = Math.min(MAX_CALLS_OF_A_MEMBER, 1 + exchange.bytes().length / BYTES_OF_A_CALL);
    synchronized (running) {
      if (running.size() + weight > MAX_CALLS
          || running.count(memberId) + weight > MAX_CALLS_OF_A_MEMBER) {
        return CompletableFuture.completedFuture(
            HttpReply.of(json(429, McpServer.busy(batch.first()))));
      }
      running.add(memberId, weight);
    }
    EventStream reply = new EventStream();
    FutureTask<Boolean> call =
        new FutureTask<>(
            () -> {
              Optional<Object> answer = McpServer.answer(agent, batch, reply::send);
              reply.end(answer.map(body -> HttpRules.statusOf(batch, body)).orElse(202), answer);
            },
            true);
    exchange.outlastTimeout(() -> call.cancel(true));
    threads.execute(
        () -> {
          try {
            call.run();
          } finally {
            synchronized (running) {
              running.remove(memberId, weight);
            }
            reply.abandon();
          }
        });
    return reply.start;
  }

  /** An answer that is plain JSON, unless something has to be sent before it. */
  private static final class EventStream {
    final CompletableFuture<HttpReply> start = new CompletableFuture<>();
    private final HttpResponseWriter events = HttpResponse.streaming();

    void send(Object message) {
      if (!start.isDone()) {
        events.write(
            ResponseHeaders.builder(HttpStatus.OK)
                .contentType(MediaType.EVENT_STREAM)
                .set("x-accel-buffering", "no")
                .build());
        start.complete(new HttpReply(HttpStatus.OK, events));
      }
      if (!events.tryWrite(HttpData.ofUtf8("data: " + JsonText.write(message) + "\n\n"))) {
        Thread.currentThread().interrupt();
      }
    }

    void end(int status, Optional<Object> answer) {
      if (start.isDone()) {
        answer.ifPresent(this::send);
      } else {
        start.complete(
            HttpReply.of(
                answer
                    .map(body -> json(status, body))
                    .orElse(AggregatedHttpResponse.of(ResponseHeaders.of(status)))));
      }
    }

    void abandon() {
      events.close();
      start.completeExceptionally(Refusal.stopping());
    }
  }

  /** Ends the calls that wait, which leaves their questions open. */
  @Override
  public void close() {
    threads.shutdownNow();
    wire.close();
    server.shutdownNow();
  }
}
