package dev.boardwire.server.messaging.exports;

import com.google.protobuf.ByteString;
import dev.boardwire.server.engine.feed.FeedProjection;
import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.feed.WatchScope;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.ConsumeExportRequest;
import dev.boardwire.v1.ConsumeExportResponse;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.ExportedEvent;
import java.util.ArrayList;
import java.util.List;

/** Shows the feed as one export's CloudEvents, for as long as the export stays as it is. */
final class ExportProjection implements FeedProjection<ConsumeExportResponse> {
  private static final int RESPONSE_BYTES = 256 * Limits.KIBIBYTE;

  private final CloudEvents writer;
  private final Export export;
  private final long openedAt;
  private long position;

  private ExportProjection(ReadContext context, Export export, long position) {
    this.export = export;
    this.position = position;
    writer = new CloudEvents(context.workspaceId(), export);
    openedAt = context.revision();
  }

  static WatchOpener.WatchPlan<ConsumeExportResponse> plan(
      ReadContext context, ConsumeExportRequest request) {
    Export export = ExportManager.getConsumed(context, request.getExportId());
    long position =
        request.getEpoch() == export.getEpoch()
            ? request.getAfterRevision()
            : ExportCursors.read(context, export).place().revision();
    ExportProjection view = new ExportProjection(context, export, position);
    // While it is paused, only a change to it is of interest.
    return new WatchOpener.WatchPlan<>(
        WatchScope.of(
            event -> view.isAboutIt(event) || (!export.getPaused() && view.writer.covers(event))),
        export.getPaused() ? context.revision() : position,
        view);
  }

  private boolean isAboutIt(Event event) {
    return event.getResource().getExport().getId().equals(export.getId());
  }

  @Override
  public List<ConsumeExportResponse> show(List<ByteString> serialised, long reached) {
    List<dev.boardwire.v1.Change> changes = serialised.stream().map(FeedProjection::parse).toList();
    if (changes.stream()
        .anyMatch(
            change ->
                change.getRevision() > openedAt
                    && change.getEventsList().stream().anyMatch(this::isAboutIt))) {
      throw Refusal.unavailable("The export has changed. Open it again");
    }
    List<ConsumeExportResponse> responses = new ArrayList<>();
    List<ExportedEvent> events = new ArrayList<>();
    int bytes = 0;
    for (dev.boardwire.v1.Change change : changes) {
      for (ExportedEvent event :
          writer.of(change, visible -> true).map(CloudEvents.PendingEvent::write).toList()) {
        if (bytes >= RESPONSE_BYTES) {
          responses.add(responseOf(events));
          events.clear();
          bytes = 0;
        }
        events.add(event);
        bytes += event.getSerializedSize();
      }
      position = change.getRevision();
    }
    position = export.getPaused() ? position : reached;
    responses.add(responseOf(events));
    return responses;
  }

  private ConsumeExportResponse responseOf(List<ExportedEvent> events) {
    return ConsumeExportResponse.newBuilder()
        .addAllEvents(events)
        .setRevision(position)
        .setEpoch(export.getEpoch())
        .build();
  }
}
