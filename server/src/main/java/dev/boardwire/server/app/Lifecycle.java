package dev.boardwire.server.app;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayDeque;
import java.util.Deque;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Stops things in the reverse order of their starting, and all of them even if one fails. */
final class Lifecycle {
  private static final Logger log = LoggerFactory.getLogger(Lifecycle.class);

  private final Deque<AutoCloseable> started = new ArrayDeque<>();

  @CanIgnoreReturnValue
  synchronized <T extends AutoCloseable> T add(T part) {
    started.push(part);
    return part;
  }

  synchronized void closeAll() {
    while (!started.isEmpty()) {
      try {
        started.pop().close();
      } catch (Exception failure) {
        log.warn("A part of the server did not stop cleanly", failure);
      }
    }
  }
}
