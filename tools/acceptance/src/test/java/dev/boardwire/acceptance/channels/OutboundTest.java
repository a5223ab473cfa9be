package dev.boardwire.acceptance.channels;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.SmtpSettings;
import java.io.IOException;
import java.net.URI;
import java.util.List;
import org.junit.jupiter.api.Test;

class OutboundTest extends DeliveryFixture {
  private static final String SECRET = "kT4vq9Zr0bWm7xLp2NsY6dHc8gJf3uEa";

  @Test
  void productionReachesLoopbackByNoNameOrChannelUntilItIsListed() {
    int port = URI.create(service.url()).getPort();
    restart("--secret", SECRET);
    channels.createWebhook("from-before", service.url());

    restart("--mode", "production", "--secret", SECRET);
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> channels.createWebhook(channelId, service.url())))
        .hasMessageContainingAll("endpoint_url", "BOARDWIRE_ALLOW_OUTBOUND");
    channels.createWebhook("by-name", "http://localhost:" + port);
    channels.create(
        channel()
            .setSmtp(
                SmtpSettings.newBuilder()
                    .setFrom("bot@example.com")
                    .setHost("localhost")
                    .setPort(port))
            .build(),
        ChannelCredentials.getDefaultInstance());
    for (String id : List.of("from-before", "by-name", channelId)) {
      assertThat(failureOf(ask("ops@example.com").on(id))).contains("loopback or private");
      assertThat(channels.test(id, "ops@example.com").getDetail()).contains("loopback or private");
    }
    assertThat(service.unread()).isEmpty();

    restart("--mode", "production", "--secret", SECRET, "--allow-outbound", "127.0.0.1");
    assertThat(channels.test("by-name", "").getDelivered()).isTrue();
    assertThat(service.unread()).hasSize(1);
  }

  @Test
  void proxyIsGivenOnlyAddressesThatTheRulesAllow() throws IOException {
    try (FakeProxy proxy = new FakeProxy("bot:p@ss")) {
      int port = URI.create(service.url()).getPort();
      String url = "http://bot:p%40ss@localhost:" + proxy.port();
      restart("--secret", SECRET, "--outbound-proxy", url);
      channels.createWebhook("plain", "http://localhost:" + port);
      channels.createWebhook("secure", "https://localhost:1");

      assertThat(channels.test("plain", "").getDelivered()).isTrue();
      assertThat(service.next().header("host")).isEqualTo("localhost:" + port);
      assertThat(channels.test("secure", "").getDelivered()).isFalse();
      // Given a name, the proxy would look it up again, and could find another address.
      assertThat(proxy.requests)
          .contains("CONNECT 127.0.0.1:" + port + " HTTP/1.1", "CONNECT 127.0.0.1:1 HTTP/1.1")
          .noneMatch(line -> line.contains("localhost"));

      restart("--secret", SECRET, "--outbound-proxy", url.replace("p%40ss", "wrong"));
      assertThat(channels.test("plain", "").getDetail()).contains("proxy refused");

      proxy.requests.clear();
      restart("--secret", SECRET, "--outbound-proxy", url, "--mode", "production");
      assertThat(channels.test("plain", "").getDetail()).contains("loopback or private");
      restart("--secret", SECRET, "--outbound-proxy", url, "--proxy-bypass", "127.0.0.0/8");
      assertThat(channels.test("plain", "").getDelivered()).isTrue();
      assertThat(proxy.requests).isEmpty();
    }
  }
}
