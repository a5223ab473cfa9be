package dev.boardwire.testkit;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.ErrorReason;
import org.junit.jupiter.api.function.Executable;

/** Asserts that calls fail, and why. */
public final class Refusals {
  private Refusals() {}

  /** Runs a call that must fail for a reason, and returns its exception. */
  @CanIgnoreReturnValue
  public static BoardwireException assertRefused(ErrorReason reason, Executable call) {
    BoardwireException failure = assertThrows(BoardwireException.class, call);
    assertEquals(reason, failure.reason(), failure.getMessage());
    return failure;
  }
}
