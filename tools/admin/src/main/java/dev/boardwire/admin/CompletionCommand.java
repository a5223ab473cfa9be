package dev.boardwire.admin;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** Prints the script by which a shell completes commands and options. */
@Command(
    description = "Print a completion script for bash or zsh.",
    footer = {"", "Example:", "  source <(boardwire completion)"})
final class CompletionCommand implements Runnable {
  @CommandLine.Spec CommandLine.Model.@Nullable CommandSpec self;

  @Override
  public void run() {
    CommandLine root = requireNonNull(self).root().commandLine();

    root.getOut().print(AutoComplete.bash("boardwire", root));
  }
}
