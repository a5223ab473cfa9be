package dev.boardwire.client;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Hears of each call that has one answer, when it has ended, as for metrics. It must not block. */
public interface CallListener {
  /**
   * Takes a call's outcome.
   *
   * @param rpc such as "boardwire.v1.CardService/MoveCard"
   * @param time how long it took, with all its tries
   * @param tries how often it was sent
   * @param failure null if it succeeded
   */
  void onEnd(String rpc, Duration time, int tries, @Nullable Throwable failure);
}
