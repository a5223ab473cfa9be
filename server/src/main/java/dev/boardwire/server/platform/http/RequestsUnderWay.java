package dev.boardwire.server.platform.http;

import com.linecorp.armeria.common.HttpRequest;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.logging.RequestLogProperty;
import com.linecorp.armeria.server.DecoratingHttpServiceFunction;
import com.linecorp.armeria.server.HttpService;
import com.linecorp.armeria.server.ServiceRequestContext;
import com.linecorp.armeria.server.grpc.GrpcService;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.telemetry.Telemetry;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * Bounds how many requests wait for their answers, since HTTP/2 lets one connection send any
 * number. A stream counts until its answer begins.
 */
final class RequestsUnderWay implements DecoratingHttpServiceFunction {
  private final Semaphore places = new Semaphore(Limits.HTTP_REQUESTS);
  private final Map<ServiceRequestContext, CompletableFuture<?>> unfinished =
      new ConcurrentHashMap<>();
  private final Telemetry telemetry;

  RequestsUnderWay(Telemetry telemetry) {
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
    if (!places.tryAcquire()) {
      telemetry.begin("HTTP", false, name -> request.headers().get(name, "")).end("429");
      Refusal refusal = Refusal.overloaded("HTTP requests");
      return context.config().service().as(GrpcService.class) == null
          ? JsonReplies.failure(refusal).toHttpResponse()
          : WebRpcs.refuseUnread(request, refusal);
    }
    CompletableFuture<?> finished =
        context.log().whenAvailable(RequestLogProperty.RESPONSE_END_TIME);
    unfinished.put(context, finished);
    finished.thenRun(() -> unfinished.remove(context));
    finished.runAfterEither(
        context.log().whenAvailable(RequestLogProperty.RESPONSE_HEADERS), places::release);
    return next.serve(context, request);
  }

  /** Returns once those under way now have finished, or the time is up. */
  void drain(Duration longest) {
    CompletableFuture.allOf(unfinished.values().toArray(CompletableFuture<?>[]::new))
        .completeOnTimeout(null, longest.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }
}
