package dev.boardwire.server.platform.http;

import com.google.common.base.Throwables;
import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.ContentTooLargeException;
import com.linecorp.armeria.common.Flags;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.HttpRequest;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.HttpStatus;
import com.linecorp.armeria.common.MediaType;
import com.linecorp.armeria.common.RequestHeaders;
import com.linecorp.armeria.common.SessionProtocol;
import com.linecorp.armeria.common.TlsKeyPair;
import com.linecorp.armeria.common.util.EventLoopGroups;
import com.linecorp.armeria.common.util.ThreadFactories;
import com.linecorp.armeria.common.util.TransportType;
import com.linecorp.armeria.server.Server;
import com.linecorp.armeria.server.ServerBuilder;
import com.linecorp.armeria.server.ServerErrorHandler;
import com.linecorp.armeria.server.ServiceConfig;
import com.linecorp.armeria.server.ServiceRequestContext;
import com.linecorp.armeria.server.cors.CorsService;
import com.linecorp.armeria.server.cors.CorsServiceBuilder;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.limits.RateAllowance;
import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.rpc.BufferBudgets;
import dev.boardwire.server.platform.rpc.ErrorMapper;
import dev.boardwire.server.platform.rpc.PortConfig;
import dev.boardwire.server.platform.telemetry.CallRecord;
import dev.boardwire.server.platform.telemetry.Telemetry;
import dev.boardwire.v1.Heartbeat;
import io.grpc.ServerServiceDefinition;
import io.grpc.protobuf.services.HealthStatusManager;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.EpollIoHandler;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The HTTP port: the features' routes, every RPC, the explorer, and health for a load balancer. */
public final class HttpPort implements AutoCloseable {
  /** What {@code /health} says. */
  public record HealthReport(boolean isServing, String text) {}

  /** What the port serves. It is also under the prefix, for a proxy that does not take that off. */
  public record Site(
      String prefix,
      List<String> allowedOrigins,
      List<HttpRoute> routes,
      List<WebSocketRoute> sockets,
      List<ServerServiceDefinition> services,
      Supplier<HealthReport> health) {}

  /** The route of uploads, which is not one of a feature's. */
  public static final String UPLOAD_ROUTE = "POST " + HttpUploads.PATH;

  static final String HEALTH = "/health";

  private static final Duration MAX_DRAIN_TIME = Duration.ofSeconds(5);

  private final WorkerPool workers = new WorkerPool("HTTP requests", 32, 1024);
  private final WorkerPool largeBodies = new WorkerPool("large HTTP requests", 1, 64);
  private final ExecutorService uploads =
      Executors.newFixedThreadPool(4, WorkerPool.threads("HTTP uploads"));
  private final RequestBodyBudget held = new RequestBodyBudget();
  private final InFlightRequests underWay;
  private final RateLimiter limits;
  private final Telemetry telemetry;
  private final Server server;

  public HttpPort(PortConfig port, Site site, Telemetry telemetry) {
    limits = port.limits();
    this.telemetry = telemetry;
    underWay = new InFlightRequests(Limits.HTTP_REQUESTS, telemetry);
    ServerBuilder builder =
        Server.builder()
            .port(
                port.address(),
                port.tls().isPresent() ? SessionProtocol.HTTPS : SessionProtocol.HTTP)
            .maxRequestLength(Limits.REQUEST_BYTES)
            .requestTimeout(RequestBodyBudget.MAX_ARRIVAL_TIME)
            .bossGroupFactory(HttpPort::acceptor)
            .childChannelOption(
                ChannelOption.RECVBUF_ALLOCATOR,
                new AdaptiveRecvByteBufAllocator(64, 2048, Limits.BYTES_READ_IN_A_TURN)
                    .maxMessagesPerRead(1))
            .disableServerHeader()
            // An empty one of its own: a shared one warns when a second port registers its meters.
            .meterRegistry(new CompositeMeterRegistry())
            .setHeader("cache-control", "no-store")
            .setHeader("x-content-type-options", "nosniff")
            .errorHandler(new Errors())
            // The library would log the paths of failed requests, and a path can be a secret.
            .unloggedExceptionsReportInterval(Duration.ZERO)
            .decorator(underWay)
            .decorator(new BufferAccounting(port.buffers()))
            .service(HEALTH, (context, request) -> show(site.health().get()))
            .service(HEALTH + "/ready", (context, request) -> show(site.health().get()))
            .service(HEALTH + "/live", (context, request) -> show(new HealthReport(true, "ok\n")));
    port.tls().ifPresent(tls -> builder.tls(TlsKeyPair.of(tls.key(), tls.chain())));
    if (!site.allowedOrigins().isEmpty()) {
      builder.decorator(sharingWith(site.allowedOrigins()).newDecorator());
    }
    HttpRpcBridge rpcs = new HttpRpcBridge(site.services(), held, port.buffers());
    for (String start : new LinkedHashSet<>(List.of("", site.prefix()))) {
      rpcs.addTo(builder, start);
      ApiExplorer.addTo(builder, start);
      builder
          .route()
          .post(start + HttpUploads.PATH)
          .requestTimeoutMillis(0)
          .maxRequestLength(Limits.CSV_BYTES + Limits.MEBIBYTE)
          .build(new HttpUploads(site.services(), uploads));
      for (WebSocketRoute socket : site.sockets()) {
        builder
            .route()
            .path(start + socket.path())
            .methods(HttpMethod.GET, HttpMethod.CONNECT)
            .requestTimeoutMillis(0)
            .maxRequestLength(0)
            .build(new WebSockets(socket, workers, port.buffers().requests(), limits));
      }
      for (HttpRoute route : site.routes()) {
        builder
            .route()
            .path(start + route.path())
            .methods(
                route.method() == HttpMethod.GET
                    ? List.of(HttpMethod.GET, HttpMethod.HEAD)
                    : List.of(route.method()))
            .build((context, request) -> serve(route, context, request));
      }
    }
    server = builder.build();
  }

  /** Pages send their token in a header, so no cookie is ever shared. */
  private static CorsServiceBuilder sharingWith(List<String> origins) {
    return (origins.contains("*")
            ? CorsService.builderForAnyOrigin()
            : CorsService.builder(origins))
        .allowRequestMethods(HttpMethod.GET, HttpMethod.POST, HttpMethod.PUT, HttpMethod.DELETE)
        .allowRequestHeaders(
            "authorization",
            "content-type",
            "idempotency-key",
            "x-request-id",
            "traceparent",
            "tracestate",
            "x-grpc-web",
            "x-user-agent",
            "grpc-timeout",
            "range",
            "if-range",
            "if-none-match",
            "mcp-protocol-version",
            "mcp-method",
            "mcp-name",
            Heartbeat.HEADER.name())
        .exposeHeaders(RateAllowance.HEADERS)
        .exposeHeaders(
            "grpc-status",
            "grpc-message",
            "content-range",
            "content-disposition",
            "etag",
            HttpRpcBridge.DETAILS);
  }

  /** The library's own would wait two idle seconds before it stops, however it is configured. */
  private static EventLoopGroup acceptor(String name) {
    ThreadFactory threads = ThreadFactories.newEventLoopThreadFactory(name, false);
    if (Flags.transportType() != TransportType.EPOLL) {
      return EventLoopGroups.newEventLoopGroup(1, threads);
    }
    return new MultiThreadIoEventLoopGroup(1, threads, EpollIoHandler.newFactory()) {
      @Override
      public io.netty.util.concurrent.Future<?> shutdownGracefully() {
        return shutdownGracefully(0, 5, TimeUnit.SECONDS);
      }
    };
  }

  /** Loads the library, which takes seconds, so that this can go on beside other work. */
  public static void warmUp(Telemetry telemetry) {
    new HttpPort(
            new PortConfig(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                Optional.empty(),
                RateLimiter.none(),
                new BufferBudgets()),
            new Site(
                "",
                List.of(),
                List.of(),
                List.of(),
                List.of(new HealthStatusManager().getHealthService().bindService()),
                () -> new HealthReport(false, "")),
            telemetry)
        .close();
  }

  public void start() throws IOException {
    try {
      server.start().join();
    } catch (CompletionException failure) {
      throw new IOException(failure);
    }
  }

  public int port() {
    return server.activeLocalPort();
  }

  private static HttpResponse show(HealthReport report) {
    return HttpResponse.of(
        report.isServing() ? HttpStatus.OK : HttpStatus.SERVICE_UNAVAILABLE,
        MediaType.PLAIN_TEXT_UTF_8,
        report.text());
  }

  private HttpResponse serve(HttpRoute route, ServiceRequestContext context, HttpRequest request) {
    RequestBodyBudget.BodyShare share = held.newShare();
    CallRecord record =
        telemetry.begin(route.name(), false, name -> request.headers().get(name, ""));
    return HttpResponse.of(
        request
            .peekData(data -> share.hold(data.length()))
            .aggregate()
            .thenCompose(whole -> handle(route, new HttpExchange(context, whole, limits), record))
            .whenComplete((response, failure) -> share.release())
            .exceptionally(failure -> HttpReply.of(route.onRefusal().apply(refusalFor(failure))))
            .whenComplete(
                (response, failure) ->
                    record.end(failure == null ? response.status().codeAsText() : "500"))
            .thenApply(HttpReply::response));
  }

  private CompletableFuture<HttpReply> handle(
      HttpRoute route, HttpExchange exchange, CallRecord record) {
    return CompletableFuture.completedFuture(exchange)
        .thenComposeAsync(
            route.handler(),
            exchange.bytes().length > RequestBodyBudget.LARGE ? largeBodies : workers)
        .exceptionally(
            failure ->
                HttpReply.of(route.onRefusal().apply(ErrorMapper.toRefusal(failure, record))));
  }

  /** Returns the refusal of a request that never reached its handler. */
  static Refusal refusalFor(Throwable failure) {
    Throwable root = Throwables.getRootCause(failure);
    if (root instanceof Refusal refusal) {
      return refusal;
    }
    return root instanceof ContentTooLargeException
        ? tooLarge()
        : Refusal.unavailable("The request did not arrive whole");
  }

  private static Refusal tooLarge() {
    return Refusal.tooLarge(
        "body", "must be at most " + Limits.REQUEST_BYTES / Limits.MEBIBYTE + " MiB");
  }

  /** The requests that are under way get some seconds to finish. */
  @Override
  public void close() {
    underWay.drain(MAX_DRAIN_TIME);
    server.close();
    workers.close();
    largeBodies.close();
    uploads.shutdown();
  }

  /** Gives the library's own refusals, such as that of an unknown path, the usual form. */
  private static final class Errors implements ServerErrorHandler {
    @Override
    public @Nullable HttpResponse onServiceException(
        ServiceRequestContext context, Throwable cause) {
      return Throwables.getRootCause(cause) instanceof Refusal refusal
          ? JsonReplies.failure(refusal).toHttpResponse()
          : null;
    }

    @Override
    public AggregatedHttpResponse renderStatus(
        @Nullable ServiceRequestContext context,
        ServiceConfig config,
        @Nullable RequestHeaders headers,
        HttpStatus status,
        @Nullable String description,
        @Nullable Throwable cause) {
      return status.equals(HttpStatus.REQUEST_ENTITY_TOO_LARGE)
          ? JsonReplies.failure(tooLarge())
          : JsonReplies.failure(status.code(), status.reasonPhrase());
    }
  }
}
