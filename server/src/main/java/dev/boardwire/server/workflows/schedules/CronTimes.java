package dev.boardwire.server.workflows.schedules;

import com.cronutils.model.CronType;
import com.cronutils.model.definition.CronDefinitionBuilder;
import com.cronutils.model.time.ExecutionTime;
import com.cronutils.parser.CronParser;
import com.google.common.collect.Comparators;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.Optional;

/**
 * The times that a cron expression names in a zone. A local time that a change of the clocks skips
 * is shifted by the gap, and one that it repeats counts the first time only.
 */
final class CronTimes {
  private static final String PATH = "schedule.cron";
  private static final CronParser PARSER =
      new CronParser(CronDefinitionBuilder.instanceDefinitionFor(CronType.UNIX));
  private static final Map<String, String> NICKNAMES =
      Map.of(
          "@hourly",
          "0 * * * *",
          "@daily",
          "0 0 * * *",
          "@weekly",
          "0 0 * * 0",
          "@monthly",
          "0 0 1 * *",
          "@yearly",
          "0 0 1 1 *");

  private final ExecutionTime localTimes;
  private final ZoneId zone;

  CronTimes(String expression, ZoneId zone) {
    this.zone = zone;
    String fields = NICKNAMES.getOrDefault(expression.strip(), expression.strip());
    if (fields.split("\\s+", -1).length != 5) {
      throw Refusal.invalid(
          PATH,
          Texts.quote(expression) + " must have five fields: minute, hour, day, month and weekday");
    }
    // To the library SUN is 7, from which no range can start.
    try {
      localTimes =
          ExecutionTime.forCron(
              PARSER.parse(fields.replaceAll("(?i)SUN-SUN", "0-0").replaceAll("(?i)SUN-", "0-")));
    } catch (IllegalArgumentException unreadable) {
      throw Refusal.invalid(
          PATH,
          Texts.quote(expression)
              + " is not a cron expression. "
              + Texts.line(Texts.causeOf(unreadable), 200));
    } catch (IndexOutOfBoundsException cutShort) {
      throw Refusal.invalid(
          PATH, Texts.quote(expression) + " has a range or a step that is not complete");
    }
  }

  /** The library is asked in UTC, where the clocks never change. */
  private Optional<LocalDateTime> localAfter(LocalDateTime time) {
    return localTimes
        .nextExecution(time.atZone(ZoneOffset.UTC))
        .map(ZonedDateTime::toLocalDateTime)
        .filter(next -> next.getYear() < 9999);
  }

  /** Returns the first that is later than a time. */
  Optional<Instant> after(Instant time) {
    // One that a gap has shifted can come after this time, and after later local times.
    ZoneOffset offset =
        Comparators.max(
            zone.getRules().getOffset(time),
            zone.getRules().getOffset(time.minus(Duration.ofDays(1))));
    Instant first = null;
    for (Optional<LocalDateTime> local =
            localAfter(LocalDateTime.ofInstant(time, offset).truncatedTo(ChronoUnit.MINUTES));
        local.isPresent();
        local = localAfter(local.get())) {
      ZonedDateTime zoned = local.get().atZone(zone);
      if (zoned.toInstant().isAfter(time)) {
        first = first == null ? zoned.toInstant() : Comparators.min(first, zoned.toInstant());
        if (zoned.toLocalDateTime().equals(local.get())) {
          break;
        }
      }
    }
    return Optional.ofNullable(first);
  }

  /**
   * Returns the last that is not later than the present, given one that is not. It does not go
   * through all that lie between.
   */
  Instant latestBy(Instant now, Instant known) {
    Instant latest = known;
    Instant noneAfter = now;
    while (latest.isBefore(noneAfter)) {
      Instant middle = latest.plusSeconds(Duration.between(latest, noneAfter).toSeconds() / 2);
      Optional<Instant> next = after(middle).filter(time -> !time.isAfter(now));
      if (next.isPresent()) {
        latest = next.get();
      } else {
        noneAfter = middle;
      }
    }
    return latest;
  }
}
