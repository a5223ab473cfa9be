package dev.boardwire.server.platform.concurrent;

import java.util.List;

/** The work that waits for one workspace, oldest first. */
public interface Backlog<T> {
  /** Takes at most that many, and no more than make a group. */
  List<T> take(int max);

  /** Returns what was taken and not done, to the front. */
  void putBack(List<T> items);

  /** Sets what runs when more arrives, and runs it now if any waits. It must not block. */
  void onArrival(Runnable action);

  /** Tells whether the workspace can keep its thread, since no other waits for one. */
  boolean mayKeepThread();
}
