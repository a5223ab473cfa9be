package dev.boardwire.admin.commands.messaging;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.ConsumerSink;
import dev.boardwire.v1.CreateExportRequest;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.ExportProgress;
import dev.boardwire.v1.ExportedEvent;
import dev.boardwire.v1.UpdateExportRequest;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for exports. */
@Command(
    description =
        "Send changes on as CloudEvents, to NATS, a Redis stream, a webhook or a program.",
    footer = {
      "",
      "Examples:",
      "  boardwire export add moves --nats changes.cards --entity card --event moved",
      "  boardwire export add audit --webhook https://audit.example.com/events --after 0",
      "  boardwire export rewind moves 120"
    })
public final class ExportCommands extends BaseCommand {
  public ExportCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "add", description = "Start an export.")
  void add(
      @Parameters(paramLabel = "NAME", description = "A short name for it.") String id,
      @Option(
              names = "--consumer",
              description = "Keep its events for \"export consume\", or for a program.")
          boolean consumer,
      @Option(
              names = "--owner",
              paramLabel = "MEMBER",
              defaultValue = "",
              description = "Send only what they may see. Default: you.")
          String owner,
      @Option(
              names = "--after",
              paramLabel = "REVISION",
              description = "Start after this revision, or with 0 at the oldest. Default: now.")
          @Nullable Long after,
      @Mixin ExportOptions options) {
    if (options.sinkCount() + (consumer ? 1 : 0) != 1 || (consumer && options.maxLength != null)) {
      throw CommandException.wrongUsage(
          "Say where its events go, with one of --nats, --redis, --webhook and --consumer");
    }
    CreateExportRequest.Builder request = CreateExportRequest.newBuilder();
    Export.Builder draft =
        request
            .getExportBuilder()
            .setId(id)
            .setOwnerId(owner.isEmpty() ? "" : names().member(owner).getId());
    options.applyTo(draft, this::names);
    if (consumer) {
      draft.setConsumer(ConsumerSink.getDefaultInstance());
    }
    Optional.ofNullable(after).ifPresent(request::setAfterRevision);
    String madeSecret = draft.hasWebhook() && !options.ownSecret ? newSigningSecret() : "";
    request.setSigningSecret(
        options.ownSecret ? invocation.readPassword("The signing secret") : madeSecret);
    reportSigned(
        wire().exports().create(request.build()).getExport(), madeSecret, "Added the export " + id);
  }

  @Command(name = "update", description = "Change an export. It goes on from where it is.")
  void update(
      @Parameters(paramLabel = "NAME", description = "The export's name.") String id,
      @Option(names = "--new-secret", description = "Make a new secret for its webhook.")
          boolean newSecret,
      @Mixin ExportOptions options) {
    UpdateExportRequest.Builder request = UpdateExportRequest.newBuilder();
    UpdateMaskBuilder edit = options.applyTo(request.getExportBuilder().setId(id), this::names);
    String madeSecret = newSecret && !options.ownSecret ? newSigningSecret() : "";
    request.setSigningSecret(
        options.ownSecret ? invocation.readPassword("The signing secret") : madeSecret);
    if (request.getSigningSecret().isEmpty() || !edit.isEmpty()) {
      request.setUpdateMask(edit.mask());
    }
    reportSigned(
        wire().exports().update(request.build()).getExport(),
        madeSecret,
        "Updated the export " + id);
  }

  @Command(name = "list", description = "List the exports, and how far behind each is.")
  void list() {
    output.list(
        wire().exports().list(),
        "NAME, TO, REVISION, BEHIND, STATE",
        export ->
            List.of(
                export.getId(),
                sinkOf(export),
                export.getProgress().getRevision(),
                export.getProgress().getLag(),
                stateOf(export)));
  }

  private static String sinkOf(Export export) {
    return switch (export.getSinkCase()) {
      case NATS -> "nats " + export.getNats().getSubject();
      case REDIS -> "redis " + export.getRedis().getStream();
      case WEBHOOK -> export.getWebhook().getUrl();
      default -> "a consumer";
    };
  }

  private static String stateOf(Export export) {
    String failure = export.getProgress().getFailure();
    return (export.getPaused() ? "paused" : failure.isEmpty() ? "running" : "failing")
        + Formats.flag(!failure.isEmpty(), ": " + failure);
  }

  @Command(name = "show", description = "Show an export, and how far it is.")
  void show(@Parameters(paramLabel = "NAME", description = "The export's name.") String id) {
    Export export = wire().exports().get(id);
    output.result(export, export.getId() + ": " + stateOf(export));
    if (!output.isJson()) {
      ExportProgress progress = export.getProgress();
      output.field("To", sinkOf(export));
      output.field("Owner", "@" + wire().members().get(export.getOwnerId()).getHandle());
      output.field("Entities", String.join(", ", export.getEntityTypesList()));
      output.field("Events", String.join(", ", export.getEventsList()));
      output.field("Board", export.getBoardId());
      output.field("Revision", progress.getRevision());
      output.field(
          "Behind",
          progress.getLag()
              + Formats.flag(
                  progress.hasOldestTime(), ", since " + times.of(progress.getOldestTime())));
      output.field("Next try", export.getPaused() ? "" : times.of(progress.getRetryTime()));
    }
  }

  @Command(name = "pause", description = "Stop an export, and keep its place.")
  void pause(@Parameters(paramLabel = "NAME", description = "The export's name.") String id) {
    output.result(wire().exports().setPaused(id, true), "Paused the export " + id);
  }

  @Command(name = "resume", description = "Let an export go on, or have a failing one try at once.")
  void resume(@Parameters(paramLabel = "NAME", description = "The export's name.") String id) {
    output.result(wire().exports().setPaused(id, false), "The export " + id + " goes on");
  }

  @Command(name = "rewind", description = "Send an export's events again, or skip some.")
  void rewind(
      @Parameters(paramLabel = "NAME", description = "The export's name.") String id,
      @Parameters(
              paramLabel = "REVISION",
              description = "Go on after this revision, or with 0 from the oldest.")
          long revision) {
    Export export = wire().exports().rewind(id, revision);
    output.result(
        export,
        "The export "
            + id
            + " goes on after revision "
            + export.getStartRevision()
            + Formats.flag(export.getPaused(), ", once it is resumed"));
  }

  @Command(
      name = "consume",
      description = "Print a consumer export's events, one on each line, and move its cursor.")
  void consume(
      @Parameters(paramLabel = "NAME", description = "The export's name.") String id,
      @Mixin StreamPrinter.Limit limit) {
    StreamPrinter.print(
        output, limit, ExportedEvent::getJson, listener -> wire().exports().consume(id, listener));
  }

  @Command(name = "delete", description = "End an export for good.")
  void delete(@Parameters(paramLabel = "NAME", description = "The export's name.") String id) {
    output.result(wire().exports().delete(id), "Deleted the export " + id);
  }
}
