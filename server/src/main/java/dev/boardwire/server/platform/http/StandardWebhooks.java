package dev.boardwire.server.platform.http;

import com.standardwebhooks.Webhook;
import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookSigningException;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.secrets.KeyRing;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;

/** Posts to users' own servers, signed as Standard Webhooks. */
public final class StandardWebhooks {
  private static final String SECRET_PREFIX = "whsec_";
  private static final Duration TIMEOUT = Duration.ofSeconds(15);

  private final OutboundHttp http;
  private final Clock clock;

  public StandardWebhooks(OutboundHttp http, Clock clock) {
    this.http = http;
    this.clock = clock;
  }

  /** Refuses an address that could never be posted to. */
  public void check(String field, String url) {
    http.check(field, url);
  }

  /** Returns the secret that was given, checked, or a random one if none was. */
  public static String acceptSecret(String field, String given) {
    String secret = given.strip();
    if (secret.isEmpty()) {
      return SECRET_PREFIX + Base64.getEncoder().encodeToString(KeyRing.random(32));
    } else if (!isSecret(secret)) {
      throw Refusal.invalid(field, "must be whsec_ and then 24 to 64 random bytes in base64");
    }
    return secret;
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

  /** The id is the same in each attempt at one message. */
  public void post(String url, String secret, String id, String mediaType, String body)
      throws OutboundException {
    Map<String, String> headers =
        new HashMap<>(signatureHeaders(secret, id, clock.instant(), body));
    headers.put("content-type", mediaType + "; charset=utf-8");
    OutboundHttp.Response response = http.post(url, headers, body, TIMEOUT);
    if (response.status() == 404) {
      throw new OutboundException(
          OutboundException.FailureKind.NOT_FOUND,
          response.toFailure("").detail(),
          response.retryAfter());
    }
    response.requireSuccess();
  }

  public static Map<String, String> signatureHeaders(
      String secret, String id, Instant time, String body) {
    try {
      return Map.of(
          "webhook-id", id,
          "webhook-timestamp", Long.toString(time.getEpochSecond()),
          "webhook-signature", new Webhook(secret).sign(id, time.getEpochSecond(), body));
    } catch (EmptyWebhookSecretException | WebhookSigningException exception) {
      throw new IllegalStateException(exception);
    }
  }
}
