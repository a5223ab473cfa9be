package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.UnsafeByteOperations;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.TransferServiceGrpc;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Brings boards in from files. */
public final class TransferClient extends TransferCalls {
  /** The largest file that can be imported. */
  public static final long MOST_BYTES = 256L * 1024 * 1024;

  private static final int CHUNK_BYTES = 256 * 1024;

  private static final Duration DEADLINE = Duration.ofMinutes(30);

  /** Hears how far an import is, on the thread that runs it. */
  public interface Progress {
    default void onSent(long bytes, long totalBytes) {}

    default void onStored(long things, long totalThings) {}
  }

  TransferClient(Transport transport) {
    super(transport);
  }

  /** Makes a board of a Trello JSON export. It appears whole, or not at all. */
  @CanIgnoreReturnValue
  public ImportResult importBoard(Path file) {
    return importBoard(file, ImportBoardRequest.getDefaultInstance(), new Progress() {});
  }

  /**
   * Like {@link #importBoard(Path)}, with progress.
   *
   * @param options may give a name and a request id
   * @throws UncheckedIOException if the file cannot be read
   */
  @CanIgnoreReturnValue
  public ImportResult importBoard(Path file, ImportBoardRequest options, Progress progress) {
    ImportBoardRequest first =
        options.toBuilder()
            .clearChunk()
            .setRequestId(
                options.getRequestId().isEmpty()
                    ? Transport.newRequestId()
                    : options.getRequestId())
            .build();
    return transport.retry(
        transport.attemptsOfLongWork(DEADLINE),
        attempt -> {
          try (InputStream input = Files.newInputStream(file)) {
            return upload(attempt, first, input, Files.size(file), progress);
          } catch (IOException exception) {
            throw new UncheckedIOException(exception);
          }
        });
  }

  /** Like {@link #importBoard(Path, ImportBoardRequest, Progress)}, without waiting. */
  public CompletableFuture<ImportResult> importBoardAsync(
      Path file, ImportBoardRequest options, Progress progress) {
    return transport.inBackground(() -> importBoard(file, options, progress));
  }

  private static ImportResult upload(
      Attempts attempt, ImportBoardRequest first, InputStream input, long size, Progress progress)
      throws IOException {
    if (size > MOST_BYTES) {
      throw BoardwireException.overLimit("A board's file can be at most 256 MiB");
    }
    try (var stream =
        new BlockingStream<>(
            attempt, TransferServiceGrpc.getImportBoardMethod(), Transport.options(DEADLINE))) {
      boolean isOpen = stream.send(first);
      long sent = 0;
      for (byte[] chunk = input.readNBytes(CHUNK_BYTES);
          isOpen && chunk.length > 0;
          chunk = input.readNBytes(CHUNK_BYTES)) {
        isOpen =
            stream.send(
                ImportBoardRequest.newBuilder()
                    .setChunk(UnsafeByteOperations.unsafeWrap(chunk))
                    .build());
        sent += chunk.length;
        progress.onSent(sent, size);
      }
      ImportResult.Builder result = ImportResult.newBuilder();
      stream.receive(
          response -> {
            if (response.hasProgress()) {
              progress.onStored(
                  response.getProgress().getStored(), response.getProgress().getTotal());
            }
            result.mergeFrom(response.getResult());
          });
      return result.build();
    }
  }
}
