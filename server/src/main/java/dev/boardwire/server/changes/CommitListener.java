package dev.boardwire.server.changes;

import java.util.List;

/** Hears of each commit on this node, before its callers do. It must not block. */
public interface CommitListener {
  void committed(String workspaceId, List<LogEntry> entries, boolean hasDueTask);
}
