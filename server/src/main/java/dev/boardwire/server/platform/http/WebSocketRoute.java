package dev.boardwire.server.platform.http;

import com.google.protobuf.ByteString;
import dev.boardwire.server.platform.BidiStream;
import java.util.function.Function;

/**
 * A WebSocket of the HTTP port, which takes text or binary frames and answers in text.
 *
 * @param admission sees the request before the upgrade, and returns what serves the socket. It may
 *     block, and may throw a {@code Refusal}; what it returns must do neither
 */
public record WebSocketRoute(String path, Function<HttpExchange, Handler> admission) {
  /** Serves one socket. */
  public interface Handler {
    BidiStream.Listener<ByteString> open(BidiStream<String> socket);
  }
}
