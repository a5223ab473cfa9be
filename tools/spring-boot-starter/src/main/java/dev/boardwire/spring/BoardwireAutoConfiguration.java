package dev.boardwire.spring;

import dev.boardwire.client.Boardwire;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.io.Resource;

/** Makes the client and starts the workers. */
@AutoConfiguration
@EnableConfigurationProperties(BoardwireProperties.class)
@Import({
  BoardwireHealth.ForBoot3.class,
  BoardwireHealth.ForBoot4.class,
  BoardwireTelemetry.Meters.class,
  BoardwireTelemetry.Traces.class
})
public class BoardwireAutoConfiguration {
  /** The packs are applied here, so that whatever uses the client finds their boards and tables. */
  @Bean
  @ConditionalOnMissingBean
  Boardwire boardwire(
      BoardwireProperties properties, ObjectProvider<BoardwireCustomizer> customizers)
      throws IOException {
    Boardwire.Builder builder =
        Boardwire.builder().environment(System.getenv()).deadline(properties.deadline());
    Optional.ofNullable(properties.url()).ifPresent(builder::url);
    // An empty one is still given, so that a missing secret never falls back on the operator's
    // token.
    Optional.ofNullable(properties.token()).ifPresent(builder::token);
    if (properties.trust() != null) {
      builder.trust(properties.trust().getFile().toPath());
    }
    customizers.orderedStream().forEach(customizer -> customizer.customize(builder));
    Boardwire wire = builder.build();
    try {
      for (Resource pack : properties.packs()) {
        wire.packs().apply(pack.getContentAsString(StandardCharsets.UTF_8));
      }
    } catch (IOException | RuntimeException failure) {
      wire.close();
      throw failure;
    }
    return wire;
  }

  @Bean
  @ConditionalOnProperty(name = "boardwire.workers.enabled", matchIfMissing = true)
  BoardwireWorkers boardwireWorkers(
      Boardwire wire,
      ConfigurableListableBeanFactory beans,
      ObjectProvider<BoardwireWorkers.JobDecorator> decorators) {
    return new BoardwireWorkers(wire, beans, decorators.orderedStream().toList());
  }
}
