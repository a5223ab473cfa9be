package dev.boardwire.admin.commands.asking;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.ChannelOrBuilder;
import dev.boardwire.v1.SmtpSecurity;
import dev.boardwire.v1.SmtpSettings;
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
      names = "--token-url",
      paramLabel = "URL",
      description = "smtp: sign in with OAuth tokens from there, or give it empty for a password.")
  @Nullable String tokenUrl;

  @Option(
      names = "--client-id",
      paramLabel = "ID",
      description = "smtp: the OAuth client, whose secret is asked for.")
  @Nullable String clientId;

  @Option(names = "--scope", paramLabel = "SCOPE", description = "smtp: the OAuth scope.")
  @Nullable String scope;

  @Option(names = "--refresh-token", description = "smtp: ask for an OAuth refresh token too.")
  boolean hasRefreshToken;

  @Option(
      names = "--session-token",
      description = "ses: ask for the session token of temporary credentials too.")
  boolean hasSessionToken;

  @Option(
      names = "--socket-mode",
      negatable = true,
      description = "slack: take clicks over a connection that the server opens.")
  @Nullable Boolean socketMode;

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
          edit.set("slack.base_url", url, channel.getSlackBuilder()::setBaseUrl)
              .set("slack.socket_mode", socketMode, channel.getSlackBuilder()::setSocketMode);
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
              .set("smtp.security", security, channel.getSmtpBuilder()::setSecurity)
              .set(
                  "smtp.oauth",
                  clientId,
                  given -> channel.getSmtpBuilder().getOauthBuilder().setClientId(given))
              .set(
                  "smtp.oauth",
                  scope,
                  given -> channel.getSmtpBuilder().getOauthBuilder().setScope(given))
              .set("smtp.oauth", tokenUrl, given -> setTokenUrl(channel.getSmtpBuilder(), given));
      default ->
          throw CommandException.wrongUsage(
              "The inbox, mesh, is built in. The other kinds are webhook, slack, teams, ses and smtp");
    };
  }

  private static void setTokenUrl(SmtpSettings.Builder smtp, String url) {
    if (url.isEmpty()) {
      smtp.clearOauth();
    } else {
      smtp.getOauthBuilder().setTokenUrl(url);
    }
  }

  private void refuseForeign(String kind) {
    onlyFor(kind, "--socket-mode", socketMode != null, "slack");
    onlyFor(kind, "--session-token", hasSessionToken, "ses");
    onlyFor(kind, "--token-url", tokenUrl != null, "smtp");
    onlyFor(kind, "--client-id", clientId != null, "smtp");
    onlyFor(kind, "--scope", scope != null, "smtp");
    onlyFor(kind, "--refresh-token", hasRefreshToken, "smtp");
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
  ChannelCredentials credentials(ChannelOrBuilder channel, UnaryOperator<String> ask) {
    ChannelCredentials.Builder credentials = ChannelCredentials.newBuilder();
    return (switch (channel.getKind()) {
          case CHANNEL_KIND_WEBHOOK ->
              credentials.setSigningSecret(
                  ownSecret ? ask.apply("The signing secret") : BaseCommand.newSigningSecret());
          case CHANNEL_KIND_SLACK -> {
            credentials.setBotToken(ask.apply("The bot token"));
            yield channel.getSlack().getSocketMode()
                ? credentials.setAppToken(ask.apply("The app-level token"))
                : credentials.setSigningSecret(ask.apply("The signing secret"));
          }
          case CHANNEL_KIND_TEAMS -> credentials.setWebhookUrl(ask.apply("The workflow's address"));
          case CHANNEL_KIND_SES ->
              credentials
                  .setAccessKeyId(ask.apply("The access key id"))
                  .setSecretAccessKey(ask.apply("The secret access key"))
                  .setSessionToken(hasSessionToken ? ask.apply("The session token") : "");
          default ->
              user == null || user.isEmpty()
                  ? credentials
                  : channel.getSmtp().hasOauth()
                      ? credentials
                          .setUsername(user)
                          .setClientSecret(ask.apply("The client's secret"))
                          .setRefreshToken(hasRefreshToken ? ask.apply("The refresh token") : "")
                      : credentials.setUsername(user).setPassword(ask.apply("The password"));
        })
        .build();
  }
}
