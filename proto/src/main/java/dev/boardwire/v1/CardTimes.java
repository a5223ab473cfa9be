package dev.boardwire.v1;

import com.google.protobuf.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;

/** Works out how a card stands in time, for the server and for copies of a board alike. */
public final class CardTimes {
  private static final int SOON_DAYS = 2;
  private static final List<Integer> IDLE_STEPS = List.of(30, 14, 7);

  private CardTimes() {}

  public static CardTiming of(Card card, Instant now, ZoneId zone) {
    long idle = Duration.between(toInstant(card.getLastActivityTime()), now).toDays();
    return CardTiming.newBuilder()
        .setDueStatus(dueStatusOf(card, now, zone))
        .setIdleDays(IDLE_STEPS.stream().filter(days -> idle >= days).findFirst().orElse(0))
        .build();
  }

  /** Returns the instant from which a due date is past. A whole day lasts until its end. */
  public static Instant deadlineOf(Moment due, ZoneId zone) {
    return due.hasTime()
        ? toInstant(due.getTime())
        : LocalDate.parse(due.getDate()).plusDays(1).atStartOfDay(zone).toInstant();
  }

  private static DueStatus dueStatusOf(Card card, Instant now, ZoneId zone) {
    if (!card.hasDue()) {
      return DueStatus.DUE_STATUS_UNSPECIFIED;
    }
    if (card.getDueComplete()) {
      return DueStatus.DUE_STATUS_DONE;
    }
    Instant deadline = deadlineOf(card.getDue(), zone);
    if (!now.isBefore(deadline)) {
      return DueStatus.DUE_STATUS_OVERDUE;
    }
    LocalDate day =
        card.getDue().hasTime()
            ? LocalDate.ofInstant(deadline, zone)
            : LocalDate.parse(card.getDue().getDate());
    return day.isAfter(LocalDate.ofInstant(now, zone).plusDays(SOON_DAYS))
        ? DueStatus.DUE_STATUS_UPCOMING
        : DueStatus.DUE_STATUS_SOON;
  }

  private static Instant toInstant(Timestamp time) {
    return Instant.ofEpochSecond(time.getSeconds(), time.getNanos());
  }
}
