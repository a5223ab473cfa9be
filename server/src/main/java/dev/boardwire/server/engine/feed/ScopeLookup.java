package dev.boardwire.server.engine.feed;

import dev.boardwire.server.engine.read.ReadContext;

/** Knows which boards exist, in the trash or not, or which tables. */
public interface ScopeLookup {
  boolean exists(ReadContext context, String id);
}
