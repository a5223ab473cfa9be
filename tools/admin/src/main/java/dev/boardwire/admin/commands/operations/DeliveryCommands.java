package dev.boardwire.admin.commands.operations;

import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.Installation;
import picocli.CommandLine.Command;

/** The commands that pause and resume all that leaves the server. */
@Command(
    description =
        "Pause or resume all that goes to channels, brokers and webhooks. For the operator.",
    footer = {"", "Example, after a restore:", "  boardwire deliveries resume"})
public final class DeliveryCommands extends BaseCommand {
  public DeliveryCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "status", description = "Say whether they are paused.")
  void status() {
    report(wire().installation().get());
  }

  @Command(name = "pause", description = "Hold them back, on every node. Nothing is lost.")
  void pause() {
    report(wire().installation().pauseDeliveries());
  }

  @Command(name = "resume", description = "Send what has been held back, and go on.")
  void resume() {
    report(wire().installation().resumeDeliveries());
  }

  private void report(Installation installation) {
    output.result(
        installation,
        installation.getDeliveriesPaused() ? "Deliveries are paused" : "Deliveries are running");
  }
}
