package dev.boardwire.server.engine.write;

import dev.boardwire.server.platform.Refusal;
import java.util.ArrayDeque;
import java.util.Deque;

/** The checks that the steps of a commit leave for after its last step. */
final class OutcomeChecks {
  private record DeferredCheck(String path, Runnable check) {}

  private final Deque<DeferredCheck> latestFirst = new ArrayDeque<>();

  /**
   * The path of the step whose checks are being deferred, or empty while checks are made at once.
   */
  private String stepPath = "";

  void add(Runnable check) {
    if (stepPath.isEmpty()) {
      check.run();
    } else {
      latestFirst.push(new DeferredCheck(stepPath, check));
    }
  }

  /** Runs work whose checks are deferred in the name of a step or, with no path, made at once. */
  void during(String path, Runnable work) {
    String outer = stepPath;
    stepPath = path;
    try {
      work.run();
    } finally {
      stepPath = outer;
    }
  }

  /** Makes the deferred checks. A refusal names the last step that has contributed to it. */
  void finish() {
    while (!latestFirst.isEmpty()) {
      DeferredCheck deferred = latestFirst.pop();
      try {
        deferred.check().run();
      } catch (Refusal refusal) {
        throw refusal.within(deferred.path());
      }
    }
  }
}
