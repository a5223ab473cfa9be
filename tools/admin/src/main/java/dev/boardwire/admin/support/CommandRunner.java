package dev.boardwire.admin.support;

import dev.boardwire.admin.output.Console;
import java.util.Map;
import java.util.Optional;

/** Runs a command line within this process. */
public interface CommandRunner {
  /** How a command ended: its exit status and, if it threw, the cause. */
  record Exit(int status, Optional<Exception> failure) {}

  Exit run(Console console, Map<String, String> environment, String... arguments);
}
