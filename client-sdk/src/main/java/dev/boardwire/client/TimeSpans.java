package dev.boardwire.client;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lengths of time as they are typed: 90s, 15m, 12h or 30d. */
public final class TimeSpans {
  private TimeSpans() {}

  /** Returns nothing for any other text. */
  public static Optional<Duration> parse(String text) {
    Matcher parts = Pattern.compile("([1-9][0-9]{0,5})([smhd])").matcher(text.strip());
    if (!parts.matches()) {
      return Optional.empty();
    }
    List<ChronoUnit> units =
        List.of(ChronoUnit.SECONDS, ChronoUnit.MINUTES, ChronoUnit.HOURS, ChronoUnit.DAYS);
    return Optional.of(
        Duration.of(Long.parseLong(parts.group(1)), units.get("smhd".indexOf(parts.group(2)))));
  }
}
