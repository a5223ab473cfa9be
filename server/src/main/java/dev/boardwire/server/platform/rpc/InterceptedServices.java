package dev.boardwire.server.platform.rpc;

import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.telemetry.Telemetry;
import io.grpc.Metadata;
import io.grpc.ServerInterceptor;
import io.grpc.ServerInterceptors;
import io.grpc.ServerServiceDefinition;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The services behind their interceptors. Both ports serve these same objects. */
public final class InterceptedServices {
  private final AdmissionInterceptor admission;
  private final List<ServerServiceDefinition> all;

  public InterceptedServices(
      List<ServerServiceDefinition> services,
      Authenticator authenticator,
      RateLimiter limits,
      CommandQueue commands,
      Heartbeats heartbeats,
      Executor blockingWork,
      Telemetry telemetry) {
    admission = new AdmissionInterceptor(authenticator, limits, commands);
    List<ServerInterceptor> outermostFirst =
        List.of(
            new RecordingInterceptor(telemetry),
            admission,
            heartbeats,
            new ErrorInterceptor(),
            new ValidatingInterceptor());
    UnaryOperator<ServerServiceDefinition> guard =
        service ->
            UnreadableRequests.passedOnBy(
                ServerInterceptors.interceptForward(service, outermostFirst));
    List<ServerServiceDefinition> guarded = services.stream().map(guard).toList();
    Bundles bundles =
        new Bundles(guarded, headers -> blocks(headers) ? blockingWork : Runnable::run);
    all = Stream.concat(guarded.stream(), Stream.of(guard.apply(bundles.service()))).toList();
  }

  public List<ServerServiceDefinition> all() {
    return all;
  }

  /** Tells whether admitting a call would wait for the database or for Redis. */
  boolean blocks(Metadata headers) {
    return admission.blocks(headers);
  }
}
