package dev.boardwire.server.asking.channels;

import static dev.boardwire.server.platform.schema.Tables.CHANNELS;
import static java.util.Objects.requireNonNull;

import com.google.protobuf.Message;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.asking.channels.connector.Connector;
import dev.boardwire.server.asking.channels.connector.CredentialVault;
import dev.boardwire.server.asking.channels.mail.SesConnector;
import dev.boardwire.server.asking.channels.mail.SmtpConnector;
import dev.boardwire.server.asking.channels.mail.SmtpTokens;
import dev.boardwire.server.asking.channels.slack.SlackConnector;
import dev.boardwire.server.asking.channels.teams.TeamsConnector;
import dev.boardwire.server.asking.channels.webhook.WebhookConnector;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.http.OutboundPolicy;
import dev.boardwire.server.platform.http.StandardWebhooks;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.ChannelKind;
import dev.boardwire.v1.CreateChannelRequest;
import dev.boardwire.v1.DeleteChannelRequest;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.UpdateChannelRequest;
import java.time.Clock;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** The rules of channels. */
public final class ChannelManager {
  public static final Store<Channel> CHANNEL = new Store<>(CHANNELS, Channel.getDefaultInstance());

  /** The inbox, which every workspace has and no row holds. */
  public static final Channel MESH =
      Channel.newBuilder()
          .setId("mesh")
          .setName("Inbox")
          .setKind(ChannelKind.CHANNEL_KIND_MESH)
          .setCapabilities(
              Capabilities.newBuilder().setButtons(true).setMaxMessageBytes(Limits.MESSAGE_BYTES))
          .build();

  private static final EditableFields<Channel> EDITABLE =
      new EditableFields<>(
          Channel.getDefaultInstance(),
          "name",
          "description",
          "tags",
          "metadata_json",
          "capabilities",
          "disabled",
          "webhook",
          "webhook.endpoint_url",
          "webhook.forward_url",
          "slack",
          "slack.base_url",
          "slack.socket_mode",
          "teams",
          "ses",
          "ses.from",
          "ses.region",
          "ses.base_url",
          "smtp",
          "smtp.from",
          "smtp.host",
          "smtp.port",
          "smtp.security",
          "smtp.oauth");

  private static final EditableFields<Channel> CREATABLE =
      new EditableFields<>(
          Channel.getDefaultInstance(),
          "id",
          "name",
          "description",
          "tags",
          "metadata_json",
          "capabilities",
          "disabled",
          "webhook",
          "slack",
          "teams",
          "ses",
          "smtp");

  private final Map<ChannelKind, Connector> connectors;
  private final CredentialVault vault;

  public ChannelManager(
      KeyRing keys, OutboundHttp http, OutboundPolicy policy, SlackConnector slack, Clock clock) {
    vault = new CredentialVault(keys, CredentialVault.SecretKind.CHANNELS);
    connectors =
        Map.of(
            ChannelKind.CHANNEL_KIND_WEBHOOK,
            new WebhookConnector(new StandardWebhooks(http, clock)),
            ChannelKind.CHANNEL_KIND_SLACK,
            slack,
            ChannelKind.CHANNEL_KIND_TEAMS,
            new TeamsConnector(http),
            ChannelKind.CHANNEL_KIND_SES,
            new SesConnector(http, clock),
            ChannelKind.CHANNEL_KIND_SMTP,
            new SmtpConnector(policy, new SmtpTokens(http, clock), clock));
  }

  public static Optional<Channel> find(ReadContext context, String id) {
    return id.equals(MESH.getId()) ? Optional.of(MESH) : context.find(CHANNEL, id);
  }

  public static Channel get(ReadContext context, String id) {
    return find(context, id).orElseThrow(() -> Refusal.notFound("channel", Texts.quote(id)));
  }

  /** Refuses a change that makes a channel that does not exist a member's, or the default. */
  public static void checkPreference(WriteContext context, Event event) {
    checkPreference(
        context,
        event,
        "member.preferred_channel_id",
        resource -> resource.getMember().getPreferredChannelId());
    checkPreference(
        context,
        event,
        "defaults.preferences.channel_id",
        resource -> resource.getPreferenceSet().getPreferences().getChannelId());
  }

  private static void checkPreference(
      WriteContext context, Event event, String field, Function<Resource, String> idIn) {
    String id = idIn.apply(event.getResource());
    boolean isNew =
        event.getType() == EventType.EVENT_TYPE_CREATED
            || event.getChangedFieldsList().contains("preferred_channel_id")
            || (event.getChangedFieldsList().contains("preferences")
                && !id.equals(idIn.apply(event.getPrevious())));
    if (!id.isEmpty() && isNew && find(context, id).isEmpty()) {
      throw Refusal.invalid(field, Texts.quote(id) + " is not a channel");
    }
  }

  /** Returns why a channel cannot send to an e-mail address or an outside id, if it cannot. */
  public Optional<String> problemWith(Channel channel, String address) {
    return connectorOf(channel).problemWith(address);
  }

  /** Tells whether what a channel sends to that address can be read by a group. */
  public boolean isShared(Channel channel, String address) {
    return channel.getKind() != ChannelKind.CHANNEL_KIND_MESH
        && connectorOf(channel).isShared(address);
  }

  /** Returns a stored channel with its credentials, to send on outside any transaction. */
  public Optional<ChannelSender> connect(ReadContext context, String id) {
    return context
        .find(CHANNEL, id)
        .map(channel -> new ChannelSender(channel, vault.read(context, id), connectorOf(channel)));
  }

  private Connector connectorOf(Channel channel) {
    return requireNonNull(connectors.get(channel.getKind()));
  }

  public Channel create(WriteContext context, CreateChannelRequest request) {
    Channel given = CREATABLE.pick(request.getChannel());
    Texts.require("channel.id", given.getId());
    if (find(context, given.getId()).isPresent()) {
      throw Refusal.taken("channel.id", given.getId());
    }
    Channel channel = complete(given);
    return context.create(CHANNEL, "", withCredentials(context, channel, request.getCredentials()));
  }

  public Channel update(WriteContext context, UpdateChannelRequest request) {
    Channel current = openStored(context, request, request.getChannel().getId());
    boolean onlyCredentials =
        request.hasCredentials() && request.getUpdateMask().getPathsCount() == 0;
    Channel edited =
        onlyCredentials
            ? current
            : EDITABLE.apply(current, request.getChannel(), request.getUpdateMask());
    if (edited.getSettingsCase() != current.getSettingsCase()) {
      throw Refusal.invalid(
          "channel",
          "must keep its "
              + current.getSettingsCase().name().toLowerCase(Locale.ROOT)
              + " settings: a channel's kind never changes");
    }
    edited = complete(edited);
    Connector connector = connectorOf(current);
    if (request.hasCredentials()) {
      edited = withCredentials(context, edited, request.getCredentials());
    } else if (!connector
        .holderOfCredentials(edited)
        .equals(connector.holderOfCredentials(current))) {
      // Otherwise they could be read by pointing the channel at a server of one's own.
      throw Refusal.invalid(
          "credentials",
          "must be given again when the channel's server, or the way to it, changes");
    }
    return context.update(CHANNEL, "", edited);
  }

  public void delete(WriteContext context, DeleteChannelRequest request) {
    Channel channel = openStored(context, request, request.getChannelId());
    context.delete(CHANNEL, "", channel);
    vault.remove(context, channel.getId());
  }

  /** Stops sending on a channel whose server wants nothing more, unless it has changed since. */
  public static void disable(WriteContext context, Channel channel) {
    if (context.find(CHANNEL, channel.getId()).equals(Optional.of(channel))) {
      context.update(CHANNEL, "", channel.toBuilder().setDisabled(true).build());
    }
  }

  private static Channel openStored(WriteContext context, Message request, String id) {
    if (id.equals(MESH.getId())) {
      throw Refusal.invalid("channel.id", "must not be mesh, which is built in");
    }
    Channel channel = context.get(CHANNEL, id);
    context.checkVersion(request, channel);
    return channel;
  }

  private Channel complete(Channel given) {
    if (given.getSettingsCase() == Channel.SettingsCase.SETTINGS_NOT_SET) {
      throw Refusal.invalid(
          "channel", "needs the settings of a webhook, slack, teams, ses or smtp");
    }
    if (!given.getMetadataJson().isEmpty()
        && !Json.read("channel.metadata_json", given.getMetadataJson()).isObject()) {
      throw Refusal.invalid("channel.metadata_json", "must be a JSON object");
    }
    Channel.Builder channel =
        given.toBuilder().setKind(ChannelKind.valueOf("CHANNEL_KIND_" + given.getSettingsCase()));
    Connector connector = connectorOf(channel.build());
    connector.checkSettings(given);
    return channel
        .setName(given.getName().isBlank() ? given.getId() : given.getName())
        .setCapabilities(connector.capabilitiesOf(given))
        .build();
  }

  private Channel withCredentials(WriteContext context, Channel channel, ChannelCredentials given) {
    vault.write(context, channel.getId(), connectorOf(channel).accept(channel, given));
    return channel.toBuilder().setCredentialsVersion(channel.getCredentialsVersion() + 1).build();
  }
}
