package dev.boardwire.server.engine.replay;

import dev.boardwire.server.engine.read.LogScanner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Finds in the log what a caller's next undo or redo on a board or a table takes back. No stack is
 * stored.
 */
public final class UndoHistory {
  private UndoHistory() {}

  /** Returns the change that an undo or a redo took back, or 0 for any other. */
  public static long reversedBy(Change change) {
    return Math.max(change.getUndoneRevision(), change.getRedoneRevision());
  }

  /**
   * To undo: their last change or redo that stands. To redo: their last undo that does, if no
   * change has followed. Only the changes that count are looked at.
   */
  public static Change top(
      ReadContext context, String noun, String scopeId, Predicate<Change> counts, boolean isRedo) {
    Set<Long> reversed = new HashSet<>();
    List<Change> found = new ArrayList<>();
    new LogScanner(context, context.keptAfter(), context.revision())
        .byCaller()
        .newestFirst(
            Set.of(scopeId),
            change -> {
              reversed.add(reversedBy(change));
              if (!counts.test(change)) {
                return true;
              }
              boolean isUndo = change.getUndoneRevision() != 0;
              if (isUndo == isRedo && !reversed.contains(change.getRevision())) {
                found.add(change);
              }
              return found.isEmpty() && !(isRedo && reversedBy(change) == 0);
            });
    return found.stream()
        .findAny()
        .orElseThrow(
            () ->
                new Refusal(
                    ErrorReason.ERROR_REASON_NOTHING_TO_UNDO,
                    "You have nothing to " + (isRedo ? "redo" : "undo") + " on this " + noun));
  }

  /** Refuses a change that cannot be taken back as a whole. */
  public static Refusal irreversible(Change change, String cause) {
    return new Refusal(
        ErrorReason.ERROR_REASON_IRREVERSIBLE,
        "Revision %d %s".formatted(change.getRevision(), cause));
  }

  /**
   * Refuses a change that has said of itself that it cannot be taken back, or in which a rule has
   * done one of some things.
   */
  public static void requireReversible(Change change, Predicate<Event> isBeyondReach) {
    if (change.getIrreversible()) {
      throw irreversible(
          change,
          "is a commit with a step that cannot be taken back, such as a record or a message, so none of it is");
    }
    if (!change.getIrreversibleRuleId().isEmpty()
        || change.getEventsList().stream()
            .anyMatch(event -> !event.getRuleId().isEmpty() && isBeyondReach.test(event))) {
      throw irreversible(
          change,
          "set off a rule that wrote elsewhere, asked a question or published a message. That cannot be taken back, so none of it is");
    }
  }
}
