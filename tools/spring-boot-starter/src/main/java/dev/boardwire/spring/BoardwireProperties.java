package dev.boardwire.spring;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.core.io.Resource;

/**
 * The settings under {@code boardwire}. The file spring-configuration-metadata.json describes them
 * to editors.
 */
@ConfigurationProperties("boardwire")
public record BoardwireProperties(
    @Nullable String url,
    @Nullable String token,
    @Nullable Resource trust,
    @DefaultValue("30s") Duration deadline,
    @DefaultValue List<Resource> packs) {
  /** Leaves out the token. */
  @Override
  public String toString() {
    return "BoardwireProperties[url=" + url + "]";
  }
}
