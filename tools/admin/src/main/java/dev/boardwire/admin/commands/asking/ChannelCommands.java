package dev.boardwire.admin.commands.asking;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.ChannelKind;
import dev.boardwire.v1.ListChannelsRequest;
import dev.boardwire.v1.TestChannelResponse;
import dev.boardwire.v1.UpdateChannelRequest;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for channels. */
@Command(
    description = "Set up the ways in which questions reach people.",
    footer = {
      "",
      "Examples:",
      "  boardwire channel add slack work",
      "  boardwire channel add smtp mail --host smtp.example.com --from bot@example.com --user bot",
      "  boardwire channel test mail --to ana@example.com"
    })
public final class ChannelCommands extends BaseCommand {
  public ChannelCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List the channels. The inbox, mesh, is always there too.")
  void list(
      @Option(
              names = "--tag",
              paramLabel = "TAG",
              defaultValue = "",
              description = "Only those with a tag.")
          String tag) {
    output.list(
        wire().channels().list(ListChannelsRequest.newBuilder().setTag(tag).build()),
        "ID, KIND, NAME, SERVER, TAGS",
        channel ->
            List.of(
                channel.getId() + Formats.flag(channel.getDisabled(), " (disabled)"),
                Formats.of(channel.getKind()),
                channel.getName(),
                serverOf(channel),
                String.join(", ", channel.getTagsList())));
  }

  private static String serverOf(Channel channel) {
    return Formats.list(
        channel.getWebhook().getEndpointUrl(),
        channel.getSlack().getBaseUrl(),
        channel.getSes().getRegion(),
        channel.getSes().getBaseUrl(),
        channel.getSmtp().getHost()
            + Formats.flag(channel.getSmtp().getPort() > 0, ":" + channel.getSmtp().getPort()));
  }

  @Command(name = "show", description = "Show a channel. Its credentials can never be shown.")
  void show(@Parameters(paramLabel = "ID", description = "The channel's id.") String id) {
    Channel channel = wire().channels().get(id);
    output.result(channel, channel.getName() + Formats.flag(channel.getDisabled(), " (disabled)"));
    if (!output.isJson()) {
      Capabilities able = channel.getCapabilities();
      output.field("About", channel.getDescription());
      output.field("Kind", Formats.of(channel.getKind()));
      output.field("Server", serverOf(channel));
      output.field("From", channel.getSes().getFrom() + channel.getSmtp().getFrom());
      output.field("Clicks", Formats.flag(channel.getSlack().getSocketMode(), "in Socket Mode"));
      output.field("Tokens from", channel.getSmtp().getOauth().getTokenUrl());
      output.field("Forwards to", channel.getWebhook().getForwardUrl());
      output.field(
          "Shows",
          Formats.list(
              Formats.flag(able.getHtml(), "HTML"),
              Formats.flag(able.getButtons(), "buttons"),
              able.getMaxMessageBytes() + " bytes"));
      output.field("Tags", String.join(", ", channel.getTagsList()));
      output.field("Metadata", channel.getMetadataJson());
      output.field("Id", channel.getId());
    }
  }

  @Command(
      name = "add",
      description =
          "Add a channel. Its secrets are asked for, or read as lines from standard input.",
      footer = {
        "",
        "Example:",
        "  boardwire channel add webhook pager --url https://pager.example.com/ask"
      })
  void add(
      @Parameters(paramLabel = "KIND", description = "webhook, slack, teams, ses or smtp.")
          ChannelKind kind,
      @Parameters(paramLabel = "ID", description = "A short name, by which questions choose it.")
          String id,
      @Mixin ChannelOptions options) {
    Channel.Builder draft = Channel.newBuilder().setId(id).setKind(kind);
    options.applyTo(draft);
    ChannelCredentials credentials = options.credentials(draft, invocation::readPassword);
    report(
        wire().channels().create(draft.build(), credentials),
        options.ownSecret ? "" : credentials.getSigningSecret(),
        "Added the channel " + id + ". Try it with: boardwire channel test " + id);
  }

  @Command(
      name = "update",
      description = "Change a channel.",
      footer = {"", "Example:", "  boardwire channel update work --new-credentials"})
  void update(
      @Parameters(paramLabel = "ID", description = "The channel's id.") String id,
      @Option(names = "--disabled", negatable = true, description = "Stop sending on it, or go on.")
          @Nullable Boolean disabled,
      @Option(
              names = "--new-credentials",
              description = "Replace its secrets, as when it was added.")
          boolean newCredentials,
      @Mixin ChannelOptions options) {
    Channel.Builder draft = wire().channels().get(id).toBuilder();
    UpdateMaskBuilder edit = options.applyTo(draft).set("disabled", disabled, draft::setDisabled);
    if (newCredentials && draft.hasSmtp() && options.user == null) {
      throw CommandException.wrongUsage("Give --user NAME too, or --user \"\" to stop signing in");
    }
    boolean replaces =
        newCredentials
            || options.ownSecret
            || options.user != null
            || options.hasSessionToken
            || options.socketMode != null;
    UpdateChannelRequest.Builder request =
        UpdateChannelRequest.newBuilder().setChannel(draft).setExpectedVersion(draft.getVersion());
    if (!replaces || !edit.isEmpty()) {
      request.setUpdateMask(edit.mask());
    }
    if (replaces) {
      request.setCredentials(options.credentials(draft, invocation::readPassword));
    }
    report(
        wire().channels().update(request.build()).getChannel(),
        options.ownSecret ? "" : request.getCredentials().getSigningSecret(),
        "Updated the channel " + id);
  }

  /** A webhook's secret that this tool has made is printed, since its server needs it. */
  private void report(Channel channel, String madeSecret, String sentence) {
    reportSigned(channel, channel.hasWebhook() ? madeSecret : "", sentence);
  }

  @Command(name = "test", description = "Send a probe, and report what the service said.")
  void test(
      @Parameters(paramLabel = "ID", description = "The channel's id.") String id,
      @Option(
              names = "--to",
              paramLabel = "ADDRESS",
              defaultValue = "",
              description = "An address or an id that the channel knows. Default: your address.")
          String to) {
    TestChannelResponse result = wire().channels().test(id, to);
    if (!result.getDelivered()) {
      throw new CommandException(
          "The probe was not delivered. " + result.getDetail(),
          "See: boardwire channel show "
              + id
              + Formats.flag(to.isEmpty(), ". To try another recipient, add --to."));
    }
    output.result(result, "The service took the probe");
  }

  @Command(name = "delete", description = "Remove a channel and its credentials for good.")
  void delete(@Parameters(paramLabel = "ID", description = "The channel's id.") String id) {
    output.result(wire().channels().delete(id), "Deleted the channel " + id);
  }
}
