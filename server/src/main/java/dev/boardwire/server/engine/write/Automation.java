package dev.boardwire.server.engine.write;

import dev.boardwire.v1.Event;
import java.util.List;

/**
 * What a workspace has been set up to do by itself. It sees a command's events once every {@link
 * Reaction} has, and acts through {@link WriteContext#runAs}, so that its failures undo only its
 * own work. It is not shown the events that it causes.
 */
public interface Automation {
  void run(WriteContext context, List<Event> events);
}
