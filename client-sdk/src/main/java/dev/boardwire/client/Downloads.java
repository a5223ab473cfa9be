package dev.boardwire.client;

import com.google.protobuf.ByteString;
import io.grpc.CallOptions;
import io.grpc.MethodDescriptor;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongFunction;

/** Receives streams that are written out as they come. */
final class Downloads {
  private Downloads() {}

  /**
   * It is tried again only until its first response, since what has been written cannot be taken
   * back.
   */
  static <Q, R> void once(
      Transport transport, MethodDescriptor<Q, R> method, Q request, Consumer<R> consumer) {
    AtomicBoolean hasBegun = new AtomicBoolean();
    Optional<BoardwireException> cutShort =
        transport.retry(
            transport.attempts(),
            attempt -> {
              try {
                BlockingStream.fetch(
                    attempt,
                    method,
                    CallOptions.DEFAULT,
                    request,
                    response -> {
                      hasBegun.set(true);
                      consumer.accept(response);
                    });
                return Optional.empty();
              } catch (BoardwireException failure) {
                if (!hasBegun.get()) {
                  throw failure;
                }
                return Optional.of(failure);
              }
            });
    if (cutShort.isPresent()) {
      throw cutShort.get();
    }
  }

  static void write(ByteString chunk, OutputStream output) {
    try {
      chunk.writeTo(output);
      output.flush();
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  /**
   * Writes a stored file from wherever a connection has broken, checks its hash, and returns the
   * response that describes it.
   */
  static <Q, R> R resuming(
      Transport transport,
      MethodDescriptor<Q, R> method,
      LongFunction<Q> requestFrom,
      Function<R, ByteString> chunkIn,
      Function<R, String> hashIn,
      OutputStream output) {
    MessageDigest digest = sha256();
    OutputStream hashed = new DigestOutputStream(output, digest);
    AtomicLong written = new AtomicLong();
    R description =
        transport.retry(
            transport.attemptsOfLongWork(Upload.DEADLINE),
            attempt -> {
              List<R> first = new ArrayList<>();
              BlockingStream.fetch(
                  attempt,
                  method,
                  Transport.options(Upload.DEADLINE),
                  requestFrom.apply(written.get()),
                  response -> {
                    if (first.isEmpty()) {
                      first.add(response);
                    }
                    write(chunkIn.apply(response), hashed);
                    written.addAndGet(chunkIn.apply(response).size());
                  });
              return first.get(0);
            });
    if (!HexFormat.of().formatHex(digest.digest()).equals(hashIn.apply(description))) {
      throw new UncheckedIOException(
          new IOException("The file that arrived does not have the SHA-256 that the server gave"));
    }
    return description;
  }

  static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException impossible) {
      throw new IllegalStateException(impossible);
    }
  }
}
