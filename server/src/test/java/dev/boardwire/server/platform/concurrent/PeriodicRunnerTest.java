package dev.boardwire.server.platform.concurrent;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class PeriodicRunnerTest {
  @Test
  void goesOnAfterAnError() {
    AtomicInteger runs = new AtomicInteger();
    try (PeriodicRunner ticker =
        new PeriodicRunner(
            "test",
            Duration.ofMillis(1),
            () -> {
              if (runs.incrementAndGet() == 1) {
                throw new OutOfMemoryError("once");
              }
            })) {
      ticker.start();
      await().until(() -> runs.get() > 1);
    }
  }
}
