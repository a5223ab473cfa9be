package dev.boardwire.server.engine.write;

import dev.boardwire.v1.Event;

/**
 * A rule by which a higher area follows up the events of a lower one, in the same transaction.
 *
 * <p>It sees every event of every command, its own included, so no path can go around it. It has
 * the duties of a {@link Command}, and must be quick about events that do not concern it. The
 * context has the rights of the command's caller. A refusal undoes the whole command.
 */
public interface Reaction {
  Reaction NONE = (change, event) -> {};

  void react(WriteContext context, Event event);
}
