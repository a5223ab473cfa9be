package dev.boardwire.server.boards.history;

import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.replay.UndoHistory;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.SessionState;
import java.util.List;

/** Knows which of a caller's changes an undo on a board can take back. No stack is stored. */
record UndoStack(ReadContext context, BoardResources resources, String boardId) {

  dev.boardwire.v1.Change top(boolean isRedo) {
    return UndoHistory.top(
        context,
        "board",
        boardId,
        change ->
            reversibleIn(change).stream().anyMatch(event -> event.getBoardId().equals(boardId)),
        isRedo);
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
