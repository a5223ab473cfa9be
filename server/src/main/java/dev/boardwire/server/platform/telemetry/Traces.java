package dev.boardwire.server.platform.telemetry;

import com.google.common.base.Strings;
import dev.boardwire.v1.Version;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator;
import io.opentelemetry.context.Context;
import io.opentelemetry.context.propagation.TextMapGetter;
import io.opentelemetry.exporter.otlp.http.trace.OtlpHttpSpanExporter;
import io.opentelemetry.sdk.resources.Resource;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.export.BatchSpanProcessor;
import io.opentelemetry.sdk.trace.samplers.Sampler;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Sends a span for each call to an OpenTelemetry collector, in the caller's trace if it has one.
 */
public final class Traces implements AutoCloseable {
  private static final TextMapGetter<UnaryOperator<String>> HEADERS =
      new TextMapGetter<>() {
        @Override
        public Iterable<String> keys(UnaryOperator<String> headers) {
          return W3CTraceContextPropagator.getInstance().fields();
        }

        @Override
        public @Nullable String get(@Nullable UnaryOperator<String> headers, String name) {
          return headers == null ? null : Strings.emptyToNull(headers.apply(name));
        }
      };

  private final SdkTracerProvider provider;
  private final Tracer tracer;

  /** The share is that of the calls with no trace of their own which are traced. */
  public Traces(String url, double share) {
    provider =
        SdkTracerProvider.builder()
            .addResource(
                Resource.builder()
                    .put("service.name", "boardwire")
                    .put("service.version", Version.CURRENT)
                    .build())
            .setSampler(Sampler.parentBased(Sampler.traceIdRatioBased(share)))
            .addSpanProcessor(
                BatchSpanProcessor.builder(OtlpHttpSpanExporter.builder().setEndpoint(url).build())
                    .setScheduleDelay(Duration.ofSeconds(1))
                    .build())
            .build();
    tracer = provider.get("dev.boardwire");
  }

  Span begin(String method, UnaryOperator<String> headers) {
    return tracer
        .spanBuilder(method)
        .setSpanKind(SpanKind.SERVER)
        .setParent(
            W3CTraceContextPropagator.getInstance().extract(Context.root(), headers, HEADERS))
        .startSpan();
  }

  /** Sends what is left, unless the collector keeps it waiting. */
  @Override
  public void close() {
    provider.shutdown().join(2, TimeUnit.SECONDS);
  }
}
