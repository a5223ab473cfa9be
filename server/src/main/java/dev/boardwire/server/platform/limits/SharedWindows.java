package dev.boardwire.server.platform.limits;

import java.util.Optional;

/** Moving windows that all nodes count in. */
public interface SharedWindows {
  /** Counts a call, or returns nothing if that cannot be done just now. It blocks. */
  Optional<RateAllowance> take(String key, Rate rate, long millis);
}
