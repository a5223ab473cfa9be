package dev.boardwire.admin.commands.operations;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.Installation;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The commands for the keys that sign and encrypt. */
@Command(
    description = "Change the keys that sign and encrypt. For the operator.",
    footer = {"", "Example, after a leak:", "  boardwire key rotate && boardwire key retire --yes"})
public final class KeyCommands extends BaseCommand {
  public KeyCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "status", description = "Say which keys are in use.")
  void status() {
    report(wire().installation().get());
  }

  @Command(
      name = "rotate",
      description = "Start using a new key. What the earlier ones have signed stays valid.")
  void rotate() {
    report(wire().installation().rotateKeys());
  }

  @Command(
      name = "retire",
      description = "End the sign-ins, reply links and mailed codes that earlier keys have signed.")
  void retire(@Option(names = "--yes", description = "Confirm it.") boolean confirmed) {
    if (!confirmed) {
      throw CommandException.wrongUsage(
          "This ends the sign-ins and reply links from before the last rotation. Add --yes to confirm it");
    }
    report(wire().installation().retireKeys());
  }

  private void report(Installation installation) {
    int oldest = installation.getOldestKeyNumber();
    output.result(
        installation,
        "Key "
            + installation.getKeyNumber()
            + " signs and encrypts. "
            + (oldest == installation.getKeyNumber()
                ? "No earlier key is accepted."
                : "Keys from " + oldest + " on are accepted."));
  }
}
