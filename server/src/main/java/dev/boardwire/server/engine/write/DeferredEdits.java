package dev.boardwire.server.engine.write;

import com.google.protobuf.Message;

/**
 * Edits of many rows that have been accepted, and are reaching those rows in steps. Each is applied
 * to a row before any command sees that row, so to writers it has happened all at once.
 */
public interface DeferredEdits {
  /**
   * Applies to a row the edits that have yet to reach it, and tells whether it may have changed.
   */
  boolean applyTo(WriteContext context, Message row);
}
