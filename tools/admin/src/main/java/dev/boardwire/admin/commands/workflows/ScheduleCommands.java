package dev.boardwire.admin.commands.workflows;

import com.google.gson.JsonArray;
import com.google.protobuf.Timestamp;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.CatchUp;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.PreviewScheduleRequest;
import dev.boardwire.v1.Schedule;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for schedules. */
@Command(
    description = "Create a card again and again.",
    footer = {
      "",
      "Examples:",
      "  boardwire schedule add Roadmap Now 'Report {{date}}' --cron '0 9 * * MON' --time-zone Europe/Paris",
      "  boardwire schedule add Roadmap Now 'Water the plants' --after-done 3d"
    })
public final class ScheduleCommands extends BaseCommand {
  public ScheduleCommands(Invocation invocation) {
    super(invocation);
  }

  /** When a schedule creates its card. */
  static final class Recurrence {
    @Option(
        names = "--cron",
        paramLabel = "EXPRESSION",
        description = "Its times, in --time-zone: minute, hour, day, month and weekday.")
    String cron = "";

    @Option(
        names = "--after-done",
        paramLabel = "TIME",
        description = "Instead of --cron: so long after the last card is done, such as 3d.")
    @Nullable Duration afterDone;

    @Option(
        names = "--skip-unfinished",
        description = "Create none while the last card is not done.")
    boolean skips;

    @Option(
        names = "--catch-up",
        paramLabel = "WHICH",
        description = "Which missed times are made up for: latest (the default), all or none.")
    CatchUp catchUp = CatchUp.CATCH_UP_UNSPECIFIED;
  }

  private Schedule find(String board, String title) {
    return NameResolver.pick(
        "schedule",
        title,
        "schedule list BOARD",
        wire().schedules().list(names().board(board).getId()),
        schedule -> schedule.getCard().getTitle());
  }

  @Command(
      name = "add",
      description = "Add a schedule, which acts with your rights.",
      sortOptions = false,
      footer = {
        "",
        "In texts and values, {{date}}, {{now}} and offsets such as {{date+3d}} are filled in."
      })
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LANE", description = "The lane's name or id.") String lane,
      @Parameters(paramLabel = "TITLE", description = "The cards' title.") String title,
      @Mixin Recurrence recurrence,
      @Mixin CardPatternOptions card,
      @Option(
              names = "--replace",
              description = "Replace the schedule of that title, if there is one.")
          boolean replaces) {
    if (recurrence.cron.isEmpty() == (recurrence.afterDone == null)) {
      throw CommandException.wrongUsage("Give either --cron or --after-done");
    }
    Board owner = names().board(board);
    Schedule.Builder draft =
        Schedule.newBuilder()
            .setCard(card.toPattern(this, owner, lane, title))
            .setCron(recurrence.cron)
            .setTimeZone(times.zone().get().getId())
            .setSkipWhileUnfinished(recurrence.skips)
            .setCatchUp(recurrence.catchUp);
    if (recurrence.afterDone != null) {
      draft.setAfterDone(Converters.message(recurrence.afterDone));
    }
    Optional<Schedule> earlier =
        replaces
            ? wire().schedules().list(owner.getId()).stream()
                .filter(other -> other.getCard().getTitle().equalsIgnoreCase(title))
                .findAny()
            : Optional.empty();
    report(
        earlier.isPresent()
            ? wire()
                .schedules()
                .update(
                    draft.setId(earlier.get().getId()).build(),
                    "card",
                    "cron",
                    "after_done",
                    "time_zone",
                    "skip_while_unfinished",
                    "catch_up",
                    "paused")
            : wire().schedules().create(draft.build()),
        earlier.isPresent() ? "Replaced" : "Added");
  }

  private void report(Schedule schedule, String verb) {
    output.result(
        schedule,
        verb
            + " the schedule "
            + TerminalText.quote(schedule.getCard().getTitle())
            + Formats.flag(
                schedule.hasNextTime(),
                ". Its next card comes at " + times.of(schedule.getNextTime())));
  }

  @Command(name = "list", description = "List a board's schedules, with their failures.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board) {
    RuleText text = new RuleText(this);
    List<Schedule> schedules = wire().schedules().list(names().board(board).getId()).toList();
    output.list(
        schedules,
        "CARD, WHEN, NEXT",
        schedule ->
            List.of(
                text.of(schedule.getCard()),
                Formats.list(
                    schedule.hasAfterDone()
                        ? Formats.of(schedule.getAfterDone()) + " after done"
                        : schedule.getCron(),
                    schedule.getTimeZone(),
                    Formats.flag(schedule.getSkipWhileUnfinished(), "unless unfinished")),
                schedule.getPaused()
                    ? "paused"
                    : schedule.hasNextTime()
                        ? times.of(schedule.getNextTime())
                        : "waits for its card"));
    if (!output.isJson()) {
      schedules.stream()
          .filter(Schedule::hasLastFailure)
          .forEach(
              schedule ->
                  output.line(
                      TerminalText.quote(schedule.getCard().getTitle())
                          + " failed at "
                          + text.of(schedule.getLastFailure())));
    }
  }

  @Command(
      name = "next",
      description = "Print a schedule's next times. With --json, they are in UTC.")
  void next(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(
              paramLabel = "TITLE",
              description = "The schedule's title as it was written, or its id.")
          String title,
      @Option(
              names = "--after",
              paramLabel = "TIME",
              description = "Later than this time, or the start of this day. Default: now.")
          @Nullable Moment after,
      @Option(
              names = "--count",
              paramLabel = "N",
              description = "How many. Default: 5.",
              defaultValue = "5")
          int count) {
    if (count < 1) {
      throw CommandException.wrongUsage("--count must be at least 1");
    }
    PreviewScheduleRequest.Builder request =
        PreviewScheduleRequest.newBuilder()
            .setScheduleId(find(board, title).getId())
            .setCount(count);
    if (after != null && (after.hasDate() || after.hasTime())) {
      request.setAfter(Converters.timeOf(after, 0, times.zone()));
    }
    List<Timestamp> next = wire().schedules().preview(request.build()).getTimesList();
    if (output.isJson()) {
      JsonArray array = new JsonArray();
      next.forEach(time -> array.add(Formats.instant(time).toString()));
      output.json(array);
    } else {
      next.forEach(time -> output.line(times.of(time)));
    }
  }

  @Command(
      name = "pause",
      description = "Pause a schedule. What falls in the pause is not made up for.")
  void pause(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(
              paramLabel = "TITLE",
              description = "The schedule's title as it was written, or its id.")
          String title) {
    report(
        wire().schedules().update(find(board, title).toBuilder().setPaused(true).build(), "paused"),
        "Paused");
  }

  @Command(name = "resume", description = "Resume a schedule, as its owner, and clear its failure.")
  void resume(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(
              paramLabel = "TITLE",
              description = "The schedule's title as it was written, or its id.")
          String title) {
    report(
        wire()
            .schedules()
            .update(find(board, title).toBuilder().setPaused(false).build(), "paused"),
        "Resumed");
  }

  @Command(name = "delete", description = "Delete a schedule. Its cards stay.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(
              paramLabel = "TITLE",
              description = "The schedule's title as it was written, or its id.")
          String title) {
    Schedule schedule = find(board, title);
    output.result(
        wire().schedules().delete(schedule.getId()),
        "Deleted the schedule " + TerminalText.quote(schedule.getCard().getTitle()));
  }
}
