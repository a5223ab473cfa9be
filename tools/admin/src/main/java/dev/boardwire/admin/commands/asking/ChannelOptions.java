package dev.boardwire.admin.commands.asking;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.ChannelKind;
import dev.boardwire.v1.SmtpSecurity;
import dev.boardwire.v1.TeamsSettings;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The fields of a channel that both adding and updating can set. */
final class ChannelOptions {
  @Option(names = "--name", paramLabel = "NAME", description = "The name that people see.")
  @Nullable String name;

  @Option(names = "--description", paramLabel = "TEXT", description = "What it is for.")
  @Nullable String description;

  @Option(
      names = "--tag",
      paramLabel = "TAG",
      description = "Its tags: repeat it for each, or give it empty for none.")
  @Nullable List<String> tags;

  @Option(
      names = "--metadata",
      paramLabel = "JSON",
      description = "Any JSON object. Every member can read it.")
  @Nullable String metadata;

  @Option(
      names = "--url",
      paramLabel = "URL",
      description = "webhook: where questions go. slack, ses: the API, if not the service's own.")
  @Nullable String url;

  @Option(
      names = "--forward-url",
      paramLabel = "URL",
      description = "webhook: where each accepted reply goes too.")
  @Nullable String forwardUrl;

  @Option(names = "--html", negatable = true, description = "webhook: it can show HTML.")
  @Nullable Boolean html;

  @Option(names = "--buttons", negatable = true, description = "webhook: it can show buttons.")
  @Nullable Boolean buttons;

  @Option(
      names = "--max-bytes",
      paramLabel = "N",
      description = "webhook: the longest message that it takes.")
  @Nullable Integer maxBytes;

  @Option(names = "--from", paramLabel = "ADDRESS", description = "ses, smtp: the sender.")
  @Nullable String from;

  @Option(names = "--region", paramLabel = "REGION", description = "ses: such as eu-west-1.")
  @Nullable String region;

  @Option(names = "--host", paramLabel = "HOST", description = "smtp: the server.")
  @Nullable String host;

  @Option(names = "--port", paramLabel = "N", description = "smtp: its port, if not the default.")
  @Nullable Integer port;

  @Option(
      names = "--security",
      paramLabel = "KIND",
      description = "smtp: starttls, tls or plain. Default: starttls.")
  @Nullable SmtpSecurity security;

  @Option(
      names = "--user",
      paramLabel = "NAME",
      description = "smtp: sign in as this user, whose password is asked for.")
  @Nullable String user;

  @Option(
      names = "--own-secret",
      description = "webhook: ask for a whsec_ secret, and do not make one.")
  boolean ownSecret;

  /** Sets what was given, among the settings of the channel's kind. */
  @CanIgnoreReturnValue
  UpdateMaskBuilder applyTo(Channel.Builder channel) {
    refuseForeign(Formats.of(channel.getKind()));
    UpdateMaskBuilder edit =
        new UpdateMaskBuilder()
            .set("name", name, channel::setName)
            .set("description", description, channel::setDescription)
            .setList("tags", tags, given -> channel.clearTags().addAllTags(given))
            .set("metadata_json", metadata, channel::setMetadataJson);
    return switch (channel.getKind()) {
      case CHANNEL_KIND_WEBHOOK ->
          edit.set("webhook.endpoint_url", url, channel.getWebhookBuilder()::setEndpointUrl)
              .set("webhook.forward_url", forwardUrl, channel.getWebhookBuilder()::setForwardUrl)
              .set("capabilities", html, channel.getCapabilitiesBuilder()::setHtml)
              .set("capabilities", buttons, channel.getCapabilitiesBuilder()::setButtons)
              .set("capabilities", maxBytes, channel.getCapabilitiesBuilder()::setMaxMessageBytes);
      case CHANNEL_KIND_SLACK ->
          edit.set("slack.base_url", url, channel.getSlackBuilder()::setBaseUrl);
      case CHANNEL_KIND_TEAMS -> {
        channel.setTeams(TeamsSettings.getDefaultInstance());
        yield edit;
      }
      case CHANNEL_KIND_SES ->
          edit.set("ses.from", from, channel.getSesBuilder()::setFrom)
              .set("ses.region", region, channel.getSesBuilder()::setRegion)
              .set("ses.base_url", url, channel.getSesBuilder()::setBaseUrl);
      case CHANNEL_KIND_SMTP ->
          edit.set("smtp.from", from, channel.getSmtpBuilder()::setFrom)
              .set("smtp.host", host, channel.getSmtpBuilder()::setHost)
              .set("smtp.port", port, channel.getSmtpBuilder()::setPort)
              .set("smtp.security", security, channel.getSmtpBuilder()::setSecurity);
      default ->
          throw CommandException.wrongUsage(
              "The inbox, mesh, is built in. The other kinds are webhook, slack, teams, ses and smtp");
    };
  }

  private void refuseForeign(String kind) {
    onlyFor(kind, "--url", url != null, "webhook", "slack", "ses");
    onlyFor(kind, "--forward-url", forwardUrl != null, "webhook");
    onlyFor(kind, "--html", html != null, "webhook");
    onlyFor(kind, "--buttons", buttons != null, "webhook");
    onlyFor(kind, "--max-bytes", maxBytes != null, "webhook");
    onlyFor(kind, "--own-secret", ownSecret, "webhook");
    onlyFor(kind, "--from", from != null, "ses", "smtp");
    onlyFor(kind, "--region", region != null, "ses");
    onlyFor(kind, "--host", host != null, "smtp");
    onlyFor(kind, "--port", port != null, "smtp");
    onlyFor(kind, "--security", security != null, "smtp");
    onlyFor(kind, "--user", user != null, "smtp");
  }

  private static void onlyFor(String kind, String option, boolean isGiven, String... kinds) {
    if (isGiven && !List.of(kinds).contains(kind)) {
      throw CommandException.wrongUsage(option + " is not an option of a " + kind + " channel");
    }
  }

  /** Asks for a kind's secrets, in the order that the manual gives. */
  ChannelCredentials credentials(ChannelKind kind, UnaryOperator<String> ask) {
    ChannelCredentials.Builder credentials = ChannelCredentials.newBuilder();
    return (switch (kind) {
          case CHANNEL_KIND_WEBHOOK ->
              credentials.setSigningSecret(
                  ownSecret ? ask.apply("The signing secret") : BaseCommand.newSigningSecret());
          case CHANNEL_KIND_SLACK ->
              credentials
                  .setBotToken(ask.apply("The bot token"))
                  .setSigningSecret(ask.apply("The signing secret"));
          case CHANNEL_KIND_TEAMS -> credentials.setWebhookUrl(ask.apply("The workflow's address"));
          case CHANNEL_KIND_SES ->
              credentials
                  .setAccessKeyId(ask.apply("The access key id"))
                  .setSecretAccessKey(ask.apply("The secret access key"));
          default ->
              user == null || user.isEmpty()
                  ? credentials
                  : credentials.setUsername(user).setPassword(ask.apply("The password"));
        })
        .build();
  }
}
