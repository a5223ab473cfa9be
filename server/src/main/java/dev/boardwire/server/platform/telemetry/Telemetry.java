package dev.boardwire.server.platform.telemetry;

import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** What a node tells its operator: meters, a log of calls, and traces. */
public final class Telemetry implements AutoCloseable {
  private static final Duration[] TIME_BUCKETS =
      LongStream.of(1, 2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 10_000)
          .mapToObj(Duration::ofMillis)
          .toArray(Duration[]::new);

  private record CallOutcome(String method, String status) {}

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final JvmGcMetrics collections = new JvmGcMetrics();
  private final Map<CallOutcome, Timer> callTimers = new ConcurrentHashMap<>();
  private final AtomicInteger openStreams = new AtomicInteger();
  private final boolean logsCalls;
  private final Optional<Traces> traces;

  public Telemetry(boolean logsCalls, Optional<Traces> traces) {
    this.logsCalls = logsCalls;
    this.traces = traces;
    gauge("boardwire.open.streams", "Streaming calls under way on this node", openStreams::get);
  }

  /** Adds the usual meters of a Java process. */
  public void measureProcess() {
    Stream.of(
            collections,
            new JvmMemoryMetrics(),
            new JvmThreadMetrics(),
            new FileDescriptorMetrics(),
            new ProcessorMetrics(),
            new UptimeMetrics())
        .forEach(meters -> meters.bindTo(registry));
  }

  public MeterRegistry registry() {
    return registry;
  }

  public Timer timer(String name, String description, String... tags) {
    return Timer.builder(name)
        .description(description)
        .tags(tags)
        .serviceLevelObjectives(TIME_BUCKETS)
        .register(registry);
  }

  /** Returns the meter of how many entries of a log share a commit. */
  public DistributionSummary groupSizes(String log) {
    return DistributionSummary.builder("boardwire.batch.size")
        .description("How many changes or messages share a commit")
        .tag("log", log)
        .serviceLevelObjectives(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024)
        .register(registry);
  }

  public void gauge(String name, String description, Supplier<Number> value) {
    Gauge.builder(name, value).description(description).register(registry);
  }

  /** Returns every meter in the text form that Prometheus reads. */
  public String scrape() {
    return registry.scrape();
  }

  /**
   * Begins the record of a call.
   *
   * @param method the RPC, or a route's pattern: never a path, which can hold a secret
   * @param headers gives a header's value, or the empty string
   */
  public CallRecord begin(String method, boolean isStream, UnaryOperator<String> headers) {
    if (isStream) {
      openStreams.incrementAndGet();
    }
    return new CallRecord(
        this, method, isStream, headers, traces.map(on -> on.begin(method, headers)));
  }

  boolean logsCalls() {
    return logsCalls;
  }

  void count(String method, boolean isStream, String status, long nanos) {
    if (isStream) {
      // How long a stream lasts is its client's choice, and says nothing of the server's speed.
      openStreams.decrementAndGet();
      registry.counter("boardwire.ended.streams", "method", method, "status", status).increment();
    } else {
      callTimers
          .computeIfAbsent(
              new CallOutcome(method, status),
              outcome ->
                  timer(
                      "boardwire.calls",
                      "The time from a call's arrival to its answer",
                      "method",
                      method,
                      "status",
                      status))
          .record(nanos, TimeUnit.NANOSECONDS);
    }
  }

  @Override
  public void close() {
    traces.ifPresent(Traces::close);
    collections.close();
    registry.close();
  }
}
