package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateScheduleRequest;
import dev.boardwire.v1.PreviewScheduleRequest;
import dev.boardwire.v1.Schedule;
import dev.boardwire.v1.UpdateScheduleRequest;
import java.time.Instant;
import java.util.List;

/** Sets up schedules, which create cards again and again. */
public final class ScheduleClient extends ScheduleCalls {
  ScheduleClient(Transport transport) {
    super(transport);
  }

  /** Adds a schedule to the board of its card's lane, with you as its owner. */
  @CanIgnoreReturnValue
  public Schedule create(Schedule schedule) {
    return create(CreateScheduleRequest.newBuilder().setSchedule(schedule).build()).getSchedule();
  }

  /** Sets the named fields of a schedule, such as "paused". */
  @CanIgnoreReturnValue
  public Schedule update(Schedule schedule, String... fields) {
    return update(
            UpdateScheduleRequest.newBuilder()
                .setSchedule(schedule)
                .setUpdateMask(Masks.of(fields))
                .build())
        .getSchedule();
  }

  /** Returns a schedule's next occurrences after a time. */
  public List<Instant> preview(String scheduleId, Instant after, int count) {
    return preview(
            PreviewScheduleRequest.newBuilder()
                .setScheduleId(scheduleId)
                .setAfter(FieldValues.of(after).getTime())
                .setCount(count)
                .build())
        .getTimesList()
        .stream()
        .map(time -> Instant.ofEpochSecond(time.getSeconds(), time.getNanos()))
        .toList();
  }
}
