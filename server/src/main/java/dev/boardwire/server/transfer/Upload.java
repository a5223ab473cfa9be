package dev.boardwire.server.transfer;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.ImportBoardRequest;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A file that is arriving in chunks, kept on disk until it has been read. */
final class Upload implements AutoCloseable {
  private final Path path;
  private final OutputStream output;
  private final Hasher hasher = Hashing.sha256().newHasher();
  private final ImportBoardRequest first;
  private long bytes;

  Upload(Path folder, ImportBoardRequest first) {
    this.first = first.toBuilder().clearChunk().build();
    try {
      path = Files.createTempFile(folder, "upload", null);
      output = Files.newOutputStream(path);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  void append(ByteString chunk) {
    bytes += chunk.size();
    if (bytes > Limits.IMPORT_BYTES) {
      throw Refusal.overLimit(
          "A board's file can be at most " + Limits.IMPORT_BYTES / Limits.MEBIBYTE + " MiB");
    }
    hasher.putBytes(chunk.asReadOnlyByteBuffer());
    try {
      chunk.writeTo(output);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  Path path() {
    return path;
  }

  /** Ends the upload, and returns one request that stands for all of it. */
  ImportBoardRequest finish() {
    return first.toBuilder().setChunk(ByteString.copyFrom(hasher.hash().asBytes())).build();
  }

  @Override
  public void close() {
    try {
      output.close();
      Files.deleteIfExists(path);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }
}
