package dev.boardwire.admin.commands.boards;

import static java.util.stream.Collectors.joining;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.BoardTemplate;
import dev.boardwire.v1.Lane;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The commands for templates. */
@Command(
    description = "Keep boards to start from.",
    footer = {
      "",
      "Examples:",
      "  boardwire template save Roadmap Quarter",
      "  boardwire board create \"Q3\" --template Quarter"
    })
public final class TemplateCommands extends BaseCommand {
  public TemplateCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List the templates.")
  void list() {
    output.list(
        wire().templates().list(),
        "NAME, LANES",
        template ->
            List.of(
                template.getName(),
                template.getLanesList().stream().map(Lane::getName).collect(joining(", "))));
  }

  @Command(
      name = "save",
      description =
          "Keep a board's lanes, labels, custom fields, settings, gates, rules and schedules, for all members to use.")
  void save(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "NAME", description = "The template's name.") String name) {
    output.result(
        wire().templates().save(names().board(board).getId(), name),
        "Saved the template " + TerminalText.quote(name));
  }

  @Command(name = "delete", description = "Delete a saved template.")
  void delete(@Parameters(paramLabel = "TEMPLATE", description = "Its name or id.") String name) {
    BoardTemplate template = names().template(name);
    if (!Finder.isId(template.getId())) {
      throw new CommandException(
          TerminalText.quote(name) + " is built in, and cannot be deleted", "");
    }
    output.result(
        wire().templates().delete(template.getId()),
        "Deleted the template " + TerminalText.quote(template.getName()));
  }
}
