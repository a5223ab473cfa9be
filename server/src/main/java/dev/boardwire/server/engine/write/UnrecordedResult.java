package dev.boardwire.server.engine.write;

import com.google.protobuf.Message;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.ErrorReason;

/**
 * Ends a command with a response and no change, as for a trial run or a claim that finds nothing.
 * It is thrown, so that the command is undone as a refused one is: it takes no revision, and its
 * request id is not remembered.
 */
public final class UnrecordedResult extends Refusal {
  private static final long serialVersionUID = 1;

  final transient Message response;

  /** The response must be of the type that the command returns. */
  public UnrecordedResult(Message response) {
    super(ErrorReason.ERROR_REASON_INTERNAL, "The command changed nothing");
    this.response = response;
  }
}
