package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateExportRequest;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.ExportedEvent;
import dev.boardwire.v1.RewindExportRequest;
import dev.boardwire.v1.UpdateExportRequest;

/** Durable cursors over the change feed, which send its events on as CloudEvents. */
public final class ExportClient extends ExportCalls {
  ExportClient(Transport transport) {
    super(transport);
  }

  /** Starts an export from now on. */
  @CanIgnoreReturnValue
  public Export create(Export export) {
    return create(CreateExportRequest.newBuilder().setExport(export).build()).getExport();
  }

  /** Stops an export where it is, or lets it go on from there. */
  @CanIgnoreReturnValue
  public Export setPaused(String exportId, boolean paused) {
    return update(
            UpdateExportRequest.newBuilder()
                .setExport(Export.newBuilder().setId(exportId).setPaused(paused))
                .setUpdateMask(Masks.of("paused"))
                .build())
        .getExport();
  }

  /** Has an export go on after a revision, of which 0 is the oldest that is kept. */
  @CanIgnoreReturnValue
  public Export rewind(String exportId, long afterRevision) {
    return rewind(
            RewindExportRequest.newBuilder()
                .setExportId(exportId)
                .setAfterRevision(afterRevision)
                .build())
        .getExport();
  }

  /**
   * Hands over the events of a consumer export, from its cursor, which then follows the listener.
   * It obeys a pause and a rewind. After a crash it can repeat the last few events.
   */
  public Subscription consume(String exportId, ItemListener<ExportedEvent> listener) {
    ExportSource source =
        new ExportSource(exportId, listener, new Bookmark<>(this::acknowledgeAsync));
    return Transport.await(Subscription.start(transport, source, 0, transport.attempts()).opened());
  }
}
