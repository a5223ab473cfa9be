package dev.boardwire.server.asking.channels.connector;

import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.SessionEntry;
import java.util.Optional;

/** What sets one kind of channel apart. Only sending may use the network. */
public interface Connector {
  Capabilities capabilitiesOf(Channel channel);

  void checkSettings(Channel channel);

  /** Checks credentials, and returns those that are to be kept. */
  ChannelCredentials accept(Channel channel, ChannelCredentials given);

  /** Names the server that is shown the credentials themselves, if one is. */
  default String holderOfCredentials(Channel channel) {
    return "";
  }

  /** Returns why it cannot send to an e-mail address or an outside id, if it cannot. */
  default Optional<String> problemWith(String address) {
    return Optional.empty();
  }

  /** Tells whether what it sends to that address can be read by a group. */
  default boolean isShared(String address) {
    return false;
  }

  /** Returns what the service calls the message, or the empty string. */
  String send(ChannelSender sender, ChannelMessage outgoing) throws OutboundException;

  /** Replaces the buttons of an earlier message by the outcome, where the service can. */
  default void showOutcome(ChannelSender sender, String reference, ChannelMessage outgoing)
      throws OutboundException {}

  /** Passes an accepted reply on, where the channel has an address for that. */
  default void forward(ChannelSender sender, String id, String sessionId, SessionEntry reply)
      throws OutboundException {}

  static Capabilities capabilities(boolean html, boolean buttons, int maxBytes) {
    return Capabilities.newBuilder()
        .setHtml(html)
        .setButtons(buttons)
        .setMaxMessageBytes(maxBytes)
        .build();
  }

  /** Returns a token or a key without the spaces that were pasted around it. */
  static String requireToken(String field, String given) {
    Texts.require("credentials." + field, given);
    if (!given.strip().matches("[!-~]+")) {
      throw Refusal.invalid(
          "credentials." + field, "has spaces or other characters that no such secret has");
    }
    return given.strip();
  }
}
