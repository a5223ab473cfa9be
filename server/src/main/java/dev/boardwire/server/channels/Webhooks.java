package dev.boardwire.server.channels;

import com.standardwebhooks.Webhook;
import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookSigningException;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.http.OutboundFailure;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.secrets.Keys;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.Session;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.util.RawValue;

/** Posts to users' own servers, signed as Standard Webhooks. */
final class Webhooks implements Connector {
  private static final String SECRET_PREFIX = "whsec_";
  private static final Duration TIMEOUT = Duration.ofSeconds(15);

  private final OutboundHttp http;
  private final Clock clock;

  Webhooks(OutboundHttp http, Clock clock) {
    this.http = http;
    this.clock = clock;
  }

  @Override
  public Capabilities capabilitiesOf(Channel channel) {
    Capabilities declared = channel.getCapabilities();
    return Connector.capabilities(
        declared.getHtml(),
        declared.getButtons(),
        declared.getMaxMessageBytes() == 0 ? Limits.MESSAGE_BYTES : declared.getMaxMessageBytes());
  }

  @Override
  public void checkSettings(Channel channel) {
    http.check("channel.webhook.endpoint_url", channel.getWebhook().getEndpointUrl());
    if (!channel.getWebhook().getForwardUrl().isEmpty()) {
      http.check("channel.webhook.forward_url", channel.getWebhook().getForwardUrl());
    }
  }

  @Override
  public ChannelCredentials accept(ChannelCredentials given) {
    String secret = given.getSigningSecret().strip();
    if (secret.isEmpty()) {
      secret = SECRET_PREFIX + Base64.getEncoder().encodeToString(Keys.random(32));
    } else if (!isSecret(secret)) {
      throw Refusal.invalid(
          "credentials.signing_secret", "must be whsec_ and then 24 to 64 random bytes in base64");
    }
    return ChannelCredentials.newBuilder().setSigningSecret(secret).build();
  }

  private static boolean isSecret(String text) {
    try {
      int bytes =
          text.startsWith(SECRET_PREFIX)
              ? Base64.getDecoder().decode(text.substring(SECRET_PREFIX.length())).length
              : 0;
      return bytes >= 24 && bytes <= 64;
    } catch (IllegalArgumentException notBase64) {
      return false;
    }
  }

  @Override
  public String send(Line line, Letter letter) throws OutboundFailure {
    Session session = letter.session();
    // The note is in the message too, for servers that know only the first three keys.
    ObjectNode body =
        Json.object()
            .put("session_id", session.getId())
            .put(
                "message",
                letter.note().isEmpty()
                    ? letter.message()
                    : Texts.cutToBytes(
                        letter.note() + "\n\n" + letter.message(),
                        line.channel().getCapabilities().getMaxMessageBytes()))
            .put("response_url", letter.ways().responseUrl());
    BiConsumer<String, String> add =
        (key, value) -> {
          if (!value.isEmpty()) {
            body.put(key, value);
          }
        };
    add.accept("channel_id", line.channel().getId());
    add.accept("subject_id", letter.to().subjectId());
    add.accept("subject_address", letter.to().address());
    add.accept("execution_id", session.getExecutionId());
    add.accept("topic", session.getTopic());
    add.accept("note", letter.note());
    add.accept("html", session.getHtml());
    add.accept("reply_page_url", letter.ways().pageUrl());
    if (letter.isProbe()) {
      body.put("test", true);
    } else {
      body.put("expire_time", Times.toInstant(session.getExpireTime()).toString());
    }
    ReplyFormat format = session.getTerms().getReplyFormat();
    switch (format.getKindCase()) {
      case ONE_OF -> body.set("choices", Json.array(letter.choices()));
      case SOME_OF ->
          body.put("multiple", true).set("choices", Json.array(format.getSomeOf().getValuesList()));
      case SCHEMA -> body.set("schema", Json.read("schema", format.getSchema().getJson()));
      case KIND_NOT_SET -> {}
    }
    post(line, line.channel().getWebhook().getEndpointUrl(), letter.id(), body);
    return "";
  }

  void forward(Line line, String id, String sessionId, String replyJson) throws OutboundFailure {
    String url = line.channel().getWebhook().getForwardUrl();
    if (url.isEmpty()) {
      throw OutboundFailure.permanent("The channel no longer has a forward_url");
    }
    post(
        line,
        url,
        id,
        Json.object()
            .put("session_id", sessionId)
            .putRawValue("response_data", new RawValue(replyJson)));
  }

  private void post(Line line, String url, String id, JsonNode content) throws OutboundFailure {
    String body = Json.write(content);
    Map<String, String> headers = new HashMap<>(OutboundHttp.JSON);
    headers.putAll(
        signatureHeaders(line.credentials().getSigningSecret(), id, clock.instant(), body));
    http.post(url, headers, body, TIMEOUT).requireSuccess();
  }

  static Map<String, String> signatureHeaders(String secret, String id, Instant time, String body) {
    try {
      return Map.of(
          "webhook-id",
          id,
          "webhook-timestamp",
          Long.toString(time.getEpochSecond()),
          "webhook-signature",
          new Webhook(secret).sign(id, time.getEpochSecond(), body));
    } catch (EmptyWebhookSecretException | WebhookSigningException exception) {
      throw new IllegalStateException(exception);
    }
  }
}
