package dev.boardwire.server.changes;

import java.util.List;

/** The commands that wait for one workspace, oldest first. */
interface Backlog {
  /** Takes at most that many, and no more than make a group. */
  List<Submission<?>> take(int most);

  /** Returns commands that were taken and not applied, to the front. */
  void putBack(List<Submission<?>> submissions);

  /** Sets what runs when a command arrives, and runs it now if any waits. It must not block. */
  void onArrival(Runnable action);

  /** Tells whether the workspace can keep its thread, since no other waits for one. */
  boolean mayKeepThread();
}
