package dev.boardwire.server.platform.http;

import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/** Bounds what the bodies of all the requests that are under way hold. */
final class RequestBodyBudget {
  /** A parsed body takes many times its size, so few large ones are handled at once. */
  static final int LARGE = 64 * Limits.KIBIBYTE;

  static final Duration MAX_ARRIVAL_TIME = Duration.ofSeconds(30);

  private static final int MAX_BYTES = 32 * Limits.MEBIBYTE;

  private final AtomicLong total = new AtomicLong();

  BodyShare newShare() {
    return new BodyShare();
  }

  /** The bytes that one request holds. */
  final class BodyShare {
    private final AtomicLong own = new AtomicLong();

    /**
     * Reserves bytes. Only a large request is refused, so that large ones cannot shut the others
     * out.
     */
    void hold(int bytes) {
      boolean isLarge = own.addAndGet(bytes) > LARGE;
      if (total.addAndGet(bytes) > MAX_BYTES && isLarge) {
        throw Refusal.overloaded("HTTP requests");
      }
    }

    void release() {
      total.addAndGet(-own.getAndSet(0));
    }
  }
}
