package dev.boardwire.admin.commands.workflows;

import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.TextFiles;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The commands for packs. */
@Command(
    description = "Make the tables, views and boards that a file declares.",
    footer = {
      "",
      "Examples:",
      "  boardwire pack apply copy-rotation",
      "  boardwire pack show copy-rotation > mine.json"
    })
public final class PackCommands extends BaseCommand {
  private static final String PACK_HELP =
      "A file, - for standard input, or one that comes with Boardwire: refunds or copy-rotation.";
  private static final int MAX_BYTES = 1024 * 1024;

  public PackCommands(Invocation invocation) {
    super(invocation);
  }

  private String read(String pack) {
    if (pack.equals("-")) {
      return invocation.textOrInput(pack);
    }
    boolean mayBeShipped = pack.matches("[a-z-]+") && !Files.isRegularFile(Path.of(pack));
    try (InputStream shipped =
        mayBeShipped ? PackCommands.class.getResourceAsStream("/packs/" + pack + ".json") : null) {
      return shipped == null
          ? TextFiles.read(Path.of(pack), MAX_BYTES)
          : TextFiles.read(pack, shipped, MAX_BYTES);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  @Command(
      name = "apply",
      description =
          "Make whatever a pack declares that is not there yet. Applying it again does no harm.")
  void apply(@Parameters(paramLabel = "PACK", description = PACK_HELP) String pack) {
    String json = read(pack);
    output.list(
        wire().packs().apply(json),
        "KIND, NAME, OUTCOME",
        item ->
            List.of(
                item.getKind(),
                item.getName(),
                item.getCreated()
                    ? "created"
                    : item.getAdditionsCount() == 0
                        ? "was there"
                        : "added " + String.join(", ", item.getAdditionsList())));
  }

  @Command(name = "show", description = "Print a pack, to start one of your own from.")
  void show(@Parameters(paramLabel = "PACK", description = PACK_HELP) String pack) {
    output.paragraph("", read(pack));
  }
}
