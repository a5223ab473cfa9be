package dev.boardwire.server.messaging.log;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.Optional;

/**
 * Knows the logs whose next group can be written without reading first. A wrong guess costs a round
 * trip, and a repeated id an error in PostgreSQL's log, so one is made only after a long run of
 * groups in which it would have held.
 */
final class LogStatePredictor {
  private static final int TRUSTED_RUN = 100;

  private record Streak(LogState end, int length) {}

  private final Cache<String, Streak> runs =
      Caffeine.newBuilder().maximumSize(10_000).executor(Runnable::run).build();

  /** Returns the state in which this node has left a log, if that is likely still to hold. */
  Optional<LogState> of(String workspaceId) {
    return Optional.ofNullable(runs.getIfPresent(workspaceId))
        .filter(run -> run.length() == TRUSTED_RUN)
        .map(Streak::end);
  }

  /** Takes note of a group that has been committed. */
  void learn(String workspaceId, MessageBatch group) {
    Streak before = runs.getIfPresent(workspaceId);
    int length =
        before != null && before.end().equals(group.start()) && !group.hasFoundRepeat()
            ? Math.min(before.length() + 1, TRUSTED_RUN)
            : 0;
    runs.put(workspaceId, new Streak(group.end(), length));
  }

  void forget(String workspaceId) {
    runs.invalidate(workspaceId);
  }
}
