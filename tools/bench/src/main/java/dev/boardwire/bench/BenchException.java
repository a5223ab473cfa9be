package dev.boardwire.bench;

/** Says why a run cannot go on, or why its result cannot be trusted. */
final class BenchException extends RuntimeException {
  private static final long serialVersionUID = 1;

  BenchException(String message) {
    super(message);
  }

  /** A wrong answer must not count as a fast one. */
  static void check(boolean isRight, String otherwise) {
    if (!isRight) {
      throw new BenchException("The result is wrong: " + otherwise);
    }
  }
}
