package dev.boardwire.server.engine.write;

import dev.boardwire.v1.Event;

/**
 * Lets a higher feature follow up what a lower one has done, in the same change. It is given every
 * event, its own included, so a rule that it holds is held for every command there is or will be.
 * It may refuse, and must be quick about the events that do not concern it.
 */
public interface Reaction {
  Reaction NONE = (change, event) -> {};

  void react(WriteContext context, Event event);
}
