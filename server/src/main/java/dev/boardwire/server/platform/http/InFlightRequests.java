package dev.boardwire.server.platform.http;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.linecorp.armeria.common.HttpRequest;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.logging.RequestLogProperty;
import com.linecorp.armeria.server.DecoratingHttpServiceFunction;
import com.linecorp.armeria.server.HttpService;
import com.linecorp.armeria.server.ServiceRequestContext;
import com.linecorp.armeria.server.grpc.GrpcService;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.telemetry.Telemetry;
import java.net.InetAddress;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/**
 * Bounds how many requests wait for their answers, since HTTP/2 lets one connection send any
 * number. A stream counts until its answer begins. One address may take three quarters of the
 * places.
 */
final class InFlightRequests implements DecoratingHttpServiceFunction {
  private final int places;
  private final Multiset<InetAddress> taken = HashMultiset.create();
  private final Map<ServiceRequestContext, CompletableFuture<?>> unfinished =
      new ConcurrentHashMap<>();
  private final Telemetry telemetry;

  InFlightRequests(int places, Telemetry telemetry) {
    this.places = places;
    this.telemetry = telemetry;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Forgetting a request cannot fail.
  public HttpResponse serve(HttpService next, ServiceRequestContext context, HttpRequest request)
      throws Exception {
    // A busy node must not be taken for a dead one.
    if (context.path().startsWith(HttpPort.HEALTH)) {
      return next.serve(context, request);
    }
    InetAddress peer = context.remoteAddress().getAddress();
    if (!take(peer)) {
      telemetry.begin("HTTP", false, name -> request.headers().get(name, "")).end("429");
      return refuseUnread(context, request, Refusal.overloaded("HTTP requests"));
    }
    CompletableFuture<?> finished =
        context.log().whenAvailable(RequestLogProperty.RESPONSE_END_TIME);
    unfinished.put(context, finished);
    finished.thenRun(() -> unfinished.remove(context));
    finished.runAfterEither(
        context.log().whenAvailable(RequestLogProperty.RESPONSE_HEADERS), () -> giveBack(peer));
    return next.serve(context, request);
  }

  private synchronized boolean take(InetAddress peer) {
    return taken.size() < places && taken.count(peer) < places / 4 * 3 && taken.add(peer);
  }

  private synchronized void giveBack(InetAddress peer) {
    taken.remove(peer);
  }

  static HttpResponse refuseUnread(
      ServiceRequestContext context, HttpRequest request, Refusal refusal) {
    return context.config().service().as(GrpcService.class) == null
        ? JsonReplies.failure(refusal).toHttpResponse()
        : HttpRpcBridge.refuseUnread(request, refusal);
  }

  /** Returns once those under way now have finished, or the time is up. */
  void drain(Duration longest) {
    CompletableFuture.allOf(unfinished.values().toArray(CompletableFuture<?>[]::new))
        .completeOnTimeout(null, longest.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }
}
