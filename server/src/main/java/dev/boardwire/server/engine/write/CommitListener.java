package dev.boardwire.server.engine.write;

import dev.boardwire.server.engine.log.LogEntry;
import java.util.List;

/** Hears of each commit on this node, before its callers do. It must not block. */
public interface CommitListener {
  void committed(String workspaceId, List<LogEntry> entries, boolean hasDueTask);

  /** Hears that a command was tried ahead of the lock, and whether it could be applied there. */
  default void speculated(boolean isApplied) {}
}
