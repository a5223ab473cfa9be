package dev.boardwire.acceptance.channels;

import static dev.boardwire.loopback.Http.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.hash.Hashing;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.loopback.Endpoint.Request;
import dev.boardwire.loopback.Endpoint.Response;
import dev.boardwire.loopback.Http;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.SesSettings;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.UpdateChannelRequest;
import java.time.Duration;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class SesTest extends DeliveryFixture {
  private static final String KEY_ID = "KEYIDFORTESTS";
  private static final String KEY = "secret/key+for-tests";

  private final BlockingQueue<JsonNode> sent = new LinkedBlockingQueue<>();

  @BeforeEach
  void addChannel() {
    service.answerWith(this::asSes);
    channels.create(
        channel()
            .setSes(
                SesSettings.newBuilder()
                    .setFrom("Büro <bot@example.com>")
                    .setRegion("eu-west-1")
                    .setBaseUrl(service.url()))
            .build(),
        credentials(KEY));
  }

  private static ChannelCredentials credentials(String key) {
    return ChannelCredentials.newBuilder().setAccessKeyId(KEY_ID).setSecretAccessKey(key).build();
  }

  private static Response error(int status, String type, String message) {
    return new Response(
        status, json("{'message': '%s'}", message), Map.of("x-amzn-errortype", type));
  }

  /** As in its sandbox, only verified recipients are sent to. */
  private Response asSes(Request request) {
    if (!request.header("authorization").equals(authorizationFor(request))) {
      return error(403, "InvalidSignatureException", "Not what " + KEY_ID + " signs");
    }
    if (!request.uri().getPath().equals("/v2/email/outbound-emails")
        || !request.text("FromEmailAddress").matches("[ -~]+")) {
      return error(400, "BadRequestException", "Illegal address");
    }
    if (!request.json().at("/Destination/ToAddresses/0").stringValue().endsWith("@example.com")) {
      return error(400, "MessageRejected", "Email address is not verified.");
    }
    sent.add(request.json());
    return Response.of(200, json("{'MessageId': 'message-1'}"));
  }

  /** Signature Version 4, worked out apart from the library that the server uses. */
  private static String authorizationFor(Request request) {
    String time =
        DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'")
            .withZone(ZoneOffset.UTC)
            .format(server.clock().instant());
    List<String> scope = List.of(time.substring(0, 8), "eu-west-1", "ses", "aws4_request");
    String names =
        "content-type;host;x-amz-content-sha256;x-amz-date"
            + (request.header("x-amz-security-token").isEmpty() ? "" : ";x-amz-security-token");
    String headers =
        Stream.of(names.split(";"))
            .map(name -> name + ":" + request.header(name) + "\n")
            .collect(joining());
    UnaryOperator<String> hash = text -> Hashing.sha256().hashString(text, UTF_8).toString();
    String canonical =
        String.join(
            "\n",
            "POST",
            request.uri().getRawPath(),
            "",
            headers,
            names,
            hash.apply(request.body()));
    byte[] key = ("AWS4" + KEY).getBytes(UTF_8);
    for (String part : scope) {
      key = Hashing.hmacSha256(key).hashString(part, UTF_8).asBytes();
    }
    String signed =
        String.join("\n", "AWS4-HMAC-SHA256", time, String.join("/", scope), hash.apply(canonical));
    return "AWS4-HMAC-SHA256 Credential=%s/%s, SignedHeaders=%s, Signature=%s"
        .formatted(
            KEY_ID,
            String.join("/", scope),
            names,
            Hashing.hmacSha256(key).hashString(signed, UTF_8));
  }

  @Test
  void signedMailHasBothPartsAndLinksThatSurviveAScanner() {
    Session session =
        sessions.ask("ops@example.com", HOSTILE).on(channelId).choices("approve", "reject").open();

    assertThat(timelineOf(session).awaitFirst("DELIVERED").getReference()).isEqualTo("message-1");
    JsonNode mail = Streams.take(sent).at("/Content/Simple");
    String html = mail.at("/Body/Html/Data").stringValue();
    assertThat(mail.at("/Subject/Data").stringValue()).hasLineCount(1);
    assertThat(mail.at("/Body/Text/Data").stringValue()).contains(HOSTILE);
    assertThat(html).contains("&lt;b&gt;R&amp;D").doesNotContain("<b>");
    List<String> links = scanLinks(html + mail.at("/Body/Text/Data").stringValue());
    assertThat(links).hasSize(3);
    assertThat(isOpen(session)).isTrue();

    Http.submit(links.get(0), "reply", "0");
    assertThat(sessions.await(session).answeredBy()).containsExactly("ops@example.com");
  }

  @Test
  void templatesHtmlIsSentWithItsValuesEscaped() {
    sessions
        .ask("ops@example.com", "Pay {{who}}?")
        .on(channelId)
        .html("<h1>Pay {{who}}?</h1>")
        .with("who", "<i>R&D")
        .open();

    assertThat(Streams.take(sent).at("/Content/Simple/Body/Html/Data").stringValue())
        .contains("<h1>Pay &lt;i&gt;R&amp;D?</h1>");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "<form action='https://eve.example'><textarea name=a>",
        "<style>a[href*=x]{color:red}</style>",
        "<!--",
        "<img src='https://eve.example/?",
        "<script>"
      })
  void templatesHtmlCannotReachTheReplyLinkAfterIt(String ending) {
    sessions
        .ask("ops@example.com", "Pay?")
        .on(channelId)
        .html("<p style=\"color:red\">Pay?" + ending)
        .open();

    assertThat(Streams.take(sent).at("/Content/Simple/Body/Html/Data").stringValue())
        .contains("<p style=\"color:red\">Pay?</p>")
        .doesNotContain("<form", "<textarea", "<style", "<!--", "<script", "eve.example");
  }

  @ParameterizedTest
  @CsvSource({
    "429, TooManyRequestsException, Maximum sending rate exceeded., 2",
    "400, ThrottlingException, Rate exceeded, 2",
    "429, TooManyRequestsException, Daily message quota exceeded., 600"
  })
  void throttledMailIsSentAgain(int status, String type, String message, int seconds) {
    service.answerWith(request -> error(status, type, message));
    Timeline timeline = timelineOf(ask("ops@example.com").open());
    assertThat(timeline.awaitFirst("DELIVERY_DELAYED").getDetail()).contains(message);
    assertThat(pauseBeforeRetry())
        .isBetween(Duration.ofSeconds(seconds / 2), Duration.ofSeconds(seconds));

    service.answerWith(this::asSes);
    server.clock().advance(Duration.ofSeconds(seconds));

    timeline.awaitFirst("DELIVERED");
  }

  @Test
  void rejectionAndAWrongKeyFailWithTheirCauseAndNoSecret() {
    assertThat(failureOf(ask("ops@unverified.example")))
        .contains("MessageRejected", "not verified");

    channels.update(
        UpdateChannelRequest.newBuilder()
            .setChannel(channel())
            .setCredentials(credentials("wrong"))
            .build());

    assertThat(failureOf(ask("ops@example.com"))).contains("InvalidSignatureException");
    assertNeverShown(KEY_ID, KEY);
  }

  @Test
  void temporaryCredentialsSignWithTheirSessionToken() {
    String token = "session/token+".repeat(100);
    channels.update(
        UpdateChannelRequest.newBuilder()
            .setChannel(channel())
            .setCredentials(credentials(KEY).toBuilder().setSessionToken(token))
            .build());

    timelineOf(sessions.ask("ops@example.com", "Pay **now**?").markdown().on(channelId).open())
        .awaitFirst("DELIVERED");

    assertThat(service.next().header("x-amz-security-token")).isEqualTo(token);
    assertThat(Streams.take(sent).at("/Content/Simple/Body/Html/Data").stringValue())
        .contains("<strong>now</strong>");
    assertNeverShown(token);
  }
}
