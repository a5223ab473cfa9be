package dev.boardwire.server.operations.checks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.HttpStatus;
import com.linecorp.armeria.common.MediaType;
import dev.boardwire.server.operations.state.InstallationState;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.http.JsonReplies;
import dev.boardwire.server.platform.rpc.Authenticator;
import dev.boardwire.server.platform.telemetry.Telemetry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jooq.exception.DataAccessException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves {@code /metrics}. What is the same on all nodes is read from the database at each scrape.
 */
public final class MetricsRoute {
  private static final Logger log = LoggerFactory.getLogger(MetricsRoute.class);

  private final Telemetry telemetry;
  private final Map<MultiGauge, Supplier<List<MultiGauge.Row<?>>>> gauges = new LinkedHashMap<>();

  public MetricsRoute(Telemetry telemetry, BacklogGauges waiting, InstallationState state) {
    this.telemetry = telemetry;
    telemetry.gauge(
        "boardwire.deliveries.paused",
        "1 while deliveries are held back",
        () -> state.mayDeliver() ? 0 : 1);
    add(
        "boardwire.open.sessions",
        "Questions that wait for an answer",
        () -> List.of(MultiGauge.Row.of(Tags.empty(), waiting.openSessions())));
    add(
        "boardwire.outbox.age.seconds",
        "How long the oldest undelivered message to a channel has waited",
        () -> List.of(MultiGauge.Row.of(Tags.empty(), seconds(waiting.outboxAge()))));
    add(
        "boardwire.task.delay.seconds",
        "How long the oldest due task has been due",
        () -> rowsOf("kind", waiting.overdueTasks()));
    add(
        "boardwire.relay.age.seconds",
        "How long the oldest message has waited for a broker",
        () -> rowsOf("broker", waiting.relayAges()));
  }

  private void add(String name, String description, Supplier<List<MultiGauge.Row<?>>> rows) {
    gauges.put(
        MultiGauge.builder(name).description(description).register(telemetry.registry()), rows);
  }

  private static List<MultiGauge.Row<?>> rowsOf(String tag, Map<String, Duration> ages) {
    return ages.entrySet().stream()
        .<MultiGauge.Row<?>>map(
            age -> MultiGauge.Row.of(Tags.of(tag, age.getKey()), seconds(age.getValue())))
        .toList();
  }

  private static double seconds(Duration time) {
    return time.toMillis() / 1000.0;
  }

  /**
   * Returns the metrics route. If there is a token, a scraper must send it. With none, the page is
   * open to all or to nobody.
   */
  public HttpRoute route(Optional<String> token, boolean isOpenWithoutToken) {
    return HttpRoute.of(
        HttpMethod.GET,
        "/metrics",
        exchange -> {
          exchange.admitAnonymous("");
          if (token.isEmpty() && !isOpenWithoutToken) {
            throw Refusal.denied("In production mode, metrics need the setting metrics-token");
          }
          byte[] given = Authenticator.tokenIn(exchange.header("authorization")).getBytes(UTF_8);
          if (token.isPresent() && !MessageDigest.isEqual(given, token.get().getBytes(UTF_8))) {
            throw Refusal.wrongCredentials("Send the value of metrics-token as a bearer token");
          }
          return AggregatedHttpResponse.of(
              HttpStatus.OK, MediaType.parse("text/plain; version=0.0.4; charset=utf-8"), scrape());
        },
        JsonReplies::failure);
  }

  private synchronized String scrape() {
    try {
      gauges.forEach((gauge, rows) -> gauge.register(rows.get(), true));
    } catch (DataAccessException outage) {
      // The node's own meters matter most just then, and old values would mislead.
      log.debug("The database's meters could not be read", outage);
      gauges.keySet().forEach(gauge -> gauge.register(List.of(), true));
    }
    return telemetry.scrape();
  }
}
