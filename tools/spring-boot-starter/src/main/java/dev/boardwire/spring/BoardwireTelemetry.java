package dev.boardwire.spring;

import dev.boardwire.client.BoardwireException;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.micrometer.tracing.Tracer;
import io.micrometer.tracing.propagation.Propagator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Joins the client to Micrometer, as far as the application has that. */
final class BoardwireTelemetry {
  private BoardwireTelemetry() {}

  static String outcomeOf(@Nullable Throwable failure) {
    return failure == null
        ? "OK"
        : failure instanceof BoardwireException refusal
            ? refusal.code().name()
            : failure.getClass().getSimpleName();
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "io.micrometer.core.instrument.MeterRegistry")
  static class Meters {
    @Bean
    BoardwireCustomizer boardwireCallMeters(ObjectProvider<MeterRegistry> registries) {
      return client ->
          registries.ifUnique(
              meters ->
                  client.onCall(
                      (rpc, time, tries, failure) -> {
                        meters
                            .timer("boardwire.calls", "rpc", rpc, "outcome", outcomeOf(failure))
                            .record(time);
                        meters
                            .counter("boardwire.retries", "rpc", rpc)
                            .increment(Math.max(0, tries - 1));
                      }));
    }

    @Bean
    BoardwireWorkers.JobDecorator boardwireJobMeters(ObjectProvider<MeterRegistry> registries) {
      return (worker, job) -> {
        MeterRegistry meters = registries.getIfUnique();
        return meters == null
            ? job
            : card -> {
              Timer.Sample sample = Timer.start(meters);
              Throwable failure = null;
              try {
                job.run(card);
              } catch (Exception | Error thrown) {
                failure = thrown;
                throw thrown;
              } finally {
                sample.stop(
                    meters.timer(
                        "boardwire.jobs", "worker", worker, "outcome", outcomeOf(failure)));
              }
            };
      };
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "io.micrometer.tracing.Tracer")
  static class Traces {
    @Bean
    BoardwireCustomizer boardwireTraces(
        ObjectProvider<Tracer> tracers, ObjectProvider<Propagator> propagators) {
      return client ->
          tracers.ifUnique(
              tracer ->
                  propagators.ifUnique(
                      propagator ->
                          client.headers(
                              () -> {
                                Map<String, String> headers = new HashMap<>();
                                Optional.ofNullable(tracer.currentTraceContext().context())
                                    .ifPresent(
                                        context ->
                                            propagator.inject(
                                                context,
                                                headers,
                                                (carrier, name, value) ->
                                                    headers.put(name, value)));
                                return headers;
                              })));
    }
  }
}
