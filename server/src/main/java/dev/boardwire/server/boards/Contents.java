package dev.boardwire.server.boards;

import dev.boardwire.server.changes.Change;
import dev.boardwire.v1.EventType;

/** Tells a board's replicas what a thing holds, when it appears there with all of that at once. */
interface Contents {
  void announce(Change change, EventType type, String boardId, Part<?> part, String id);
}
