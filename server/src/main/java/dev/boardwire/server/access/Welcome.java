package dev.boardwire.server.access;

import dev.boardwire.server.changes.Change;
import dev.boardwire.v1.Member;

/** Gives a new person what other features have for them, in the change that adds them. */
public interface Welcome {
  void greet(Change change, Member person);
}
