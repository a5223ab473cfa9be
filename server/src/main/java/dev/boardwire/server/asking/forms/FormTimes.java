package dev.boardwire.server.asking.forms;

import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;

/**
 * Converts between the times that a form's controls hold, which have no offset, and those of JSON
 * Schema, which need one.
 *
 * @param now gives a time of day its offset
 */
public record FormTimes(ZoneId zone, Instant now) {
  /** The times of a form that does not know who fills it in. */
  public static final FormTimes UTC = new FormTimes(ZoneOffset.UTC, Instant.EPOCH);

  public String zoneName() {
    return zone.equals(ZoneOffset.UTC) ? "UTC" : zone.getId();
  }

  /**
   * Returns a time of day with its offset, and a day and time in UTC, since some schemas allow no
   * other offset there. What is no local time, or one that the zone skips, is left for the schema
   * to accept or explain.
   */
  String withOffset(String entered) {
    String text = entered.strip().replace(' ', 'T');
    try {
      if (!text.contains("T")) {
        return LocalTime.parse(text)
            .atOffset(zone.getRules().getOffset(now))
            .format(DateTimeFormatter.ISO_OFFSET_TIME);
      }
      LocalDateTime local = LocalDateTime.parse(text);
      return zone.getRules().getValidOffsets(local).isEmpty()
          ? text
          : local.atZone(zone).toInstant().toString();
    } catch (DateTimeParseException notLocal) {
      return entered.strip();
    }
  }

  public String toLocal(String given) {
    try {
      return given.contains("T")
          ? OffsetDateTime.parse(given)
              .atZoneSameInstant(zone)
              .toLocalDateTime()
              .truncatedTo(ChronoUnit.SECONDS)
              .toString()
          : OffsetTime.parse(given)
              .withOffsetSameInstant(zone.getRules().getOffset(now))
              .toLocalTime()
              .truncatedTo(ChronoUnit.SECONDS)
              .toString();
    } catch (DateTimeParseException hasNoOffset) {
      return given;
    }
  }
}
