package dev.boardwire.server.platform.http;

import dev.boardwire.server.platform.Texts;
import java.time.Duration;

/** Another server did not take a message. The words are shown to users, and hold no secret. */
public final class OutboundException extends Exception {
  private static final long serialVersionUID = 1;

  /** Whether trying again can help. */
  public enum FailureKind {
    TEMPORARY,
    PERMANENT,
    /** Nothing is at the address. That is a mistake, or lasts only while a receiver is deployed. */
    NOT_FOUND,
    /** The other server wants nothing for a while, whatever it is. */
    THROTTLED,
    /** The other server wants nothing more, ever. */
    GONE
  }

  private final FailureKind kind;
  private final Duration retryAfter;

  public OutboundException(FailureKind kind, String message, Duration retryAfter) {
    super(Texts.line(message, 300), null, false, false);
    this.kind = kind;
    this.retryAfter = retryAfter;
  }

  public static OutboundException temporary(String message) {
    return new OutboundException(FailureKind.TEMPORARY, message, Duration.ZERO);
  }

  public static OutboundException permanent(String message) {
    return new OutboundException(FailureKind.PERMANENT, message, Duration.ZERO);
  }

  public FailureKind kind() {
    return kind;
  }

  /** How long the other server asked to be left alone. */
  public Duration retryAfter() {
    return retryAfter;
  }

  public String detail() {
    return String.valueOf(getMessage());
  }
}
