package dev.boardwire.admin.support;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.TerminalText;

/** A name on the command line that nothing has. */
public final class UnknownNameException extends CommandException {
  private static final long serialVersionUID = 1;

  private final String noun;

  UnknownNameException(String noun, String name, String listCommand) {
    super("There is no " + noun + " " + TerminalText.quote(name), "See: boardwire " + listCommand);
    this.noun = noun;
  }

  public String noun() {
    return noun;
  }
}
