package dev.boardwire.bench;

import java.util.concurrent.Callable;
import picocli.CommandLine;

/** Says why a run cannot go on, or why its result cannot be trusted. */
public final class BenchException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public BenchException(String message) {
    super(message);
  }

  /** Runs a command, and says in one line why it has failed if it has. */
  public static void exitAfter(Callable<Integer> command, String[] arguments) {
    System.exit(
        new CommandLine(command)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setExecutionExceptionHandler(
                (failure, line, parsed) -> {
                  System.err.println(
                      "boardwire: "
                          + (failure instanceof BenchException ? failure.getMessage() : failure));
                  return 1;
                })
            .execute(arguments));
  }

  /** A wrong answer must not count as a fast one. */
  static void check(boolean isRight, String otherwise) {
    if (!isRight) {
      throw new BenchException("The result is wrong: " + otherwise);
    }
  }
}
