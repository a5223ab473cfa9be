package dev.boardwire.server.messaging.exports;

import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.asking.channels.connector.CredentialVault;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.messaging.log.TopicRights;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.brokers.NatsBroker;
import dev.boardwire.server.platform.brokers.OutgoingMessage;
import dev.boardwire.server.platform.brokers.RedisBroker;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.http.StandardWebhooks;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.ExportedEvent;
import dev.boardwire.v1.Permission;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/** The destinations to which exports send their events. */
public final class ExportSinks {
  /** Takes events in order, and returns once the other side has them all. */
  interface ExportSink {
    void send(List<ExportedEvent> events) throws OutboundException;
  }

  private final Optional<NatsBroker> nats;
  private final Optional<RedisBroker> redis;
  private final String logList;
  private final StandardWebhooks webhooks;
  private final WorkspaceManager workspaces;
  private final CredentialVault vault;

  /** The list is the one to which messages are mirrored, and which no stream may replace. */
  public ExportSinks(
      Optional<NatsBroker> nats,
      Optional<RedisBroker> redis,
      String logList,
      StandardWebhooks webhooks,
      WorkspaceManager workspaces,
      KeyRing keys) {
    this.nats = nats;
    this.redis = redis;
    this.logList = logList;
    this.webhooks = webhooks;
    this.workspaces = workspaces;
    vault = new CredentialVault(keys, CredentialVault.SecretKind.EXPORTS);
  }

  /** Refuses a sink that is new or changed, if it cannot be used or the caller may not use it. */
  void check(Rights rights, Export before, Export export) {
    if (export.hasNats() && (!before.hasNats() || !export.getNats().equals(before.getNats()))) {
      requireSetUp("nats", nats.isPresent());
      requireTopic(rights, export);
    } else if (export.hasRedis()
        && (!before.hasRedis() || !export.getRedis().equals(before.getRedis()))) {
      requireSetUp("redis", redis.isPresent());
      requireTopic(rights, export);
      if (export.getRedis().getStream().equals(logList)) {
        throw Refusal.invalid("export.redis.stream", "is the list to which messages are mirrored");
      }
    } else if (export.hasWebhook()
        && (!before.hasWebhook() || !export.getWebhook().equals(before.getWebhook()))) {
      if (!rights.allows(Permission.PERMISSION_MANAGE_CHANNELS)) {
        throw Refusal.denied("Choosing a webhook's address needs the permission MANAGE_CHANNELS");
      }
      webhooks.check("export.webhook.url", export.getWebhook().getUrl());
    }
  }

  private static void requireSetUp(String broker, boolean isSetUp) {
    if (!isSetUp) {
      throw Refusal.invalid(
          "export." + broker,
          "needs a server that has BOARDWIRE_" + broker.toUpperCase(Locale.ROOT) + "_URL");
    }
  }

  private static void requireTopic(Rights rights, Export export) {
    if (export.hasNats()) {
      TopicRights.requirePublishable(rights, "export.nats.subject", export.getNats().getSubject());
    } else if (export.hasRedis()) {
      TopicRights.requirePublishable(rights, "export.redis.stream", export.getRedis().getStream());
    }
  }

  void setSecret(WriteContext context, Export export, String given) {
    if (!export.hasWebhook()) {
      throw Refusal.invalid("signing_secret", "is only for a webhook");
    }
    String secret = StandardWebhooks.acceptSecret("signing_secret", given);
    vault.write(
        context, export.getId(), ChannelCredentials.newBuilder().setSigningSecret(secret).build());
  }

  void removeSecret(WriteContext context, Export export) {
    if (export.hasWebhook()) {
      vault.remove(context, export.getId());
    }
  }

  /**
   * Returns an export's sink, to send to outside any transaction. The context must be that of the
   * export's owner.
   */
  ExportSink open(ReadContext context, Export export) {
    requireTopic(context.rights(), export);
    String workspaceId = context.workspaceId();
    String prefix = workspaces.prefixOf(workspaceId);
    // With the epoch in it, so that what a rewind sends again is not dropped as a repeat.
    Function<ExportedEvent, String> attemptId =
        event -> Ids.of(workspaceId, export.getId(), export.getEpoch() + " " + event.getId());
    if (export.hasNats()) {
      String subject = prefix + export.getNats().getSubject();
      return events ->
          nats.orElseThrow()
              .publishAll(
                  events.stream()
                      .map(
                          event ->
                              new OutgoingMessage(
                                  subject, attemptId.apply(event), event.getJsonBytes(), false))
                      .toList());
    } else if (export.hasRedis()) {
      String stream = prefix + export.getRedis().getStream();
      return events ->
          redis
              .orElseThrow()
              .addToStream(
                  stream,
                  export.getRedis().getMaxLength(),
                  events.stream()
                      .map(
                          event ->
                              new OutgoingMessage(
                                  stream, event.getId(), event.getJsonBytes(), false))
                      .toList());
    }
    Supplier<ChannelCredentials> credentials = vault.read(context, export.getId());
    return events -> {
      for (ExportedEvent event : events) {
        webhooks.post(
            export.getWebhook().getUrl(),
            credentials.get().getSigningSecret(),
            attemptId.apply(event),
            "application/cloudevents+json",
            event.getJson());
      }
    };
  }
}
