package dev.boardwire.acceptance.channels;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.ServerSetup;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SmtpOAuth;
import dev.boardwire.v1.SmtpSecurity;
import dev.boardwire.v1.SmtpSettings;
import dev.boardwire.v1.UpdateChannelRequest;
import jakarta.mail.Multipart;
import jakarta.mail.internet.MimeMessage;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SmtpTest extends DeliveryFixture {
  private static final String PASSWORD = "the relay's password";

  private GreenMail relay;

  private int startRelay(String protocol, int port) {
    ServerSetup setup = new ServerSetup(port, "127.0.0.1", protocol);
    setup.setServerStartupTimeout(30_000);
    relay = new GreenMail(setup);
    relay.start();
    relay.setUser("bot@example.com", "bot", PASSWORD);
    return (protocol.equals("smtp") ? relay.getSmtp() : relay.getSmtps()).getPort();
  }

  @AfterEach
  void stopRelay() {
    relay.stop();
  }

  private void addChannel(int port, SmtpSecurity security, String password) {
    channels.create(
        channel()
            .setSmtp(
                SmtpSettings.newBuilder()
                    .setFrom("Büro <bot@example.com>")
                    .setHost("127.0.0.1")
                    .setPort(port)
                    .setSecurity(security))
            .build(),
        ChannelCredentials.newBuilder().setUsername("bot").setPassword(password).build());
  }

  @Test
  void mailHasBothPartsNoAddedHeaderAndLinksThatSurviveAScanner() throws Exception {
    addChannel(startRelay("smtp", 0), SmtpSecurity.SMTP_SECURITY_PLAIN, PASSWORD);
    TestMember ana = person("Ana");
    Session session =
        sessions
            .ask(ana.id(), "Grüße =?utf-8?q?=0D=0A?= " + HOSTILE)
            .on(channelId)
            .choices("approve", "reject")
            .open();

    String reference = timelineOf(session).awaitFirst("DELIVERED").getReference();
    assertThat(relay.getReceivedMessages()).hasSize(1);
    MimeMessage mail = relay.getReceivedMessages()[0];
    assertThat(mail.getMessageID()).isEqualTo(reference);
    assertThat(mail.getAllRecipients())
        .extracting(Object::toString)
        .containsExactly(ana.member().getEmail());
    assertThat(mail.getSubject()).contains("asks: Grüße", "<b>R&D</b>").hasLineCount(1);
    Multipart parts = (Multipart) mail.getContent();
    String text = (String) parts.getBodyPart(0).getContent();
    String html = (String) parts.getBodyPart(1).getContent();
    assertThat(text).contains("Grüße", HOSTILE);
    assertThat(html).contains("Grüße", "&lt;b&gt;").doesNotContain("<b>");
    List<String> links = scanLinks(text + html);
    assertThat(links).hasSize(3);
    assertThat(isOpen(session)).isTrue();

    Http.submit(links.get(2), "reply", "1");
    assertThat(sessions.await(session).is("reject")).isTrue();
    assertNeverShown(PASSWORD);
  }

  @Test
  void addressThatCouldAddARecipientIsRefusedAtOpening() {
    addChannel(startRelay("smtp", 0), SmtpSecurity.SMTP_SECURITY_PLAIN, PASSWORD);

    for (String address :
        List.of(
            "a@example.com, b@example.com",
            "a@example.com\r\nBcc: b@example.com",
            "all: a@example.com;",
            "ops")) {
      assertThat(assertRefused(ErrorReason.ERROR_REASON_INVALID_ARGUMENT, ask(address)::open))
          .hasMessageContaining("terms.subjects");
    }
  }

  @Test
  void mailWaitsForARelayThatIsDown() {
    int port = startRelay("smtp", 0);
    addChannel(port, SmtpSecurity.SMTP_SECURITY_PLAIN, PASSWORD);
    relay.stop();
    Timeline timeline = timelineOf(ask("ops@example.com").open());
    timeline.awaitFirst("DELIVERY_DELAYED");

    startRelay("smtp", port);
    server.clock().advance(Duration.ofSeconds(2));

    timeline.awaitFirst("DELIVERED");
    assertThat(relay.getReceivedMessages()).hasSize(1);
  }

  @Test
  void wrongPasswordFailsForGood() {
    addChannel(startRelay("smtp", 0), SmtpSecurity.SMTP_SECURITY_PLAIN, "wrong");

    assertThat(failureOf(ask("ops@example.com")))
        .contains("refused the username and password: 535 5.7.8");
  }

  @ParameterizedTest
  @CsvSource({
    "smtp, SMTP_SECURITY_UNSPECIFIED, does not offer STARTTLS",
    "smtps, SMTP_SECURITY_TLS, TLS certificate"
  })
  void nothingIsSentWithoutTheEncryptionThatWasAskedFor(
      String protocol, SmtpSecurity security, String cause) {
    addChannel(startRelay(protocol, 0), security, PASSWORD);

    assertThat(channels.test(channelId, "ops@example.com").getDetail()).contains(cause);
    assertThat(relay.getReceivedMessages()).isEmpty();
  }

  @Test
  void oauthTokenIsKeptUntilItExpiresOrIsRefused() {
    int port = startRelay("smtp", 0);
    AtomicReference<String> token = new AtomicReference<>(PASSWORD.replaceAll("\\W", "-"));
    relay.getUserManager().getUser("bot").setPassword(token.get());
    service.answerWith(
        request ->
            Set.of(request.body().split("&"))
                    .equals(
                        Set.of(
                            "grant_type=client_credentials",
                            "client_id=mailer",
                            "client_secret=its-secret",
                            "scope=send"))
                ? Endpoint.Response.of(
                    200, Http.json("{'access_token': '%s', 'expires_in': 3599}", token.get()))
                : Endpoint.Response.of(
                    401,
                    Http.json(
                        "{'error': 'invalid_client', 'error_description': 'AADSTS7000215: %s is wrong'}",
                        "a-wrong-secret")));
    SmtpSettings.Builder smtp =
        SmtpSettings.newBuilder()
            .setFrom("bot@example.com")
            .setHost("127.0.0.1")
            .setPort(port)
            .setSecurity(SmtpSecurity.SMTP_SECURITY_PLAIN)
            .setOauth(
                SmtpOAuth.newBuilder()
                    .setTokenUrl(service.url())
                    .setClientId("mailer")
                    .setScope("send"));
    channels.create(
        channel().setSmtp(smtp).build(),
        ChannelCredentials.newBuilder().setUsername("bot").setClientSecret("its-secret").build());

    timelineOf(ask("ops@example.com").open()).awaitFirst("DELIVERED");
    timelineOf(ask("ops@example.com").open()).awaitFirst("DELIVERED");
    assertThat(service.unread()).hasSize(1);
    server.clock().advance(Duration.ofHours(1));
    timelineOf(ask("ops@example.com").open()).awaitFirst("DELIVERED");
    assertThat(service.unread()).hasSize(2);

    token.set("a-newer-token");
    relay.getUserManager().getUser("bot").setPassword(token.get());
    Timeline revoked = timelineOf(ask("ops@example.com").open());
    assertThat(revoked.awaitFirst("DELIVERY_DELAYED").getDetail())
        .contains("refused the access token");
    server.clock().advance(Duration.ofSeconds(2));
    revoked.awaitFirst("DELIVERED");

    channels.update(
        UpdateChannelRequest.newBuilder()
            .setChannel(channel())
            .setCredentials(
                ChannelCredentials.newBuilder()
                    .setUsername("bot")
                    .setClientSecret("a-wrong-secret"))
            .build());
    assertThat(failureOf(ask("ops@example.com"))).contains("invalid_client AADSTS7000215");
    assertNeverShown("its-secret", "a-wrong-secret", token.get());
  }
}
