package dev.boardwire.server.asking.channels.webhook;

import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.asking.channels.connector.Connector;
import dev.boardwire.server.asking.channels.connector.ReplyFormatJson;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.http.StandardWebhooks;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.Session;
import java.util.function.BiConsumer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.util.RawValue;

/** Posts questions to users' own servers. */
public final class WebhookConnector implements Connector {
  private final StandardWebhooks http;

  public WebhookConnector(StandardWebhooks http) {
    this.http = http;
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
    return ChannelCredentials.newBuilder()
        .setSigningSecret(
            StandardWebhooks.acceptSecret("credentials.signing_secret", given.getSigningSecret()))
        .build();
  }

  @Override
  public String send(ChannelSender line, ChannelMessage outgoing) throws OutboundException {
    Session session = outgoing.session();
    // The note is in the message too, for servers that know only the first three keys.
    ObjectNode body =
        Json.object()
            .put("session_id", session.getId())
            .put(
                "message",
                outgoing.note().isEmpty()
                    ? outgoing.message()
                    : Texts.cutToBytes(
                        outgoing.note() + "\n\n" + outgoing.message(),
                        line.channel().getCapabilities().getMaxMessageBytes()))
            .put("response_url", outgoing.ways().responseUrl());
    BiConsumer<String, String> add =
        (key, value) -> {
          if (!value.isEmpty()) {
            body.put(key, value);
          }
        };
    add.accept("channel_id", line.channel().getId());
    add.accept("subject_id", outgoing.to().subjectId());
    add.accept("subject_address", outgoing.to().address());
    add.accept("execution_id", session.getExecutionId());
    add.accept("topic", session.getTopic());
    add.accept("note", outgoing.note());
    add.accept("html", session.getHtml());
    add.accept("reply_page_url", outgoing.ways().pageUrl());
    if (outgoing.isProbe()) {
      body.put("test", true);
    } else {
      body.put("expire_time", Times.toInstant(session.getExpireTime()).toString());
    }
    ReplyFormatJson.addTo(body, session.getTerms().getReplyFormat());
    post(line, line.channel().getWebhook().getEndpointUrl(), outgoing.id(), body);
    return "";
  }

  @Override
  public void forward(ChannelSender line, String id, String sessionId, String replyJson)
      throws OutboundException {
    String url = line.channel().getWebhook().getForwardUrl();
    if (url.isEmpty()) {
      throw OutboundException.permanent("The channel no longer has a forward_url");
    }
    post(
        line,
        url,
        id,
        Json.object()
            .put("session_id", sessionId)
            .putRawValue("response_data", new RawValue(replyJson)));
  }

  private void post(ChannelSender line, String url, String id, JsonNode content)
      throws OutboundException {
    http.post(
        url, line.credentials().getSigningSecret(), id, "application/json", Json.write(content));
  }
}
