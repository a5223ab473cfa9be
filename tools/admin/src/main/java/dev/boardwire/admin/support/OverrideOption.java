package dev.boardwire.admin.support;

import java.util.List;
import java.util.Map;
import picocli.CommandLine;

/** The option by which a board's admin goes around a protected lane, on each command that can. */
public final class OverrideOption {
  private static final String NAME = "--override";

  private static final Map<String, List<String>> SUBCOMMANDS =
      Map.of(
          "card", List.of("add", "update", "move", "body"),
          "checklist", List.of("add", "rename", "move", "delete"),
          "item", List.of("add", "update", "move", "delete"),
          "attachment", List.of("add", "upload", "update", "delete"),
          "record", List.of("add", "update", "upsert", "batch", "restore"),
          "field", List.of("add", "update", "delete", "restore"),
          "board", List.of("restore"),
          "table", List.of("import"),
          "trash", List.of("restore"),
          "boardwire", List.of("undo", "redo"));

  private OverrideOption() {}

  /** Adds the option to the subcommands, at any depth, that take it. */
  public static void addTo(CommandLine group) {
    List<String> names = SUBCOMMANDS.getOrDefault(group.getCommandName(), List.of());
    group
        .getSubcommands()
        .forEach(
            (name, command) -> {
              if (names.contains(name)) {
                command
                    .getCommandSpec()
                    .addOption(
                        CommandLine.Model.OptionSpec.builder(NAME)
                            .paramLabel("REASON")
                            .type(String.class)
                            .description(
                                "As the board's admin, go around a protected lane. The reason is logged.")
                            .build());
              }
              addTo(command);
            });
  }

  /** Returns the reason that a command line gives, or the empty string. */
  public static String reasonIn(CommandLine.ParseResult parsed) {
    return parsed.hasSubcommand()
        ? reasonIn(parsed.subcommand())
        : parsed.matchedOptionValue(NAME, "");
  }
}
