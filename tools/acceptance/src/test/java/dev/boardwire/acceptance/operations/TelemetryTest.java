package dev.boardwire.acceptance.operations;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.Severity.SEVERITY_OK;
import static dev.boardwire.v1.Severity.SEVERITY_WARNING;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Finding;
import dev.boardwire.v1.Severity;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TelemetryTest {
  private static final String TOKEN = "the token that Prometheus is given";
  private static final Endpoint collector = new Endpoint();

  @RegisterExtension
  static final TestServer server =
      new TestServer(
          "--metrics-token",
          TOKEN,
          "--traces-url",
          collector.url() + "/v1/traces",
          "--traces-share",
          "0");

  private final Boardwire admin = server.client();

  @AfterAll
  static void stopCollector() {
    collector.close();
  }

  private static double meter(String series) {
    String page =
        Http.send(
                "GET", server.node().httpUrl() + "/metrics", "", "authorization", "Bearer " + TOKEN)
            .body();
    return page.lines()
        .filter(line -> line.startsWith(series + " "))
        .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
        .findAny()
        .orElse(0);
  }

  private Map<String, Severity> findings() {
    return admin.installation().inspect().stream()
        .collect(toMap(Finding::getCheck, Finding::getSeverity));
  }

  @Test
  void metersFollowCallsCommitsAndWatchers() {
    TestBoard board = server.newBoard("Todo");
    String calls =
        "boardwire_calls_seconds_count{method=\"boardwire.v1.CardService/CreateCard\",status=\"%s\"}";
    double commits = meter("boardwire_batch_size_count{log=\"changes\"}");
    try (LiveBoard live = admin.boards().live(board.id())) {
      await().until(() -> meter("boardwire_open_streams") == 1);
      board.addCard("Todo", "Counted");
      assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> board.addCard("Todo", " "));
      Streams.assertCurrent(live, board);
      await().until(() -> meter("boardwire_feed_lag_seconds_count") >= 1);
    }

    assertThat(meter(calls.formatted("OK"))).isOne();
    assertThat(meter(calls.formatted("INVALID_ARGUMENT"))).isOne();
    assertThat(meter("boardwire_batch_size_count{log=\"changes\"}")).isGreaterThan(commits);
    assertThat(meter("jvm_threads_live_threads")).isPositive();
    await().until(() -> meter("boardwire_open_streams") == 0);
    assertThat(Http.get(server.node().httpUrl() + "/metrics").status()).isEqualTo(401);
  }

  @Test
  void pauseShowsInTheMetersAndTheChecksUntilItEnds() {
    try (Endpoint service = new Endpoint()) {
      assertThat(findings())
          .containsEntry("database", SEVERITY_OK)
          .containsEntry("deliveries", SEVERITY_OK)
          .containsEntry("nodes", SEVERITY_OK)
          .containsEntry("keys", SEVERITY_WARNING);
      admin.channels().createWebhook("hook", service.url());
      admin.installation().pauseDeliveries();
      admin.sessions().ask("ops", "Held back?").on("hook").open();
      server.clock().advance(Duration.ofHours(1));

      assertThat(meter("boardwire_open_sessions")).isOne();
      assertThat(meter("boardwire_deliveries_paused")).isOne();
      assertThat(meter("boardwire_outbox_age_seconds")).isBetween(3000.0, 3600.0);
      assertThat(meter("boardwire_task_delay_seconds{kind=\"delivery\"}")).isEqualTo(3600);
      assertThat(findings())
          .containsEntry("deliveries", SEVERITY_WARNING)
          .containsEntry("tasks", SEVERITY_WARNING)
          .containsEntry("clock", SEVERITY_WARNING);
      assertThat(service.unread()).isEmpty();

      admin.installation().resumeDeliveries();
      assertThat(service.next().body()).contains("Held back?");
      await().until(() -> meter("boardwire_outbox_age_seconds") == 0);
    }
  }

  @Test
  void callIsASpanInItsCallersTrace() {
    // Bytes that are letters, so that they can be found in the collector's request.
    String trace = HexFormat.of().formatHex("the-callerstrace".getBytes(UTF_8));
    admin.boards().list().toList();
    Http.post(
        server.node().httpUrl() + "/boardwire.v1.AuthService/WhoAmI",
        "{}",
        "content-type",
        "application/json",
        "authorization",
        "Bearer " + server.adminToken(),
        "traceparent",
        "00-" + trace + "-00f067aa0ba902b7-01",
        "x-request-id",
        "from-the-proxy");

    Endpoint.Request spans = collector.next();
    assertThat(spans.uri().getPath()).isEqualTo("/v1/traces");
    assertThat(spans.body())
        .contains("the-callerstrace", "AuthService/WhoAmI", "from-the-proxy")
        .doesNotContain("ListBoards", server.adminToken());
  }
}
