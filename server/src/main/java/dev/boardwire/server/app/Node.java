package dev.boardwire.server.app;

import com.google.common.net.InetAddresses;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.brokers.RedisRateWindows;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.DatabaseAddress;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.http.HttpPort;
import dev.boardwire.server.platform.http.HttpUrls;
import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.rpc.BufferBudgets;
import dev.boardwire.server.platform.rpc.Heartbeats;
import dev.boardwire.server.platform.rpc.InterceptedServices;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.server.platform.rpc.PortConfig;
import dev.boardwire.server.platform.rpc.RpcServer;
import dev.boardwire.server.platform.secrets.TlsIdentity;
import dev.boardwire.server.platform.tasks.TaskRunner;
import dev.boardwire.server.platform.telemetry.Telemetry;
import dev.boardwire.server.workflows.agents.McpRoute;
import dev.boardwire.v1.DataFolders;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.time.Clock;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A running server. Any number can share an outside database. */
public final class Node implements AutoCloseable {
  private final Lifecycle lifecycle;
  private final String grpcUrl;
  private final String httpUrl;
  private final List<String> routes;
  private final TaskRunner tasks;

  private Node(Settings settings, Clock clock, Lifecycle lifecycle) {
    this.lifecycle = lifecycle;
    DataFolder folder = lifecycle.add(DataFolder.open(settings.dataFolder()));
    // Tried first, so that a taken port is reported before the slow part and not after it.
    requireFree(settings.grpcAddress(), "gRPC");
    requireFree(settings.httpAddress(), "HTTP");
    Optional<TlsIdentity> tls = settings.tls();

    Telemetry telemetry = lifecycle.add(new Telemetry(settings.logsCalls(), settings.traces()));
    WorkerPool.threads("warm-up")
        .newThread(
            () -> {
              HttpPort.warmUp(telemetry);
              telemetry.measureProcess();
              MessageValidator.warmUp();
            })
        .start();

    Brokers brokers = Brokers.start(settings, lifecycle);
    DatabaseAddress address = folder.database(settings, lifecycle);
    Database database = lifecycle.add(Database.open(address, clock));
    CompletableFuture<String> publicUrl = new CompletableFuture<>();
    RateLimiter limits =
        new RateLimiter(
            settings.ratePolicy(),
            settings.trustedProxies(),
            brokers.redis().map(RedisRateWindows::new),
            clock);
    Application application =
        new Application(
            new Platform(
                settings, folder, database, brokers, limits, telemetry, publicUrl::join, clock),
            lifecycle);
    settings.ratePolicy().requireKnown(application.rpcNames());

    tasks = application.engine.tasks;
    // Nothing that waits for the address may be left waiting if the start fails.
    lifecycle.add(() -> publicUrl.cancel(false));
    settings.publicUrl().ifPresent(publicUrl::complete);
    application.start();

    InterceptedServices services =
        new InterceptedServices(
            application.services,
            application.access.authenticator,
            limits,
            application.engine.writer,
            lifecycle.add(new Heartbeats(clock)),
            lifecycle.add(new WorkerPool("bundles", 8)),
            telemetry);
    BufferBudgets buffers = lifecycle.add(new BufferBudgets());
    buffers.start(telemetry);
    RpcServer rpc =
        lifecycle.add(
            new RpcServer(new PortConfig(settings.grpcAddress(), tls, limits, buffers), services));
    HealthMonitor health =
        lifecycle.add(new HealthMonitor(database, brokers.all(), rpc, application::endStreams));
    String prefix =
        settings.publicUrl().flatMap(HttpUrls::parse).map(HttpUrls.Address::path).orElse("");
    McpRoute mcp =
        lifecycle.add(
            new McpRoute(
                services.all(),
                application.access.httpCallers,
                origin ->
                    settings.allowedOrigins().contains("*")
                        || settings.allowedOrigins().contains(origin)
                        || (publicUrl.join() + "/").startsWith(origin + "/")));
    application.registrations.routes.add(mcp.route());
    routes = application.routeNames();
    HttpPort http =
        lifecycle.add(
            new HttpPort(
                new PortConfig(settings.httpAddress(), tls, limits, buffers),
                new HttpPort.Site(
                    prefix,
                    settings.allowedOrigins(),
                    application.registrations.routes,
                    application.registrations.sockets,
                    services.all(),
                    health::report),
                telemetry));
    lifecycle.add(mcp);
    lifecycle.add(application::endStreams);
    lifecycle.add(rpc::stopListening);
    try {
      http.start();
    } catch (IOException exception) {
      throw cannotListen(settings.httpAddress(), "HTTP", exception);
    }
    httpUrl = urlOf("http", tls, settings.httpAddress().getAddress(), http.port());
    publicUrl.complete(httpUrl);
    try {
      rpc.start();
    } catch (IOException exception) {
      throw cannotListen(settings.grpcAddress(), "gRPC", exception);
    }
    grpcUrl = urlOf("grpc", tls, settings.grpcAddress().getAddress(), rpc.port());
    application.setGrpcUrl(grpcUrl);
    folder.publish(DataFolders.SERVER_URL, grpcUrl);
    lifecycle.add(() -> health.drain(settings.drainTime()));
  }

  /** Returns once the node takes calls. If it cannot, it leaves nothing running. */
  public static Node start(Settings settings, Clock clock) {
    Lifecycle lifecycle = new Lifecycle();
    try {
      return new Node(settings, clock, lifecycle);
    } catch (RuntimeException | Error failure) {
      lifecycle.closeAll();
      if (!(failure instanceof StartupException) && Sql.isOutage(failure)) {
        throw new StartupException(
            "The database went out of reach during the start (%s). Start again when it is back."
                .formatted(Texts.causeOf(failure)),
            failure);
      }
      throw failure;
    }
  }

  private static void requireFree(InetSocketAddress address, String protocol) {
    try (ServerSocket probe = new ServerSocket()) {
      probe.bind(address);
    } catch (IOException exception) {
      throw cannotListen(address, protocol, exception);
    }
  }

  private static StartupException cannotListen(
      InetSocketAddress address, String protocol, IOException failure) {
    String cause = Texts.causeOf(failure);
    return new StartupException(
        "The %s port %d %s. Choose another with --%s-port."
            .formatted(
                protocol,
                address.getPort(),
                cause.contains("in use")
                    ? "is already in use"
                    : "cannot be opened on "
                        + address.getAddress().getHostAddress()
                        + " ("
                        + cause
                        + ")",
                protocol.toLowerCase(Locale.ROOT)),
        failure);
  }

  private static String urlOf(
      String scheme, Optional<TlsIdentity> tls, InetAddress host, int port) {
    InetAddress reachable = host.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : host;
    String address = InetAddresses.toUriString(reachable);
    return scheme
        + tls.map(identity -> "s://" + identity.nameFor(address)).orElse("://" + address)
        + ":"
        + port;
  }

  public String grpcUrl() {
    return grpcUrl;
  }

  public String httpUrl() {
    return httpUrl;
  }

  /** Returns each route of the HTTP port, as its method and path. */
  public List<String> routes() {
    return routes;
  }

  /** Names the background work that is due or under way here, apart from deliveries. */
  public List<String> unfinishedWork() {
    return tasks.unfinishedKinds();
  }

  /**
   * Says that it is not ready, sends the streams away, finishes the writes that it has taken, and
   * stops.
   */
  @Override
  public void close() {
    lifecycle.closeAll();
  }
}
