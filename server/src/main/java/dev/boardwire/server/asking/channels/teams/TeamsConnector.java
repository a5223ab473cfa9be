package dev.boardwire.server.asking.channels.teams;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.asking.channels.connector.Connector;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Posts Adaptive Cards to a Workflows webhook. Their buttons open the reply page. */
public final class TeamsConnector implements Connector {
  private static final int MAX_MESSAGE_BYTES = 8000;
  private static final Duration TIMEOUT = Duration.ofSeconds(15);

  /** Teams accepts a larger card, and then drops it without a word. */
  private static final int MAX_CARD_BYTES = 20_000;

  /** Between two braces, which would otherwise start a DATE or TIME function. */
  private static final Pattern FUNCTION_START = Pattern.compile("(?<=\\{)(?=\\{(?:DATE|TIME))");

  private final OutboundHttp http;

  public TeamsConnector(OutboundHttp http) {
    this.http = http;
  }

  @Override
  public Capabilities capabilitiesOf(Channel channel) {
    return Connector.capabilities(false, true, MAX_MESSAGE_BYTES);
  }

  @Override
  public void checkSettings(Channel channel) {}

  @Override
  public ChannelCredentials accept(Channel channel, ChannelCredentials given) {
    String url = given.getWebhookUrl().strip();
    http.check("credentials.webhook_url", url);
    return ChannelCredentials.newBuilder().setWebhookUrl(url).build();
  }

  @Override
  public boolean isShared(String address) {
    return true;
  }

  @Override
  public String send(ChannelSender sender, ChannelMessage outgoing) throws OutboundException {
    String body = bodyOf(outgoing, outgoing.message());
    if (body.getBytes(UTF_8).length > MAX_CARD_BYTES) {
      body = bodyOf(outgoing, "This question is too large for Teams. It is on the reply page.");
    }
    http.post(sender.credentials().getWebhookUrl(), OutboundHttp.JSON, body, TIMEOUT)
        .requireSuccess();
    return "";
  }

  private static String bodyOf(ChannelMessage outgoing, String message) {
    ObjectNode body = Json.object().put("type", "message");
    ObjectNode card =
        body.putArray("attachments")
            .addObject()
            .put("contentType", "application/vnd.microsoft.card.adaptive")
            .putNull("contentUrl")
            .putObject("content")
            .put("type", "AdaptiveCard")
            .put("version", "1.4");
    ArrayNode blocks = card.putArray("body");
    addText(blocks, outgoing.headingWithNames(), run -> run.put("weight", "Bolder"));
    addText(blocks, outgoing.note(), run -> run.put("color", "Attention"));
    addText(blocks, message, run -> {});
    addText(blocks, outgoing.onlyOnPage(), run -> run.put("weight", "Bolder"));
    addText(blocks, outgoing.deadline(), run -> run.put("isSubtle", true).put("size", "Small"));
    ArrayNode actions = card.putArray("actions");
    for (ChannelMessage.Button button : outgoing.buttons()) {
      actions
          .addObject()
          .put("type", "Action.OpenUrl")
          .put("title", button.label())
          .put("url", button.url());
    }
    return Json.write(body);
  }

  /** Adds text as runs of rich text, which unlike a text block are not read as Markdown. */
  private static void addText(ArrayNode blocks, String text, Consumer<ObjectNode> style) {
    if (!text.isEmpty()) {
      ArrayNode runs = blocks.addObject().put("type", "RichTextBlock").putArray("inlines");
      FUNCTION_START
          .splitAsStream(text)
          .forEach(
              piece -> style.accept(runs.addObject().put("type", "TextRun").put("text", piece)));
    }
  }
}
