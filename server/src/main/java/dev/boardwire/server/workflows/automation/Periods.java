package dev.boardwire.server.workflows.automation;

import com.google.protobuf.util.Durations;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import java.time.Duration;

/** The bounds of the periods for which rules and schedules wait. */
public final class Periods {
  public static final Duration MAX = Duration.ofDays(3660);

  private Periods() {}

  public static void require(String path, com.google.protobuf.Duration period, Duration least) {
    if (!Durations.isValid(period)
        || Times.toDuration(period).compareTo(least) < 0
        || Times.toDuration(period).compareTo(MAX) > 0) {
      throw Refusal.invalid(
          path,
          least.isNegative()
              ? "must be at most ten years either way"
              : "must be from %d s to ten years".formatted(least.toSeconds()));
    }
  }
}
