package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.v1.DuplicateBoardRequest;
import dev.boardwire.v1.ExportBoardRequest;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportRecordsRequest;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.ImportTableRequest;
import dev.boardwire.v1.TableImportResult;
import dev.boardwire.v1.TransferServiceGrpc;
import io.grpc.MethodDescriptor;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Brings boards and tables in from files, and takes boards out. Each method throws {@code
 * UncheckedIOException} if its file cannot be read.
 */
public final class TransferClient extends TransferCalls {
  /** The largest board's file that can be imported. */
  public static final long MOST_BYTES = 256L * 1024 * 1024;

  /** The largest table's file that can be imported. */
  public static final long MOST_TABLE_BYTES = 2048L * 1024 * 1024;

  static final Progress NO_PROGRESS = new Progress() {};

  /** Hears how far an import is, on the thread that runs it. */
  public interface Progress {
    default void onSent(long bytes, long totalBytes) {}

    /** While a table's file is first read through, nothing is stored and the total grows. */
    default void onStored(long things, long totalThings) {}
  }

  TransferClient(Transport transport) {
    super(transport);
  }

  /**
   * Makes a board of an export of Boardwire, Trello, OpenPylon or Jira. It appears whole, or not at
   * all.
   */
  @CanIgnoreReturnValue
  public ImportResult importBoard(Path file) {
    return importBoard(
        file,
        ImportBoardRequest.newBuilder().setFileName(String.valueOf(file.getFileName())).build(),
        NO_PROGRESS);
  }

  /**
   * Imports a board from a file, with options and progress. The options may give a name and a
   * request id.
   */
  @CanIgnoreReturnValue
  public ImportResult importBoard(Path file, ImportBoardRequest options, Progress progress) {
    Upload.requireAtMost(file, MOST_BYTES, "A board's file can be at most 256 MiB");
    return Upload.send(
            transport, TransferServiceGrpc.getImportBoardMethod(), file, options, progress)
        .getResult();
  }

  /** Imports a board from a file, without blocking. */
  public CompletableFuture<ImportResult> importBoardAsync(
      Path file, ImportBoardRequest options, Progress progress) {
    return transport.inBackground(() -> importBoard(file, options, progress));
  }

  /**
   * Writes a board as a file, and returns any warnings. It is tried again only until its first
   * byte, so a failure after that leaves a part of the file.
   */
  @CanIgnoreReturnValue
  public List<String> exportBoard(ExportBoardRequest request, OutputStream output) {
    List<String> warnings = new ArrayList<>();
    Downloads.once(
        transport,
        TransferServiceGrpc.getExportBoardMethod(),
        request,
        response -> {
          Downloads.write(response.getChunk(), output);
          warnings.addAll(response.getWarningsList());
        });
    return warnings;
  }

  /** Writes a board as Boardwire's JSON, with its files. */
  @CanIgnoreReturnValue
  public List<String> exportBoard(String boardId, OutputStream output) {
    return exportBoard(ExportBoardRequest.newBuilder().setBoardId(boardId).build(), output);
  }

  /** Exports a board, without blocking. */
  public CompletableFuture<List<String>> exportBoardAsync(
      ExportBoardRequest request, OutputStream output) {
    return transport.inBackground(() -> exportBoard(request, output));
  }

  /** Makes a copy of a board as it is. */
  @CanIgnoreReturnValue
  public ImportResult copyBoard(String boardId) {
    return copyBoard(DuplicateBoardRequest.newBuilder().setBoardId(boardId).build());
  }

  /** Duplicates a board, with a deadline that is long enough for a large one. */
  @CanIgnoreReturnValue
  public ImportResult copyBoard(DuplicateBoardRequest request) {
    return transport
        .callLong(
            TransferServiceGrpc.getDuplicateBoardMethod(),
            Requests.identified(request),
            Upload.DEADLINE)
        .getResult();
  }

  /** Makes a table of a CSV or xlsx file. It appears whole, or not at all. */
  @CanIgnoreReturnValue
  public TableImportResult importTable(Path file, String name) {
    return importTable(file, ImportTableRequest.newBuilder().setName(name).build(), NO_PROGRESS);
  }

  /** Imports a file as a new table, with options and progress. */
  @CanIgnoreReturnValue
  public TableImportResult importTable(Path file, ImportTableRequest options, Progress progress) {
    return uploadTable(TransferServiceGrpc.getImportTableMethod(), file, options, progress)
        .getResult();
  }

  /** Imports a file as a new table, without blocking. */
  public CompletableFuture<TableImportResult> importTableAsync(
      Path file, ImportTableRequest options, Progress progress) {
    return transport.inBackground(() -> importTable(file, options, progress));
  }

  /** Adds the rows of a CSV or xlsx file to a table: all of them, or none. */
  @CanIgnoreReturnValue
  public TableImportResult importRecords(Path file, String tableId) {
    return importRecords(
        file, ImportRecordsRequest.newBuilder().setTableId(tableId).build(), NO_PROGRESS);
  }

  /** Imports a file's rows into an existing table, with options and progress. */
  @CanIgnoreReturnValue
  public TableImportResult importRecords(
      Path file, ImportRecordsRequest options, Progress progress) {
    return uploadTable(TransferServiceGrpc.getImportRecordsMethod(), file, options, progress)
        .getResult();
  }

  /** Imports a file's rows into an existing table, without blocking. */
  public CompletableFuture<TableImportResult> importRecordsAsync(
      Path file, ImportRecordsRequest options, Progress progress) {
    return transport.inBackground(() -> importRecords(file, options, progress));
  }

  private <Q extends Message, R extends Message> R uploadTable(
      MethodDescriptor<Q, R> method, Path file, Q options, Progress progress) {
    Upload.requireAtMost(file, MOST_TABLE_BYTES, "A table's file can be at most 2 GiB");
    return Upload.send(transport, method, file, options, progress);
  }
}
