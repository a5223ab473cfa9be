package dev.boardwire.server.asking.channelroutes;

import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.WebhookSettings;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A channel as existing channel servers write it. A webhook's addresses are in its metadata. */
final class ChannelJson {
  static final String ID = "channel_id";

  /** Ours, and only ever written. */
  private static final String SECRET = "channel_secret";

  private static final String NAME = "channel_name";
  private static final String DESCRIPTION = "channel_description";
  private static final String TAGS = "channel_tags";
  private static final String METADATA = "channel_metadata";
  private static final List<String> KEYS = List.of(ID, NAME, DESCRIPTION, TAGS, METADATA, SECRET);

  private ChannelJson() {}

  static ObjectNode of(Channel channel) {
    ObjectNode metadata =
        channel.getMetadataJson().isEmpty()
            ? Json.object()
            : (ObjectNode) Json.read(METADATA, channel.getMetadataJson());
    // They differ only after a change over gRPC, and the settings are what counts.
    WebhookSettings webhook = channel.getWebhook();
    if (channel.hasWebhook()
        && !metadata.path(endpointKeyIn(metadata)).asString("").equals(webhook.getEndpointUrl())) {
      metadata.put("endpoint_url", webhook.getEndpointUrl());
    }
    if (channel.hasWebhook()
        && !metadata.path("forward_url").asString("").equals(webhook.getForwardUrl())) {
      metadata.put("forward_url", webhook.getForwardUrl());
    }
    return Json.object()
        .put(ID, channel.getId())
        .put(NAME, channel.getName())
        .put(DESCRIPTION, channel.getDescription())
        .set(TAGS, Json.array(channel.getTagsList()))
        .set(METADATA, metadata);
  }

  private static String endpointKeyIn(JsonNode metadata) {
    return metadata.path("endpoint_url").asString("").isEmpty()
            && metadata.hasNonNull("service_url")
        ? "service_url"
        : "endpoint_url";
  }

  /** Returns a channel with the keys of a body put in place of its own. */
  static Channel apply(Channel current, JsonNode body) {
    ObjectNode merged = of(current);
    for (Map.Entry<String, JsonNode> given : body.properties()) {
      String key = given.getKey();
      if (key.startsWith(METADATA + ".") && merged.path(METADATA) instanceof ObjectNode metadata) {
        metadata.set(key.substring(METADATA.length() + 1), given.getValue().deepCopy());
      } else if (KEYS.contains(key)) {
        merged.set(key, given.getValue().deepCopy());
      } else {
        throw Refusal.invalid(Texts.line(key, 60), "is not one of " + String.join(", ", KEYS));
      }
    }
    JsonNode tags = merged.path(TAGS);
    if (!tags.isNull() && !(tags.isArray() && tags.valueStream().allMatch(JsonNode::isString))) {
      throw Refusal.invalid(TAGS, "must be an array of strings");
    }
    JsonNode metadata = merged.path(METADATA);
    if (!metadata.isObject()) {
      throw Refusal.invalid(METADATA, "must be an object");
    }
    Channel.Builder channel =
        current.toBuilder()
            .setId(JsonBodies.requireText(merged, ID))
            .setName(JsonBodies.text(merged, NAME))
            .setDescription(JsonBodies.text(merged, DESCRIPTION))
            .clearTags()
            .addAllTags(tags.valueStream().map(JsonNode::stringValue).toList())
            .setMetadataJson(Json.write(metadata));
    if (current.hasWebhook() || current.getId().isEmpty()) {
      channel.setWebhook(
          JsonBodies.renaming(
              key -> METADATA + "." + key,
              () ->
                  WebhookSettings.newBuilder()
                      .setEndpointUrl(JsonBodies.requireText(metadata, endpointKeyIn(metadata)))
                      .setForwardUrl(JsonBodies.text(metadata, "forward_url"))));
    }
    return channel.build();
  }

  static boolean hasEndpoint(JsonNode body) {
    return Stream.of("", ".endpoint_url", ".service_url").anyMatch(key -> body.has(METADATA + key));
  }

  static Optional<ChannelCredentials> credentialsIn(JsonNode body) {
    return Optional.of(JsonBodies.text(body, SECRET))
        .filter(secret -> !secret.isEmpty())
        .map(secret -> ChannelCredentials.newBuilder().setSigningSecret(secret).build());
  }

  static String keyOf(String field) {
    return field
        .replace("channel.metadata_json", METADATA)
        .replace("channel.webhook", METADATA)
        .replace("credentials.signing_secret", SECRET)
        .replaceFirst("^channel\\.", "channel_");
  }
}
