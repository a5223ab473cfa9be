package dev.boardwire.client;

import com.google.protobuf.ByteString;
import io.grpc.CallOptions;
import io.grpc.MethodDescriptor;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/** Receives streams that are written out as they come. */
final class Downloads {
  private Downloads() {}

  /**
   * It is tried again only until its first response, since what has been written cannot be taken
   * back.
   */
  static <Q, R> void once(
      Transport transport, MethodDescriptor<Q, R> method, Q request, Consumer<R> taker) {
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
                      taker.accept(response);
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
}
