package dev.boardwire.server.asking.channels.slack;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.hash.Hashing;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.linecorp.armeria.client.websocket.WebSocketSession;
import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.asking.channels.connector.Connector;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.http.HttpUrls;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.Session;
import java.net.URLEncoder;
import java.security.MessageDigest;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A client of Slack's Web API, for an app with a bot token. */
public final class SlackConnector implements Connector {
  private static final int MAX_MESSAGE_BYTES = 8000;
  private static final Duration TIMEOUT = Duration.ofSeconds(10);
  private static final String FORM = "application/x-www-form-urlencoded";
  private static final Duration MAX_SKEW = Duration.ofMinutes(5);
  private static final Pattern USER = Pattern.compile("[UW][A-Z0-9]{2,30}");
  private static final Pattern CONVERSATION = Pattern.compile("[CG][A-Z0-9]{2,30}|#[^\\s#@]{1,80}");
  private static final Set<String> THROTTLING_ERRORS = Set.of("ratelimited", "rate_limited");
  private static final Set<String> TEMPORARY_ERRORS =
      Set.of(
          "service_unavailable",
          "internal_error",
          "fatal_error",
          "request_timeout",
          // These two last while a workspace moves into an Enterprise organisation.
          "team_added_to_org",
          "org_login_required");

  /**
   * Slack allows about 50 look-ups a minute. An address can pass to someone else, so none is kept
   * long.
   */
  private static final Duration LOOK_UP_LIFETIME = Duration.ofMinutes(10);

  private final OutboundHttp http;
  private final Clock clock;

  /** By the API's address, the bot's token and the e-mail address. */
  private final Cache<List<String>, String> userIds;

  public SlackConnector(OutboundHttp http, Clock clock) {
    this.http = http;
    this.clock = clock;
    userIds =
        Caffeine.newBuilder()
            .maximumSize(10_000)
            .expireAfterWrite(LOOK_UP_LIFETIME)
            .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
            .executor(Runnable::run)
            .build();
  }

  @Override
  public Capabilities capabilitiesOf(Channel channel) {
    return Connector.capabilities(false, true, MAX_MESSAGE_BYTES);
  }

  @Override
  public void checkSettings(Channel channel) {
    http.check("channel.slack.base_url", apiOf(channel));
  }

  @Override
  public ChannelCredentials accept(Channel channel, ChannelCredentials given) {
    ChannelCredentials.Builder kept =
        ChannelCredentials.newBuilder()
            .setBotToken(Connector.requireToken("bot_token", given.getBotToken()));
    return (channel.getSlack().getSocketMode()
            ? kept.setAppToken(Connector.requireToken("app_token", given.getAppToken()))
            : kept.setSigningSecret(
                Connector.requireToken("signing_secret", given.getSigningSecret())))
        .build();
  }

  @Override
  public String holderOfCredentials(Channel channel) {
    return apiOf(channel) + (channel.getSlack().getSocketMode() ? " in Socket Mode" : "");
  }

  private static String apiOf(Channel channel) {
    return channel.getSlack().getBaseUrl().isEmpty()
        ? "https://slack.com/api"
        : channel.getSlack().getBaseUrl();
  }

  @Override
  public Optional<String> problemWith(String address) {
    return isShared(address) || USER.matcher(address).matches() || address.indexOf('@') > 0
        ? Optional.empty()
        : Optional.of("has no e-mail address, and is not a Slack user's id or a #channel");
  }

  @Override
  public boolean isShared(String address) {
    return CONVERSATION.matcher(address).matches();
  }

  @Override
  public String send(ChannelSender sender, ChannelMessage outgoing) throws OutboundException {
    if (outgoing.isProbe() && sender.channel().getSlack().getSocketMode()) {
      // So that a test of the channel also tries the token on which its clicks depend.
      requestSocketUrl(sender);
    }
    String address = outgoing.to().address();
    String userId =
        isShared(address)
            ? SlackAction.ANYONE
            : USER.matcher(address).matches() ? address : lookUp(sender, address);
    JsonNode posted =
        call(
            sender,
            "chat.postMessage",
            SlackMessages.question(outgoing, userId)
                .put("channel", isShared(address) ? address : userId));
    // A direct message is updated by the id of its conversation, and not of its user.
    return posted.path("channel").asString("") + " " + posted.path("ts").asString("");
  }

  private String lookUp(ChannelSender sender, String email) throws OutboundException {
    List<String> key = List.of(apiOf(sender.channel()), sender.credentials().getBotToken(), email);
    String known = userIds.getIfPresent(key);
    if (known != null) {
      return known;
    }
    String userId =
        call(
                sender,
                sender.credentials().getBotToken(),
                "users.lookupByEmail",
                FORM,
                "email=" + URLEncoder.encode(email, UTF_8))
            .path("user")
            .path("id")
            .asString("");
    if (!USER.matcher(userId).matches()) {
      throw OutboundException.permanent("Slack answered users.lookupByEmail with no user's id");
    }
    userIds.put(key, userId);
    return userId;
  }

  @Override
  public void showOutcome(ChannelSender sender, String reference, ChannelMessage outgoing)
      throws OutboundException {
    int space = reference.indexOf(' ');
    call(
        sender,
        "chat.update",
        SlackMessages.outcome(outgoing)
            .put("channel", reference.substring(0, Math.max(0, space)))
            .put("ts", reference.substring(space + 1)));
  }

  /** Opens a form for the person who has just pressed a button. */
  public void openForm(ChannelSender sender, String triggerId, Session session, SlackAction action)
      throws OutboundException {
    call(
        sender,
        "views.open",
        Json.object().put("trigger_id", triggerId).set("view", SlackForms.viewOf(session, action)));
  }

  /** Opens a connection in Socket Mode. Each has an address of its own, which is a secret. */
  public WebSocketSession openSocket(ChannelSender sender) throws OutboundException {
    return http.openSocket(requestSocketUrl(sender), TIMEOUT);
  }

  @CanIgnoreReturnValue
  private String requestSocketUrl(ChannelSender sender) throws OutboundException {
    return call(sender, sender.credentials().getAppToken(), "apps.connections.open", FORM, "")
        .path("url")
        .asString("");
  }

  /** Shows a line to the person who has just pressed a button, and to nobody else. */
  public void postEphemeral(String responseUrl, String text) throws OutboundException {
    ObjectNode body =
        Json.object()
            .put("response_type", "ephemeral")
            .put("replace_original", false)
            .put("text", SlackMessages.escape(text, 500))
            .put("mrkdwn", false);
    http.post(responseUrl, OutboundHttp.JSON, Json.write(body), TIMEOUT).requireSuccess();
  }

  @CanIgnoreReturnValue
  private JsonNode call(ChannelSender sender, String method, JsonNode arguments)
      throws OutboundException {
    return call(
        sender,
        sender.credentials().getBotToken(),
        method,
        "application/json; charset=utf-8",
        Json.write(arguments));
  }

  private JsonNode call(ChannelSender sender, String token, String method, String type, String body)
      throws OutboundException {
    OutboundHttp.Response response =
        http.post(
            HttpUrls.join(apiOf(sender.channel()), method),
            Map.of("content-type", type, "authorization", "Bearer " + token),
            body,
            TIMEOUT);
    JsonNode answer = Json.readLeniently(response.body());
    if (response.status() == 429 || THROTTLING_ERRORS.contains(answer.path("error").asString(""))) {
      throw new OutboundException(
          OutboundException.FailureKind.THROTTLED,
          "Slack answered " + method + " with ratelimited (429)",
          response.retryAfter());
    }
    response.requireSuccess();
    if (!answer.path("ok").asBoolean(false)) {
      String error = answer.path("error").asString("");
      throw new OutboundException(
          error.isEmpty() || TEMPORARY_ERRORS.contains(error)
              ? OutboundException.FailureKind.TEMPORARY
              : OutboundException.FailureKind.PERMANENT,
          "Slack answered "
              + method
              + " with "
              + (error.isEmpty() ? "nothing that could be read" : error),
          response.retryAfter());
    }
    return answer;
  }

  /** Tells whether a callback was signed by the channel's app, and lately. */
  public boolean isAuthentic(
      ChannelSender sender, String timestamp, String signature, byte[] body) {
    return isSigned(
        sender.credentials().getSigningSecret(), clock.instant(), timestamp, signature, body);
  }

  static boolean isSigned(
      String secret, Instant now, String timestamp, String signature, byte[] body) {
    if (!timestamp.matches("[0-9]{1,12}")
        || Math.abs(now.getEpochSecond() - Long.parseLong(timestamp)) > MAX_SKEW.toSeconds()) {
      return false;
    }
    String expected =
        "v0="
            + Hashing.hmacSha256(secret.getBytes(UTF_8))
                .newHasher()
                .putString("v0:" + timestamp + ":", UTF_8)
                .putBytes(body)
                .hash();
    return MessageDigest.isEqual(expected.getBytes(UTF_8), signature.getBytes(UTF_8));
  }
}
