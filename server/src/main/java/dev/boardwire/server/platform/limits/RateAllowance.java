package dev.boardwire.server.platform.limits;

import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.ErrorReason;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * What a caller has left of a limit, after one more call.
 *
 * @param resetSeconds how long until the oldest of their calls stops counting
 */
public record RateAllowance(boolean isRefused, int limit, long remaining, long resetSeconds) {
  public static final List<String> HEADERS =
      List.of("ratelimit-limit", "ratelimit-remaining", "ratelimit-reset", "retry-after");

  /** Hands over the headers that tell of it. */
  public void describe(BiConsumer<String, String> header) {
    header.accept("ratelimit-limit", Integer.toString(limit));
    header.accept("ratelimit-remaining", Long.toString(remaining));
    header.accept("ratelimit-reset", Long.toString(resetSeconds));
    if (isRefused) {
      header.accept("retry-after", Long.toString(resetSeconds));
    }
  }

  public Refusal toRefusal() {
    return new Refusal(
        ErrorReason.ERROR_REASON_RATE_LIMITED,
        "The limit of %d such calls has been reached. Try again in %d s"
            .formatted(limit, resetSeconds));
  }
}
