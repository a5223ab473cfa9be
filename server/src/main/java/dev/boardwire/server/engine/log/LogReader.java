package dev.boardwire.server.engine.log;

import dev.boardwire.server.platform.Refusal;

/** Reads a workspace's log, a page at a time. It blocks, and any thread may call it. */
public interface LogReader {
  /**
   * Reads the entries after a position.
   *
   * @param scopeId if not empty, entries that are only about other boards or tables are passed over
   * @throws Refusal if the log no longer goes on from that position
   */
  ChangeLog.EntryPage read(String workspaceId, String scopeId, long position);
}
