package dev.boardwire.admin.output;

import com.google.protobuf.Timestamp;
import dev.boardwire.client.FieldValues;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Moment;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.function.Supplier;

/** Writes times for people to read, in the user's zone, which is looked up when first needed. */
public record LocalTimes(Supplier<ZoneId> zone) {
  private static final DateTimeFormatter MINUTE =
      DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm", Locale.ROOT);

  /** Returns the empty string for a time that is not set. */
  public String of(Timestamp time) {
    return time.equals(Timestamp.getDefaultInstance())
        ? ""
        : MINUTE.format(Formats.instant(time).atZone(zone.get()));
  }

  public String of(Moment moment) {
    return moment.hasTime() ? of(moment.getTime()) : moment.getDate();
  }

  public String of(FieldValue value) {
    return value.hasTime() ? of(value.getTime()) : FieldValues.toText(value);
  }
}
