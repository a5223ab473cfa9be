package dev.boardwire.admin.output;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Something that the tool itself finds wrong. */
public class CommandException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String nextStep;
  private final boolean wrongUsage;

  public CommandException(String cause, String nextStep) {
    this(cause, nextStep, false);
  }

  private CommandException(String cause, String nextStep, boolean wrongUsage) {
    super(cause);
    this.nextStep = nextStep;
    this.wrongUsage = wrongUsage;
  }

  public static CommandException wrongUsage(String cause) {
    return new CommandException(cause, "", true);
  }

  public static CommandException withFile(Path file, IOException failure) {
    String cause =
        failure instanceof NoSuchFileException
            ? "does not exist"
            : failure instanceof AccessDeniedException
                ? "may not be opened"
                : "cannot be used: " + failure.getMessage();
    return new CommandException(file + " " + cause, "");
  }

  public String nextStep() {
    return nextStep;
  }

  public boolean isWrongUsage() {
    return wrongUsage;
  }
}
