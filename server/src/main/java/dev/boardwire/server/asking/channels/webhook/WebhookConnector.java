package dev.boardwire.server.asking.channels.webhook;

import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.asking.channels.connector.Connector;
import dev.boardwire.server.asking.channels.connector.ReplyFormatJson;
import dev.boardwire.server.content.fields.FieldValues;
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
import dev.boardwire.v1.SessionEntry;
import dev.boardwire.v1.SessionFile;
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
  public ChannelCredentials accept(Channel channel, ChannelCredentials given) {
    return ChannelCredentials.newBuilder()
        .setSigningSecret(
            StandardWebhooks.acceptSecret("credentials.signing_secret", given.getSigningSecret()))
        .build();
  }

  @Override
  public String send(ChannelSender sender, ChannelMessage outgoing) throws OutboundException {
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
                        sender.channel().getCapabilities().getMaxMessageBytes()))
            .put("response_url", outgoing.replyOptions().responseUrl());
    BiConsumer<String, String> add =
        (key, value) -> {
          if (!value.isEmpty()) {
            body.put(key, value);
          }
        };
    add.accept("channel_id", sender.channel().getId());
    add.accept("subject_id", outgoing.to().subjectId());
    add.accept("subject_address", outgoing.to().address());
    add.accept("execution_id", session.getExecutionId());
    add.accept("topic", session.getTopic());
    add.accept("note", outgoing.note());
    add.accept("html", session.getHtml());
    add.accept("reply_page_url", outgoing.replyOptions().pageUrl());
    if (outgoing.isProbe()) {
      body.put("test", true);
    } else {
      body.put("expire_time", Times.toInstant(session.getExpireTime()).toString());
    }
    ReplyFormatJson.addTo(body, session.getTerms().getReplyFormat());
    addReviewTo(body, outgoing);
    post(sender, sender.channel().getWebhook().getEndpointUrl(), outgoing.id(), body);
    return "";
  }

  private static void addReviewTo(ObjectNode body, ChannelMessage outgoing) {
    Session session = outgoing.session();
    if (session.getMarkdown()) {
      body.put("markdown", true);
    }
    for (int index = 0; index < session.getFilesCount(); index++) {
      SessionFile file = session.getFiles(index);
      body.withArrayProperty("files")
          .addObject()
          .put("name", file.getName())
          .put("media_type", file.getMediaType())
          .put("size_bytes", file.getSizeBytes())
          .put("url", outgoing.replyOptions().fileUrl(index));
    }
    session
        .getTerms()
        .getNoteRequiredForList()
        .forEach(decision -> body.withArrayProperty("note_required_for").add(decision));
    session
        .getEditableFieldKeysList()
        .forEach(key -> body.withArrayProperty("editable_fields").add(key));
    session
        .getEditsList()
        .forEach(
            edit ->
                body.withObjectProperty("edits")
                    .put(edit.getKey(), FieldValues.toText(edit.getValue())));
  }

  @Override
  public void forward(ChannelSender sender, String id, String sessionId, SessionEntry reply)
      throws OutboundException {
    String url = sender.channel().getWebhook().getForwardUrl();
    if (url.isEmpty()) {
      throw OutboundException.permanent("The channel no longer has a forward_url");
    }
    ObjectNode body =
        Json.object()
            .put("session_id", sessionId)
            .putRawValue("response_data", new RawValue(reply.getReplyJson()));
    post(sender, url, id, reply.getNote().isEmpty() ? body : body.put("note", reply.getNote()));
  }

  private void post(ChannelSender sender, String url, String id, JsonNode content)
      throws OutboundException {
    http.post(
        url, sender.credentials().getSigningSecret(), id, "application/json", Json.write(content));
  }
}
