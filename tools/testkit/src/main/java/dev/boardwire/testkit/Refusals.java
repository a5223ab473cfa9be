package dev.boardwire.testkit;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.ErrorReason;

/** Asserts that calls fail, and why. */
public final class Refusals {
  private Refusals() {}

  /** Runs a call that must fail for a reason, and returns its exception. */
  @CanIgnoreReturnValue
  public static BoardwireException assertRefused(
      ErrorReason reason, org.junit.jupiter.api.function.Executable call) {
    BoardwireException failure =
        org.junit.jupiter.api.Assertions.assertThrows(BoardwireException.class, call);
    org.junit.jupiter.api.Assertions.assertEquals(reason, failure.reason(), failure.getMessage());
    return failure;
  }
}
