package dev.boardwire.admin.commands.workflows;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.BoardOrTable;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.client.TimeSpans;
import dev.boardwire.v1.RuleTrigger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say what sets a rule off, of which one must be given. */
final class RuleTriggerOptions {
  @Option(names = "--when-created", description = "When a card or a record is created.")
  boolean created;

  @Option(
      names = "--when-changed",
      arity = "0..1",
      paramLabel = "FIELD",
      description = "When that field changes or, with none, when it is edited.")
  @Nullable String changed;

  @Option(
      names = "--when-entering",
      paramLabel = "LANE",
      description = "When a card is moved there, or created there.")
  @Nullable String entering;

  @Option(
      names = "--when-leaving",
      paramLabel = "LANE",
      description = "When a card is moved from there.")
  @Nullable String leaving;

  @Option(names = "--when-unblocked", description = "When a card is no longer blocked.")
  boolean unblocked;

  @Option(
      names = "--when-children-done",
      description = "When all of a card's children are finished.")
  boolean childrenDone;

  @Option(
      names = "--when-checklists-done",
      description = "When all of its checklists' items are done.")
  boolean checklistsDone;

  @Option(
      names = "--when-due",
      arity = "0..1",
      paramLabel = "OFFSET",
      description = "When its due date is reached: or 2h after, or -1d before.")
  @Nullable String due;

  @Option(
      names = "--when-in-lane",
      paramLabel = "LANE=TIME",
      description = "When it has been there for so long, such as Review=3d.")
  @Nullable String inLane;

  RuleTrigger toTrigger(NameResolver names, BoardOrTable scope, UnaryOperator<String> keyOf) {
    List<RuleTrigger.Builder> given = new ArrayList<>();
    Supplier<RuleTrigger.Builder> add =
        () -> {
          given.add(RuleTrigger.newBuilder());
          return given.get(given.size() - 1);
        };
    if (created) {
      add.get().setCreated(true);
    }
    if (changed != null && changed.isEmpty()) {
      add.get().setChanged(true);
    } else if (changed != null) {
      add.get().setChangedField(keyOf.apply(changed));
    }
    if (entering != null) {
      add.get()
          .setEnteringLaneId(names.lane(scope.boardIdFor("--when-entering"), entering).getId());
    }
    if (leaving != null) {
      add.get().setLeavingLaneId(names.lane(scope.boardIdFor("--when-leaving"), leaving).getId());
    }
    if (unblocked) {
      add.get().setUnblocked(true);
    }
    if (childrenDone) {
      add.get().setChildrenDone(true);
    }
    if (checklistsDone) {
      add.get().setChecklistsDone(true);
    }
    if (due != null) {
      add.get()
          .setDue(
              Converters.message(
                  due.isEmpty()
                      ? Duration.ZERO
                      : durationOf("--when-due", due.replaceFirst("^[+-]", ""))
                          .multipliedBy(due.startsWith("-") ? -1 : 1)));
    }
    if (inLane != null) {
      int sign = inLane.lastIndexOf('=');
      if (sign < 0) {
        throw CommandException.wrongUsage(
            "--when-in-lane takes a lane, = and a time, such as Review=3d");
      }
      add.get()
          .getInLaneBuilder()
          .setLaneId(
              names.lane(scope.boardIdFor("--when-in-lane"), inLane.substring(0, sign)).getId())
          .setDuration(
              Converters.message(durationOf("--when-in-lane", inLane.substring(sign + 1))));
    }
    if (given.size() != 1) {
      throw CommandException.wrongUsage(
          "Give one --when option, such as --when-created or --when-entering LANE");
    }
    return given.get(0).build();
  }

  private static Duration durationOf(String option, String text) {
    return TimeSpans.parse(text)
        .orElseThrow(
            () ->
                CommandException.wrongUsage(
                    "The time of " + option + " " + Converters.NOT_A_DURATION));
  }
}
