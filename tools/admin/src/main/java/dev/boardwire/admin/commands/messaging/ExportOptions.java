package dev.boardwire.admin.commands.messaging;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.Export;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The fields of an export that both adding and updating can set. */
final class ExportOptions {
  @Option(names = "--nats", paramLabel = "SUBJECT", description = "Send to this NATS subject.")
  @Nullable String nats;

  @Option(names = "--redis", paramLabel = "STREAM", description = "Send to this Redis stream.")
  @Nullable String redis;

  @Option(
      names = "--max-length",
      paramLabel = "N",
      description = "Trim the Redis stream to about so many entries.")
  @Nullable Long maxLength;

  @Option(names = "--webhook", paramLabel = "URL", description = "Post each event there, signed.")
  @Nullable String webhook;

  @Option(
      names = "--own-secret",
      description = "Ask for the webhook's whsec_ secret, and do not make one.")
  boolean ownSecret;

  @Option(
      names = "--entity",
      paramLabel = "TYPE",
      split = ",",
      description = "Only these, such as card,session. Empty for all.")
  @Nullable List<String> entityTypes;

  @Option(
      names = "--event",
      paramLabel = "EVENT",
      split = ",",
      description = "Only these, such as moved,settled. Empty for all.")
  @Nullable List<String> events;

  @Option(
      names = "--board",
      paramLabel = "BOARD",
      description = "Only what happens on a board. Empty for all.")
  @Nullable String board;

  long sinkCount() {
    return Stream.of(nats, redis, webhook).filter(Objects::nonNull).count();
  }

  @CanIgnoreReturnValue
  UpdateMaskBuilder applyTo(Export.Builder export, Supplier<NameResolver> names) {
    if (sinkCount() > 1 || (maxLength != null && (nats != null || webhook != null))) {
      throw CommandException.wrongUsage(
          "An export has one of --nats, --redis and --webhook, and only --redis has a --max-length");
    }
    return new UpdateMaskBuilder()
        .set("nats.subject", nats, subject -> export.getNatsBuilder().setSubject(subject))
        .set("redis.stream", redis, stream -> export.getRedisBuilder().setStream(stream))
        .set("redis.max_length", maxLength, length -> export.getRedisBuilder().setMaxLength(length))
        .set("webhook.url", webhook, url -> export.getWebhookBuilder().setUrl(url))
        .setList("entity_types", entityTypes, export::addAllEntityTypes)
        .setList("events", events, export::addAllEvents)
        .set(
            "board_id",
            board,
            name -> export.setBoardId(name.isEmpty() ? "" : names.get().board(name).getId()));
  }
}
