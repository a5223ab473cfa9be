package dev.boardwire.admin;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Something that the tool itself finds wrong. */
final class Problem extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String nextStep;
  private final boolean wrongUsage;

  Problem(String cause, String nextStep) {
    this(cause, nextStep, false);
  }

  private Problem(String cause, String nextStep, boolean wrongUsage) {
    super(cause);
    this.nextStep = nextStep;
    this.wrongUsage = wrongUsage;
  }

  static Problem wrongUsage(String cause) {
    return new Problem(cause, "", true);
  }

  static Problem withFile(Path file, IOException failure) {
    String cause =
        failure instanceof NoSuchFileException
            ? "does not exist"
            : failure instanceof AccessDeniedException
                ? "may not be opened"
                : "cannot be used: " + failure.getMessage();
    return new Problem(file + " " + cause, "");
  }

  String nextStep() {
    return nextStep;
  }

  boolean isWrongUsage() {
    return wrongUsage;
  }
}
