package dev.boardwire.server.boards.history;

import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.LogScanner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.SessionState;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Finds in the log what a caller's next undo or redo on a board takes back. No stack is stored. */
record UndoStack(ReadContext context, BoardResources resources, String boardId) {
  /** Returns the change that an undo or a redo took back, or 0 for any other. */
  static long reversedBy(dev.boardwire.v1.Change change) {
    return Math.max(change.getUndoneRevision(), change.getRedoneRevision());
  }

  /**
   * To undo: their last change or redo that stands. To redo: their last undo that does, if no
   * change has followed.
   */
  Optional<dev.boardwire.v1.Change> top(boolean isRedo) {
    Set<Long> reversed = new HashSet<>();
    List<dev.boardwire.v1.Change> found = new ArrayList<>();
    new LogScanner(context, context.keptAfter(), context.revision())
        .byCaller()
        .newestFirst(
            Set.of(boardId),
            change -> {
              reversed.add(reversedBy(change));
              if (reversibleIn(change).stream()
                  .noneMatch(event -> event.getBoardId().equals(boardId))) {
                return true;
              }
              boolean isUndo = change.getUndoneRevision() != 0;
              if (isUndo == isRedo && !reversed.contains(change.getRevision())) {
                found.add(change);
              }
              return found.isEmpty() && !(isRedo && reversedBy(change) == 0);
            });
    return found.stream().findAny();
  }

  /**
   * An answer cannot be taken back, nor a change to records, and so neither can what they moved.
   */
  List<Event> reversibleIn(dev.boardwire.v1.Change change) {
    List<Event> events = change.getEventsList();
    boolean isFinal =
        events.isEmpty()
            || !events.get(0).getTableId().isEmpty()
            || events.stream()
                .anyMatch(
                    event ->
                        (event.getType() == EventType.EVENT_TYPE_SETTLED
                                && event.getResource().getSession().getState()
                                    == SessionState.SESSION_STATE_ANSWERED)
                            || (event.getResource().hasBoard()
                                && event.getType() != EventType.EVENT_TYPE_UPDATED));
    // Such a commit stays on the stack, to be refused, or Undo would take back the change before
    // it.
    return isFinal && !change.getIrreversible()
        ? List.of()
        : events.stream().filter(this::isReversible).toList();
  }

  private boolean isReversible(Event event) {
    Card card = event.getResource().getCard();
    boolean isGatesMove =
        event.getType() == EventType.EVENT_TYPE_MOVED
            && card.getReview().getTargetLaneId().equals(card.getLaneId())
            && card.hasReview();
    return !event.getCarried()
        && !isGatesMove
        && event.getType() != EventType.EVENT_TYPE_OVERRIDDEN
        && event.getType() != EventType.EVENT_TYPE_NOTED
        && !(event.getResource().hasBoard() && event.getChangedFieldsList().contains("fields"))
        && Events.subjectOf(event).flatMap(resources::find).isPresent();
  }
}
