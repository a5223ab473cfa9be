package dev.boardwire.server.asking.channels.connector;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.SessionEntry;
import java.util.Optional;
import java.util.function.Supplier;

/** A channel that is ready to send on. Its methods wait for the network. */
public final class ChannelSender {
  private final Channel channel;
  private final Supplier<ChannelCredentials> credentials;
  private final Connector connector;

  public ChannelSender(
      Channel channel, Supplier<ChannelCredentials> credentials, Connector connector) {
    this.channel = channel;
    this.credentials = credentials;
    this.connector = connector;
  }

  public Channel channel() {
    return channel;
  }

  public ChannelCredentials credentials() {
    return credentials.get();
  }

  /** Returns what the service calls the message, or the empty string. */
  @CanIgnoreReturnValue
  public String send(ChannelMessage outgoing) throws OutboundException {
    Optional<String> problem = connector.problemWith(outgoing.to().address());
    if (problem.isPresent()) {
      throw OutboundException.permanent("The recipient " + problem.get());
    }
    return connector.send(this, outgoing);
  }

  /** Puts a message's note in place of the buttons of a message that was sent before. */
  public void showOutcome(String reference, ChannelMessage outgoing) throws OutboundException {
    connector.showOutcome(this, reference, outgoing);
  }

  /** Posts an accepted reply to a webhook's {@code forward_url}. */
  public void forward(String id, String sessionId, SessionEntry reply) throws OutboundException {
    connector.forward(this, id, sessionId, reply);
  }
}
