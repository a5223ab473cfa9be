package dev.boardwire.server.platform;

/** Says why the server cannot start, in words that tell the operator what to do. */
public final class StartupException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public StartupException(String message) {
    super(message);
  }

  public StartupException(String message, Throwable cause) {
    super(message, cause);
  }
}
