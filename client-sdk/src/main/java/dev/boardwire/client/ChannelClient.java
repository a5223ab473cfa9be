package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.CreateChannelRequest;
import dev.boardwire.v1.TestChannelRequest;
import dev.boardwire.v1.TestChannelResponse;
import dev.boardwire.v1.UpdateChannelRequest;
import dev.boardwire.v1.WebhookSettings;

/** Sets up the channels through which questions reach people. */
public final class ChannelClient extends ChannelCalls {
  ChannelClient(Transport transport) {
    super(transport);
  }

  /** Registers a channel. Its credentials can never be read back. */
  @CanIgnoreReturnValue
  public Channel create(Channel channel, ChannelCredentials credentials) {
    return create(
            CreateChannelRequest.newBuilder()
                .setChannel(channel)
                .setCredentials(credentials)
                .build())
        .getChannel();
  }

  /**
   * Registers a server of your own. To check its deliveries' signatures, choose the secret with
   * {@link #create(Channel, ChannelCredentials)} instead.
   */
  @CanIgnoreReturnValue
  public Channel createWebhook(String channelId, String endpointUrl) {
    return create(
        Channel.newBuilder()
            .setId(channelId)
            .setWebhook(WebhookSettings.newBuilder().setEndpointUrl(endpointUrl))
            .build(),
        ChannelCredentials.getDefaultInstance());
  }

  /**
   * Saves the named fields of a channel that you read and changed.
   *
   * @throws BoardwireException.StaleVersion if it has changed since you read it
   */
  @CanIgnoreReturnValue
  public Channel update(Channel channel, String... fields) {
    return update(
            UpdateChannelRequest.newBuilder()
                .setChannel(channel)
                .setUpdateMask(Masks.of(fields))
                .setExpectedVersion(channel.getVersion())
                .build())
        .getChannel();
  }

  /** Sends a probe to an address or, if that is empty, to the caller. */
  public TestChannelResponse test(String channelId, String to) {
    return test(TestChannelRequest.newBuilder().setChannelId(channelId).setTo(to).build());
  }
}
