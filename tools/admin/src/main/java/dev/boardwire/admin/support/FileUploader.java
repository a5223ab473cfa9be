package dev.boardwire.admin.support;

import static java.util.Objects.requireNonNull;

import com.google.common.io.ByteStreams;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.ProgressBar;
import dev.boardwire.client.TransferClient;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.BiFunction;

/** Sends a file to the server, with a progress bar. The advice says what kind of file is wanted. */
public record FileUploader(Invocation invocation, long maxBytes, String advice) {
  public <R> R run(Path file, BiFunction<Path, TransferClient.Progress, R> upload) {
    if (Files.isDirectory(file)) {
      throw new CommandException(file + " is a folder", advice);
    }
    try {
      return Files.isRegularFile(file) ? send(file, upload) : sendCopy(file, upload);
    } catch (IOException failure) {
      throw CommandException.withFile(file, failure);
    } catch (UncheckedIOException failure) {
      throw CommandException.withFile(file, requireNonNull(failure.getCause()));
    }
  }

  /**
   * Uploads a temporary copy, since a pipe can be read only once and a retry has to start again.
   */
  private <R> R sendCopy(Path pipe, BiFunction<Path, TransferClient.Progress, R> upload)
      throws IOException {
    try (InputStream input =
        pipe.toString().equals("-") ? invocation.in() : Files.newInputStream(pipe)) {
      Path copy = Files.createTempFile("boardwire-import", null);
      try (OutputStream output = Files.newOutputStream(copy)) {
        // One byte more than the limit is enough for the file to be refused.
        ByteStreams.limit(input, maxBytes + 1).transferTo(output);
        return send(copy, upload);
      } finally {
        Files.delete(copy);
      }
    }
  }

  private <R> R send(Path file, BiFunction<Path, TransferClient.Progress, R> upload) {
    try (ProgressBar bar = invocation.output().progressBar()) {
      return upload.apply(
          file,
          new TransferClient.Progress() {
            @Override
            public void onSent(long bytes, long totalBytes) {
              bar.show("Sending", bytes, totalBytes);
            }

            @Override
            public void onStored(long things, long totalThings) {
              bar.show(things == 0 ? "Reading" : "Storing", things, totalThings);
            }
          });
    }
  }
}
