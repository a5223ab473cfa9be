package dev.boardwire.server.workflows.schedules;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CronTimesTest {
  private static final List<String> DAYS =
      List.of("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN");

  /** A field as it is written, and the values that it stands for. */
  private record CronField(String text, Set<Integer> values) {}

  private final Random random = new Random(20);

  private CronField anyField(int low, int high, boolean isWeekday, int starWeight) {
    if (random.nextInt(10) < starWeight) {
      return new CronField("*", IntStream.rangeClosed(low, high).boxed().collect(toSet()));
    }
    List<String> parts = new ArrayList<>();
    Set<Integer> values = new HashSet<>();
    int count = 1 + random.nextInt(2);
    for (int part = 0; part < count; part++) {
      int kind = random.nextInt(count == 1 ? 4 : 3);
      int from = kind == 3 ? low : low + random.nextInt(high - low + 1);
      int to = kind == 0 ? from : kind == 3 ? high : from + random.nextInt(high - from + 1);
      int step = kind < 2 ? 1 : 2 + random.nextInt(4);
      boolean isNamed = isWeekday && to - from < 7 && random.nextBoolean();
      IntFunction<String> write = value -> isNamed ? DAYS.get(value) : String.valueOf(value);
      parts.add(
          (kind == 3
                  ? "*"
                  : kind == 0 ? write.apply(from) : write.apply(from) + "-" + write.apply(to))
              + (step > 1 ? "/" + step : ""));
      IntStream.iterate(from, value -> value <= to, value -> value + step).forEach(values::add);
    }
    return new CronField(String.join(",", parts), values);
  }

  /**
   * The model tries every day and minute. Where both kinds of day are restricted, either will do.
   */
  @Test
  void timesAreThoseOfASimpleModelAcrossChangesOfTheClocks() {
    for (int round = 0; round < 600; round++) {
      List<CronField> fields =
          List.of(
              anyField(0, 59, false, 0),
              anyField(0, 23, false, 5),
              anyField(1, 31, false, 6),
              anyField(1, 12, false, 8),
              anyField(0, 7, true, 5));
      ZoneId zone =
          ZoneId.of(
              List.of("Europe/Berlin", "America/Santiago", "Australia/Lord_Howe").get(round % 3));
      Instant start =
          zone.getRules()
              .nextTransition(
                  Instant.parse("2027-01-01T00:00:00Z").plus(Duration.ofDays(random.nextInt(700))))
              .getInstant()
              .plusSeconds(random.nextInt(20_000) - 15_000);
      TreeSet<Instant> expected = new TreeSet<>();
      boolean isEither = !fields.get(2).text().equals("*") && !fields.get(4).text().equals("*");
      for (LocalDate day = LocalDate.ofInstant(start, zone).minusDays(1);
          expected.size() < 20 && day.getYear() < 2060;
          day = day.plusDays(1)) {
        boolean isDay = fields.get(2).values().contains(day.getDayOfMonth());
        int weekday = day.getDayOfWeek().getValue();
        boolean isWeekday =
            fields.get(4).values().contains(weekday)
                || fields.get(4).values().contains(weekday % 7);
        if (fields.get(3).values().contains(day.getMonthValue())
            && (isEither ? isDay || isWeekday : isDay && isWeekday)) {
          for (int hour : fields.get(1).values()) {
            for (int minute : fields.get(0).values()) {
              expected.add(day.atTime(hour, minute).atZone(zone).toInstant());
            }
          }
          expected.headSet(start, true).clear();
        }
      }
      String expression = fields.stream().map(CronField::text).collect(joining(" "));
      CronTimes times = new CronTimes(expression, zone);
      List<Instant> first = expected.stream().limit(10).toList();
      assertThat(
              Stream.iterate(
                      times.after(start), Optional::isPresent, time -> time.flatMap(times::after))
                  .limit(Math.max(1, first.size()))
                  .map(Optional::orElseThrow))
          .as("%s in %s after %s", expression, zone, start)
          .isEqualTo(first);
      if (first.size() == 10) {
        assertThat(times.latestBy(first.get(9).minusMillis(1), first.get(0)))
            .as(expression)
            .isEqualTo(first.get(8));
      }
    }
  }
}
