package dev.boardwire.server.feed;

import dev.boardwire.v1.Event;
import java.util.function.Predicate;

/**
 * What a watch is about.
 *
 * @param boardId the one board whose part of the log it needs, or the empty string
 */
public record Scope(String boardId, Predicate<Event> covers) {
  static final Scope WORKSPACE = of(event -> true);

  public static Scope of(Predicate<Event> covers) {
    return new Scope("", covers);
  }

  static Scope ofBoard(String boardId) {
    return new Scope(boardId, event -> boardId.equals(event.getBoardId()));
  }
}
