package dev.boardwire.server.content.files;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.ProtoFields;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A file that is arriving in chunks, kept on disk until it has been read. */
final class SpooledUpload<Q extends Message> implements AutoCloseable {

  private final Path path;
  private final OutputStream output;
  private final Hasher hasher = Hashing.sha256().newHasher();
  private final Q first;
  private final UploadReceiver.Limit limit;
  private long bytes;

  SpooledUpload(Path folder, Q first, UploadReceiver.Limit limit) {
    this.first = withChunk(first, ByteString.EMPTY);
    this.limit = limit;
    try {
      path = Files.createTempFile(folder, "upload", null);
      output = Files.newOutputStream(path);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  void append(ByteString chunk) {
    bytes += chunk.size();
    if (bytes > limit.bytes()) {
      throw Refusal.overLimit(limit.words());
    }
    hasher.putBytes(chunk.asReadOnlyByteBuffer());
    try {
      chunk.writeTo(output);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  long bytes() {
    return bytes;
  }

  Q first() {
    return first;
  }

  Path path() {
    return path;
  }

  /** Ends the upload, and returns one request that stands for all of it. */
  Q finish() {
    return withChunk(first, ByteString.copyFrom(hasher.hash().asBytes()));
  }

  private static <Q extends Message> Q withChunk(Q request, ByteString chunk) {
    return ProtoFields.edit(request, builder -> ProtoFields.set(builder, "chunk", chunk));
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
