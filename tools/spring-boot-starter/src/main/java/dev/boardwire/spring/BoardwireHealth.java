package dev.boardwire.spring;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.WhoAmIRequest;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/**
 * Reports whether the server takes the token and the workers are running. Boot 3 and 4 each have
 * their own types for that.
 */
final class BoardwireHealth {
  private static final long PATIENCE_SECONDS = 3;

  private BoardwireHealth() {}

  static Optional<String> problemOf(Boardwire wire, ObjectProvider<BoardwireWorkers> workers) {
    try {
      wire.auth()
          .whoAmIAsync(WhoAmIRequest.getDefaultInstance())
          .orTimeout(PATIENCE_SECONDS, TimeUnit.SECONDS)
          .join();
    } catch (CompletionException failure) {
      return Optional.of(
          failure.getCause() instanceof BoardwireException refusal
              ? String.valueOf(refusal.getMessage())
              : "The server does not answer");
    }
    return workers.stream()
        .flatMap(all -> all.failed().stream())
        .findFirst()
        .map(name -> "The worker " + name + " has stopped");
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.actuate.health.HealthIndicator")
  @ConditionalOnProperty(name = "management.health.boardwire.enabled", matchIfMissing = true)
  static class ForBoot3 {
    @Bean
    org.springframework.boot.actuate.health.HealthIndicator boardwireHealthIndicator(
        Boardwire wire, ObjectProvider<BoardwireWorkers> workers) {
      return () ->
          problemOf(wire, workers)
              .map(
                  problem ->
                      org.springframework.boot.actuate.health.Health.down()
                          .withDetail("problem", problem))
              .orElseGet(org.springframework.boot.actuate.health.Health::up)
              .build();
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.health.contributor.HealthIndicator")
  @ConditionalOnProperty(name = "management.health.boardwire.enabled", matchIfMissing = true)
  static class ForBoot4 {
    @Bean
    org.springframework.boot.health.contributor.HealthIndicator boardwireHealthIndicator(
        Boardwire wire, ObjectProvider<BoardwireWorkers> workers) {
      return () ->
          problemOf(wire, workers)
              .map(
                  problem ->
                      org.springframework.boot.health.contributor.Health.down()
                          .withDetail("problem", problem))
              .orElseGet(org.springframework.boot.health.contributor.Health::up)
              .build();
    }
  }
}
