package dev.boardwire.server.platform;

import com.google.protobuf.Timestamp;
import java.time.Instant;

/** Converts between Java's and protobuf's instants, at the database's precision. */
public final class Times {
  private static final long FIRST_SECOND = Instant.parse("0001-01-01T00:00:00Z").getEpochSecond();
  private static final long LAST_SECOND = Instant.parse("9999-12-31T23:59:59Z").getEpochSecond();

  private Times() {}

  public static Timestamp toTimestamp(Instant instant) {
    return Timestamp.newBuilder()
        .setSeconds(instant.getEpochSecond())
        .setNanos(instant.getNano() / 1000 * 1000)
        .build();
  }

  public static Instant toInstant(Timestamp timestamp) {
    return Instant.ofEpochSecond(timestamp.getSeconds(), timestamp.getNanos());
  }

  public static boolean isValid(Timestamp timestamp) {
    return timestamp.getSeconds() >= FIRST_SECOND
        && timestamp.getSeconds() <= LAST_SECOND
        && timestamp.getNanos() >= 0
        && timestamp.getNanos() < 1_000_000_000;
  }
}
