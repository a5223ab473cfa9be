package dev.boardwire.server.platform;

import com.google.protobuf.Timestamp;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** Converts between Java's and protobuf's instants, at the database's precision. */
public final class Times {
  /** The last whole second that the contract can hold. */
  public static final Instant LAST = Instant.parse("9999-12-31T23:59:59Z");

  private static final long FIRST_SECOND = Instant.parse("0001-01-01T00:00:00Z").getEpochSecond();
  private static final long LAST_SECOND = LAST.getEpochSecond();

  private static final DateTimeFormatter FOR_PEOPLE =
      DateTimeFormatter.ofPattern("d MMM uuuu, HH:mm 'UTC'", Locale.ENGLISH)
          .withZone(ZoneOffset.UTC);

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

  public static Duration toDuration(com.google.protobuf.Duration duration) {
    return Duration.ofSeconds(duration.getSeconds(), duration.getNanos());
  }

  /** Returns a time as it is written for a reader whose zone is not known. */
  public static String toWords(Timestamp timestamp) {
    return FOR_PEOPLE.format(toInstant(timestamp));
  }

  public static boolean isValid(Timestamp timestamp) {
    return timestamp.getSeconds() >= FIRST_SECOND
        && timestamp.getSeconds() <= LAST_SECOND
        && timestamp.getNanos() >= 0
        && timestamp.getNanos() < 1_000_000_000;
  }

  /** Converts a duration. One that two clocks have made negative becomes zero. */
  public static com.google.protobuf.Duration toMessage(Duration duration) {
    return com.google.protobuf.Duration.newBuilder()
        .setSeconds(Math.max(0, duration.getSeconds()))
        .setNanos(duration.isNegative() ? 0 : duration.getNano())
        .build();
  }

  /** Returns a zone by its name, and UTC for none. */
  public static ZoneId zone(String path, String name) {
    try {
      return name.isEmpty() ? ZoneOffset.UTC : ZoneId.of(name).normalized();
    } catch (DateTimeException unknown) {
      throw Refusal.invalid(path, Texts.quote(name) + " is not a time zone such as Europe/Berlin");
    }
  }
}
