package dev.boardwire.server.boards.resource;

import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.EventType;

/** Tells a board's replicas what a thing holds, when it appears there with all of that at once. */
public interface ContentsAnnouncer {
  void announce(
      WriteContext change, EventType type, String boardId, BoardResource<?> part, String id);
}
