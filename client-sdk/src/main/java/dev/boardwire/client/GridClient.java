package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateGridRequest;
import dev.boardwire.v1.ExportGridRequest;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridServiceGrpc;
import dev.boardwire.v1.UpdateGridRequest;
import dev.boardwire.v1.WatchGridRequest;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** Filters, sorts, exports and watches any list. */
public final class GridClient extends GridCalls {
  /** Hears how far an export is, on the thread that runs it. */
  public interface Progress {
    /** The total is 0 unless the request asks for it. */
    void onRows(long rows, long total);
  }

  GridClient(Transport transport) {
    super(transport);
  }

  /**
   * Starts a query of a table or a board by its id, of a named grid, or of a built-in one such as
   * "cards".
   */
  public Selection select(String gridId) {
    return new Selection(this, gridId);
  }

  /** Creates a grid over a source. */
  @CanIgnoreReturnValue
  public Grid create(Grid grid) {
    return create(CreateGridRequest.newBuilder().setGrid(grid).build()).getGrid();
  }

  /** Saves the named fields of a grid. */
  @CanIgnoreReturnValue
  public Grid update(Grid grid, String... fields) {
    return update(
            UpdateGridRequest.newBuilder().setGrid(grid).setUpdateMask(Masks.of(fields)).build())
        .getGrid();
  }

  /** Returns once the copy has its first page. */
  public LiveGrid live(WatchGridRequest request, LiveGrid.Listener listener) {
    return new LiveGrid(transport, request, listener);
  }

  /**
   * Writes CSV, flushing between rows, and returns the number of rows. It is tried again only until
   * its first byte, so a failure after that leaves a part of the file.
   *
   * @throws UncheckedIOException if the output fails
   */
  @CanIgnoreReturnValue
  public long export(ExportGridRequest request, OutputStream output, Progress progress) {
    AtomicLong rows = new AtomicLong();
    Downloads.once(
        transport,
        GridServiceGrpc.getExportGridMethod(),
        request,
        response -> {
          Downloads.write(response.getChunk(), output);
          rows.set(response.getRows());
          progress.onRows(response.getRows(), response.getTotal());
        });
    return rows.get();
  }

  /** Exports a grid's rows, without blocking. */
  public CompletableFuture<Long> exportAsync(
      ExportGridRequest request, OutputStream output, Progress progress) {
    return transport.inBackground(() -> export(request, output, progress));
  }
}
