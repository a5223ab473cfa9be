package dev.boardwire.admin;

import static java.util.Objects.requireNonNull;

import dev.boardwire.client.TransferClient;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportResult;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Sends a board's file to the server, with a progress bar. */
final class FileImport {
  private final Invocation invocation;

  FileImport(Invocation invocation) {
    this.invocation = invocation;
  }

  ImportResult run(Path file, String name) {
    if (Files.isDirectory(file)) {
      throw new Problem(file + " is a folder", "Name a file that Trello exported as JSON.");
    }
    try {
      return Files.isRegularFile(file) ? send(file, name) : sendCopy(file, name);
    } catch (IOException failure) {
      throw Problem.withFile(file, failure);
    } catch (UncheckedIOException failure) {
      throw Problem.withFile(file, requireNonNull(failure.getCause()));
    }
  }

  /** A pipe can be read only once, and a retry has to start again. */
  private ImportResult sendCopy(Path pipe, String name) throws IOException {
    try (InputStream input =
        pipe.toString().equals("-") ? invocation.in() : Files.newInputStream(pipe)) {
      Path copy = Files.createTempFile("boardwire-import", null);
      try (OutputStream output = Files.newOutputStream(copy)) {
        // One byte more than the limit is enough for the file to be refused.
        com.google.common.io.ByteStreams.limit(input, TransferClient.MOST_BYTES + 1)
            .transferTo(output);
        return send(copy, name);
      } finally {
        Files.delete(copy);
      }
    }
  }

  private ImportResult send(Path file, String name) {
    try (ProgressBar bar = invocation.output().progressBar()) {
      TransferClient.Progress progress =
          new TransferClient.Progress() {
            @Override
            public void onSent(long bytes, long totalBytes) {
              bar.show("Sending", bytes, totalBytes);
            }

            @Override
            public void onStored(long things, long totalThings) {
              bar.show("Storing", things, totalThings);
            }
          };
      return invocation
          .wire()
          .transfer()
          .importBoard(file, ImportBoardRequest.newBuilder().setName(name).build(), progress);
    }
  }
}
