package dev.boardwire.server.asking.channels.mail;

import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.asking.channels.connector.Connector;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.HttpUrls;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.SesSettings;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.HttpSigner;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;
import software.amazon.awssdk.identity.spi.AwsSessionCredentialsIdentity;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Sends e-mail through version 2 of the API of Amazon SES. */
public final class SesConnector implements Connector {
  private static final Duration TIMEOUT = Duration.ofSeconds(15);
  private static final Duration AFTER_DAILY_QUOTA = Duration.ofMinutes(10);

  private final OutboundHttp http;
  private final Clock clock;

  public SesConnector(OutboundHttp http, Clock clock) {
    this.http = http;
    this.clock = clock;
  }

  @Override
  public Capabilities capabilitiesOf(Channel channel) {
    return MailMessage.CAPABILITIES;
  }

  @Override
  public void checkSettings(Channel channel) {
    SesSettings settings = channel.getSes();
    MailMessage.sender("channel.ses.from", settings.getFrom());
    if (!settings.getRegion().matches("[a-z]+(-[a-z]+)+-[0-9]+")) {
      throw Refusal.invalid("channel.ses.region", "must be a region, such as eu-west-1");
    }
    http.check("channel.ses.base_url", urlOf(settings));
  }

  private static String urlOf(SesSettings settings) {
    return HttpUrls.join(
        settings.getBaseUrl().isEmpty()
            ? "https://email." + settings.getRegion() + ".amazonaws.com"
            : settings.getBaseUrl(),
        "v2/email/outbound-emails");
  }

  @Override
  public ChannelCredentials accept(Channel channel, ChannelCredentials given) {
    return ChannelCredentials.newBuilder()
        .setAccessKeyId(Connector.requireToken("access_key_id", given.getAccessKeyId()))
        .setSecretAccessKey(Connector.requireToken("secret_access_key", given.getSecretAccessKey()))
        .setSessionToken(
            given.getSessionToken().isBlank()
                ? ""
                : Connector.requireToken("session_token", given.getSessionToken()))
        .build();
  }

  @Override
  public String holderOfCredentials(Channel channel) {
    return urlOf(channel.getSes());
  }

  @Override
  public Optional<String> problemWith(String address) {
    return MailMessage.problemWith(address);
  }

  @Override
  public String send(ChannelSender sender, ChannelMessage outgoing) throws OutboundException {
    SesSettings settings = sender.channel().getSes();
    MailMessage mail = MailMessage.of(outgoing);
    ObjectNode request =
        Json.object()
            .put("FromEmailAddress", MailMessage.sender("from", settings.getFrom()).toString());
    request.putObject("Destination").putArray("ToAddresses").add(outgoing.to().address());
    ObjectNode content =
        request.putObject("Content").putObject("Simple").set("Subject", part(mail.subject()));
    content.putObject("Body").set("Text", part(mail.text())).set("Html", part(mail.html()));
    String body = Json.write(request);
    OutboundHttp.Response response =
        http.post(urlOf(settings), signedHeaders(sender, body), body, TIMEOUT);
    JsonNode answer = Json.readLeniently(response.body());
    if (!response.isSuccess()) {
      throw failureOf(response, answer);
    }
    return answer.path("MessageId").asString("");
  }

  private static ObjectNode part(String text) {
    return Json.object().put("Data", text).put("Charset", "UTF-8");
  }

  private Map<String, String> signedHeaders(ChannelSender sender, String body) {
    SesSettings settings = sender.channel().getSes();
    HttpUrls.Address target = HttpUrls.require("base_url", urlOf(settings));
    SdkHttpRequest request =
        SdkHttpRequest.builder()
            .method(SdkHttpMethod.POST)
            .protocol(target.isSecure() ? "https" : "http")
            .host(target.host())
            .port(target.port())
            .encodedPath(target.path())
            .putHeader("content-type", "application/json")
            .build();
    Map<String, String> headers = new HashMap<>();
    AwsV4HttpSigner.create()
        .sign(
            signing ->
                signing
                    .identity(identityOf(sender.credentials()))
                    .request(request)
                    .payload(ContentStreamProvider.fromUtf8String(body))
                    .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "ses")
                    .putProperty(AwsV4HttpSigner.REGION_NAME, settings.getRegion())
                    .putProperty(HttpSigner.SIGNING_CLOCK, clock))
        .request()
        .forEachHeader(
            (name, values) ->
                headers.put(name.equalsIgnoreCase("host") ? ":authority" : name, values.get(0)));
    return headers;
  }

  private static AwsCredentialsIdentity identityOf(ChannelCredentials credentials) {
    return credentials.getSessionToken().isEmpty()
        ? AwsCredentialsIdentity.create(
            credentials.getAccessKeyId(), credentials.getSecretAccessKey())
        : AwsSessionCredentialsIdentity.create(
            credentials.getAccessKeyId(),
            credentials.getSecretAccessKey(),
            credentials.getSessionToken());
  }

  private static OutboundException failureOf(OutboundHttp.Response response, JsonNode answer) {
    String type =
        response
            .headers()
            .get("x-amzn-errortype", answer.path("__type").asString(""))
            .replaceFirst(":.*", "")
            .replaceFirst(".*#", "");
    String message = answer.path("message").asString(answer.path("Message").asString(""));
    // What it says of a bad signature repeats the request, with the key's id.
    OutboundException failure =
        response.toFailure(response.status() == 403 ? type : (type + " " + message).strip());
    if (message.contains("Daily message quota exceeded")) {
      return new OutboundException(
          OutboundException.FailureKind.TEMPORARY, failure.detail(), AFTER_DAILY_QUOTA);
    }
    return type.startsWith("Throttling")
        ? new OutboundException(
            OutboundException.FailureKind.TEMPORARY, failure.detail(), response.retryAfter())
        : failure;
  }
}
