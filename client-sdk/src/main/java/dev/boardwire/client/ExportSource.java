package dev.boardwire.client;

import dev.boardwire.v1.AcknowledgeExportRequest;
import dev.boardwire.v1.ConsumeExportRequest;
import dev.boardwire.v1.ConsumeExportResponse;
import dev.boardwire.v1.ExportServiceGrpc;
import dev.boardwire.v1.ExportedEvent;
import io.grpc.MethodDescriptor;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/** A consumer export's events for a listener, which are acknowledged as it takes them. */
final class ExportSource implements Source<ConsumeExportRequest, ConsumeExportResponse> {
  private final String exportId;
  private final ItemListener<ExportedEvent> listener;
  private final Bookmark<AcknowledgeExportRequest> bookmark;

  // A large change can span responses, and so be cut by a broken connection.
  private final Map<String, Long> takenAhead = new HashMap<>();
  private volatile long epoch;

  ExportSource(
      String exportId,
      ItemListener<ExportedEvent> listener,
      Bookmark<AcknowledgeExportRequest> bookmark) {
    this.exportId = exportId;
    this.listener = listener;
    this.bookmark = bookmark;
  }

  @Override
  public MethodDescriptor<ConsumeExportRequest, ConsumeExportResponse> method() {
    return ExportServiceGrpc.getConsumeExportMethod();
  }

  @Override
  public ConsumeExportRequest request(OptionalLong position) {
    return ConsumeExportRequest.newBuilder()
        .setExportId(exportId)
        .setEpoch(epoch)
        .setAfterRevision(position.orElse(0))
        .build();
  }

  @Override
  public void deliver(ConsumeExportResponse response, Subscription subscription) {
    if (response.getEpoch() != epoch) {
      takenAhead.clear();
      epoch = response.getEpoch();
    }
    List<ExportedEvent> events = response.getEventsList();
    for (int index = 0; index < events.size(); index++) {
      ExportedEvent event = events.get(index);
      if (takenAhead.put(event.getId(), event.getRevision()) == null) {
        // An event completes its revision only if it is that revision's last.
        long whole =
            index + 1 < events.size()
                ? events.get(index + 1).getRevision() - 1
                : response.getRevision();
        bookmark.pass(subscription, () -> listener.onNext(event), placeOf(whole));
      }
    }
    bookmark.pass(
        subscription,
        () -> subscription.advanceTo(response.getRevision()),
        placeOf(response.getRevision()));
    takenAhead.values().removeIf(revision -> revision <= response.getRevision());
  }

  private AcknowledgeExportRequest placeOf(long revision) {
    return AcknowledgeExportRequest.newBuilder()
        .setExportId(exportId)
        .setEpoch(epoch)
        .setRevision(revision)
        .build();
  }

  @Override
  public void onDisconnect(BoardwireException cause) {
    listener.onDisconnect(cause);
  }

  @Override
  public void settle() {
    bookmark.settle();
  }
}
