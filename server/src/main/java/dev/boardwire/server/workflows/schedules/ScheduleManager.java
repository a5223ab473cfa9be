package dev.boardwire.server.workflows.schedules;

import static dev.boardwire.server.platform.schema.Tables.SCHEDULES;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.progress.LinkedCards;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.workflows.automation.CardPatterns;
import dev.boardwire.server.workflows.automation.FailureLog;
import dev.boardwire.server.workflows.automation.Owners;
import dev.boardwire.server.workflows.automation.Periods;
import dev.boardwire.server.workflows.automation.Variables;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.v1.CardPattern;
import dev.boardwire.v1.DeleteScheduleRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Schedule;
import dev.boardwire.v1.UpdateScheduleRequest;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;

/** Creates, changes and deletes schedules, and keeps each one's next time. */
public record ScheduleManager(CardPatterns patterns) {
  public static final Store<Schedule> SCHEDULE =
      new Store<>(SCHEDULES, Schedule.getDefaultInstance(), "last_failure");
  static final String TASK_KIND = "schedules";
  private static final EditableFields<Schedule> EDITABLE =
      new EditableFields<>(
          Schedule.getDefaultInstance(),
          "card",
          "cron",
          "after_done",
          "time_zone",
          "skip_while_unfinished",
          "catch_up",
          "paused");

  public static List<Schedule> listOn(ReadContext context, String boardId) {
    return context.list(SCHEDULE, SCHEDULES.BOARD_ID.eq(boardId));
  }

  static Schedule open(ReadContext context, String id) {
    Schedule schedule =
        context
            .find(SCHEDULE, id)
            .filter(found -> BoardResources.hasBoard(context, found.getBoardId()))
            .orElseThrow(() -> Refusal.notFound("schedule", id));
    context.authorize(schedule.getBoardId(), "schedule", id);
    return schedule;
  }

  static Schedule withFailure(ReadContext context, Schedule schedule) {
    return FailureLog.find(
            context,
            schedule.getId(),
            () -> context.rights().allows(Permission.PERMISSION_EDIT_BOARD, schedule.getBoardId()))
        .map(failure -> schedule.toBuilder().setLastFailure(failure).build())
        .orElse(schedule);
  }

  static ZoneId zoneOf(ReadContext context, Schedule schedule) {
    return schedule.getTimeZone().isEmpty()
        ? PreferenceManager.zoneOfWorkspace(context)
        : Times.zone("schedule.time_zone", schedule.getTimeZone());
  }

  static CronTimes timesOf(ReadContext context, Schedule schedule) {
    return new CronTimes(schedule.getCron(), zoneOf(context, schedule));
  }

  /**
   * The last card is one that counts as the schedule's, as in a copy of a board. It can be empty.
   */
  @CanIgnoreReturnValue
  public Schedule create(WriteContext context, Schedule given, String lastCardId) {
    return create(context, given, lastCardId, "");
  }

  @CanIgnoreReturnValue
  Schedule create(WriteContext context, Schedule given, String lastCardId, String chosenId) {
    if (!given.hasCard()) {
      throw Refusal.invalid("schedule.card", "is required");
    }
    String boardId =
        patterns.boardOperations().openLane(context, given.getCard().getLaneId()).getBoardId();
    return add(
        context,
        checked(
            context,
            draftOf(context, boardId, given)
                .setId(IdRegistry.take(context, SCHEDULE, boardId, chosenId))
                .setLastCardId(lastCardId)
                .build()));
  }

  /** Adds a schedule that is paused, and is checked only when it is resumed. */
  public void createPaused(WriteContext context, String boardId, Schedule given) {
    add(context, draftOf(context, boardId, given).setPaused(true).build());
  }

  private static Schedule.Builder draftOf(WriteContext context, String boardId, Schedule given) {
    context.require(Permission.PERMISSION_EDIT_BOARD, boardId, "board", boardId);
    context.requireRoom(SCHEDULE, SCHEDULES.BOARD_ID.eq(boardId), Limits.SCHEDULES, "The board");
    return EDITABLE.pick(given).toBuilder()
        .setBoardId(boardId)
        .setOwnerId(Owners.callerOf(context));
  }

  private Schedule checked(WriteContext context, Schedule schedule) {
    String boardId = schedule.getBoardId();
    CardPattern card = schedule.getCard();
    if (schedule.getCron().isEmpty() != schedule.hasAfterDone()) {
      throw Refusal.invalid("schedule", "must have a cron expression or after_done, and not both");
    }
    if (schedule.hasAfterDone()) {
      Periods.require("schedule.after_done", schedule.getAfterDone(), Duration.ofMinutes(1));
    } else if (timesOf(context, schedule).after(context.now()).isEmpty()) {
      throw Refusal.invalid(
          "schedule.cron", Texts.quote(schedule.getCron()) + " names a day that never comes");
    }
    if (!patterns
        .lane(context, "schedule.card.lane_id", card.getLaneId())
        .getBoardId()
        .equals(boardId)) {
      throw Refusal.invalid("schedule.card.lane_id", "must be a lane of the schedule's board");
    }
    CardPatterns.permissionsFor(card)
        .forEach(permission -> context.require(permission, boardId, "board", boardId));
    return schedule.toBuilder()
        .setCard(
            patterns.checked(
                context,
                "schedule.card",
                card,
                Variables.ofOccurrence(context, context.now(), zoneOf(context, schedule))))
        .setOwnerId(Owners.callerOf(context))
        .build();
  }

  private static void checkShape(ReadContext context, Schedule schedule) {
    if (schedule.getSerializedSize() > Limits.RULE_BYTES) {
      throw Refusal.tooLarge("schedule", "must be at most 32 KiB");
    }
    String title = schedule.getCard().getTitle();
    if (listOn(context, schedule.getBoardId()).stream()
        .anyMatch(
            other ->
                !other.getId().equals(schedule.getId())
                    && other.getCard().getTitle().equalsIgnoreCase(title))) {
      throw Refusal.taken("schedule.card.title", Texts.quote(title));
    }
  }

  @CanIgnoreReturnValue
  private static Schedule add(WriteContext context, Schedule draft) {
    checkShape(context, draft);
    Schedule schedule = context.create(SCHEDULE, draft.getBoardId(), started(context, draft));
    arm(context, Schedule.getDefaultInstance(), schedule);
    return schedule;
  }

  Schedule update(WriteContext context, UpdateScheduleRequest request) {
    Schedule current = open(context, request.getSchedule().getId());
    context.checkVersion(request, current);
    Schedule edited = EDITABLE.apply(current, request.getSchedule(), request.getUpdateMask());
    if (!edited.getPaused() || !request.getUpdateMask().getPathsList().equals(List.of("paused"))) {
      edited = checked(context, edited);
    }
    checkShape(context, edited);
    if (edited.getPaused() != current.getPaused()
        || !edited.getCron().equals(current.getCron())
        || !edited.getAfterDone().equals(current.getAfterDone())
        || !edited.getTimeZone().equals(current.getTimeZone())) {
      edited = started(context, edited);
    }
    Schedule schedule = context.update(SCHEDULE, current.getBoardId(), edited);
    FailureLog.forget(context, schedule.getId());
    arm(context, current, schedule);
    return schedule;
  }

  static void delete(WriteContext context, DeleteScheduleRequest request) {
    Schedule schedule = open(context, request.getScheduleId());
    context.checkVersion(request, schedule);
    context.delete(SCHEDULE, schedule.getBoardId(), schedule);
    FailureLog.forget(context, schedule.getId());
    arm(context, schedule, schedule.toBuilder().clearNextTime().setPaused(true).build());
  }

  static boolean isLastCardOpen(ReadContext context, Schedule schedule) {
    return context
        .find(BoardStores.CARD, schedule.getLastCardId())
        .filter(
            card ->
                card.getBoardId().equals(schedule.getBoardId())
                    && !LinkedCards.isDone(context, card))
        .isPresent();
  }

  /** Returns a schedule with its next time counted from now. */
  static Schedule started(ReadContext context, Schedule schedule) {
    Optional<Instant> next;
    if (schedule.getPaused()) {
      next = Optional.empty();
    } else if (!schedule.hasAfterDone()) {
      next = timesOf(context, schedule).after(context.now());
    } else if (schedule.getLastCardId().isEmpty()) {
      next = Optional.of(context.now());
    } else {
      next =
          Optional.of(context.now().plus(Times.toDuration(schedule.getAfterDone())))
              .filter(time -> !isLastCardOpen(context, schedule));
    }
    return withNextTime(schedule, next);
  }

  static Schedule withNextTime(Schedule schedule, Optional<Instant> next) {
    return next.map(time -> schedule.toBuilder().setNextTime(Times.toTimestamp(time)))
        .orElseGet(() -> schedule.toBuilder().clearNextTime())
        .build();
  }

  static Task taskOf(ReadContext context, String scheduleId) {
    return new Task(context.workspaceId(), TASK_KIND, scheduleId);
  }

  /** Brings its task, and the card that its board watches for it, into line with a schedule. */
  static void arm(WriteContext context, Schedule before, Schedule schedule) {
    context.reschedule(
        taskOf(context, schedule.getId()),
        schedule.hasNextTime()
            ? Optional.of(Times.toInstant(schedule.getNextTime()))
            : Optional.empty());
    if (before.hasAfterDone() || schedule.hasAfterDone()) {
      BoardTally tally = context.get(BoardStores.TALLY, schedule.getBoardId());
      context.saveWithoutEvent(
          BoardStores.TALLY,
          tally.toBuilder()
              .clearWatchedCardIds()
              .addAllWatchedCardIds(
                  listOn(context, tally.getId()).stream()
                      .filter(Schedule::hasAfterDone)
                      .map(Schedule::getLastCardId)
                      .filter(id -> !id.isEmpty())
                      .toList())
              .build());
    }
  }
}
