package dev.boardwire.admin;

import picocli.CommandLine.Option;

/** The option by which a board's admin puts a card in a protected lane. */
final class OverrideOption {
  @Option(
      names = "--override",
      paramLabel = "REASON",
      description = "As the board's admin, go around a gate. The reason is logged.")
  String reason = "";
}
