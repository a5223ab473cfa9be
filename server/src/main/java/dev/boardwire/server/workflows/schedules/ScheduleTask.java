package dev.boardwire.server.workflows.schedules;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.server.workflows.automation.CardPatterns;
import dev.boardwire.server.workflows.automation.FailureLog;
import dev.boardwire.server.workflows.automation.Variables;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.storage.v1.StoredFailure;
import dev.boardwire.v1.CatchUp;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.Schedule;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Creates schedules' cards. The change that creates one moves the schedule on, so each occurrence
 * makes one card, on any number of nodes.
 */
public record ScheduleTask(WriteExecutor writer, CardPatterns patterns) implements TaskHandler {
  private static final Duration RETRY_PAUSE = Duration.ofMinutes(5);
  private static final Duration MAX_LATENESS = Duration.ofMinutes(10);

  /**
   * Starts a schedule's period when its last card is done, and stops that if the card is opened
   * again.
   */
  public static void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    EventType type = event.getType();
    if (resource.hasBoard()
        && type == EventType.EVENT_TYPE_RESTORED) { // Its time in the trash counts as a pause.
      ScheduleManager.listOn(context, event.getBoardId())
          .forEach(schedule -> save(context, schedule, ScheduleManager.started(context, schedule)));
    }
    if (type == EventType.EVENT_TYPE_DERIVED || !(resource.hasCard() || resource.hasLane())) {
      return;
    }
    List<String> watchedIds =
        context
            .find(BoardStores.TALLY, event.getBoardId())
            .<List<String>>map(BoardTally::getWatchedCardIdsList)
            .orElse(List.of());
    if (resource.hasLane()
        ? !watchedIds.isEmpty()
        : watchedIds.contains(resource.getCard().getId())) {
      for (Schedule schedule : ScheduleManager.listOn(context, event.getBoardId())) {
        if (schedule.hasAfterDone()
            && schedule.hasNextTime() == ScheduleManager.isLastCardOpen(context, schedule)) {
          save(context, schedule, ScheduleManager.started(context, schedule));
        }
      }
    }
  }

  private static void save(WriteContext context, Schedule before, Schedule schedule) {
    context.updateComputed(ScheduleManager.SCHEDULE, schedule.getBoardId(), schedule);
    ScheduleManager.arm(context, before, schedule);
  }

  @Override
  public String kind() {
    return ScheduleManager.TASK_KIND;
  }

  @Override
  public Duration lease() {
    return Duration.ofSeconds(15);
  }

  @Override
  public Optional<Duration> run(Task task) {
    writer.execute(
        Caller.system(task.workspaceId()),
        context ->
            context
                .find(ScheduleManager.SCHEDULE, task.key())
                .filter(schedule -> BoardResources.hasBoard(context, schedule.getBoardId()))
                .ifPresent(schedule -> step(context, schedule)));
    return Optional.empty();
  }

  private void step(WriteContext context, Schedule schedule) {
    Instant due = Times.toInstant(schedule.getNextTime());
    if (!schedule.hasNextTime() || due.isAfter(context.now())) {
      ScheduleManager.arm(context, schedule, schedule);
      return;
    }
    Instant occurrence =
        schedule.hasAfterDone()
            ? context.now()
            : schedule.getCatchUp() == CatchUp.CATCH_UP_ALL
                ? due
                : ScheduleManager.timesOf(context, schedule).latestBy(context.now(), due);
    boolean isSkipped =
        !schedule.hasAfterDone()
            && ((schedule.getCatchUp() == CatchUp.CATCH_UP_NONE
                    && occurrence.plus(MAX_LATENESS).isBefore(context.now()))
                || (schedule.getSkipWhileUnfinished()
                    && ScheduleManager.isLastCardOpen(context, schedule)));
    Schedule.Builder next = schedule.toBuilder();
    Optional<Refusal> failure =
        isSkipped
            ? Optional.empty()
            : context.runAs(
                schedule.getOwnerId(),
                Event.newBuilder().setScheduleId(schedule.getId()).build(),
                () ->
                    next.setLastCardId(
                        patterns.create(
                            context,
                            schedule.getCard(),
                            Variables.ofOccurrence(
                                context, occurrence, ScheduleManager.zoneOf(context, schedule)))));
    if (failure.isPresent()) {
      FailureLog.note(
          context,
          StoredFailure.newBuilder()
              .setId(schedule.getId())
              .setBoardId(schedule.getBoardId())
              .setName("schedule " + Texts.quote(schedule.getCard().getTitle()))
              .setOwnerId(schedule.getOwnerId()),
          failure.get(),
          "");
      context.schedule(ScheduleManager.taskOf(context, schedule.getId()), RETRY_PAUSE);
    } else {
      save(
          context,
          schedule,
          schedule.hasAfterDone()
              ? ScheduleManager.started(context, next.build())
              : ScheduleManager.withNextTime(
                  next.build(), ScheduleManager.timesOf(context, schedule).after(occurrence)));
    }
  }
}
