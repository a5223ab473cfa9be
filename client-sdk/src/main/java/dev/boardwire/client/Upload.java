package dev.boardwire.client;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.UnsafeByteOperations;
import dev.boardwire.client.TransferClient.Progress;
import dev.boardwire.v1.ImportProgress;
import io.grpc.MethodDescriptor;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * Sends a file in chunks. The requests have a request_id and a chunk, and the responses may have
 * progress.
 */
final class Upload {
  static final Duration DEADLINE = Duration.ofHours(2);

  private static final int CHUNK_BYTES = 256 * 1024;

  private Upload() {}

  static void requireAtMost(Path file, long bytes, String limit) {
    if (file.toFile().length() > bytes) {
      throw BoardwireException.overLimit(limit);
    }
  }

  /** Returns the last response. */
  static <Q extends Message, R extends Message> R send(
      Transport transport, MethodDescriptor<Q, R> method, Path file, Q options, Progress progress) {
    return send(
        transport,
        method,
        () -> Files.newInputStream(file),
        file.toFile().length(),
        options,
        progress);
  }

  /** Opens what is to be sent, anew for each try. */
  interface Content {
    InputStream open() throws IOException;
  }

  static <Q extends Message, R extends Message> R send(
      Transport transport,
      MethodDescriptor<Q, R> method,
      Content content,
      long size,
      Q options,
      Progress progress) {
    Q first =
        Requests.identified(
            Requests.with(transport.withOverride(options), "chunk", ByteString.EMPTY));
    @SuppressWarnings("unchecked") // A message's default is of its own type.
    Q empty = (Q) options.getDefaultInstanceForType();
    return transport.retry(
        transport.attemptsOfLongWork(DEADLINE),
        attempt -> {
          try (InputStream input = content.open();
              var stream = new BlockingStream<>(attempt, method, Transport.options(DEADLINE))) {

            boolean isOpen = stream.send(first);
            long sent = 0;
            for (byte[] chunk = input.readNBytes(CHUNK_BYTES);
                isOpen && chunk.length > 0;
                chunk = input.readNBytes(CHUNK_BYTES)) {
              isOpen =
                  stream.send(
                      Requests.with(empty, "chunk", UnsafeByteOperations.unsafeWrap(chunk)));
              sent += chunk.length;
              progress.onSent(sent, size);
            }
            return receive(stream, progress);
          } catch (IOException exception) {
            throw new UncheckedIOException(exception);
          }
        });
  }

  private static <R extends Message> R receive(BlockingStream<?, R> stream, Progress progress) {
    List<R> results = new ArrayList<>();
    stream.receive(
        response -> {
          FieldDescriptor field = response.getDescriptorForType().findFieldByName("progress");
          if (field != null
              && response.hasField(field)
              && response.getField(field) instanceof ImportProgress step) {
            progress.onStored(step.getStored(), step.getTotal());
          } else {
            results.add(response);
          }
        });
    return results.get(results.size() - 1);
  }

  /** Returns the media type that a file's name suggests, or the empty string. */
  static String mediaTypeOf(String name) {
    return Objects.requireNonNullElse(URLConnection.guessContentTypeFromName(name), "");
  }
}
