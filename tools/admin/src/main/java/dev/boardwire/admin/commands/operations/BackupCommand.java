package dev.boardwire.admin.commands.operations;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.BackupSummary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Backs the whole installation up. */
@Command(
    description = "Write a backup of every workspace, while the server runs. For the operator.",
    footer = {
      "",
      "Examples:",
      "  boardwire backup monday.backup",
      "  boardwire restore monday.backup --data /srv/boardwire-copy"
    })
public final class BackupCommand extends BaseCommand implements Runnable {
  @Parameters(
      paramLabel = "FILE",
      description =
          "Where to write it. A file that is there is replaced once the new one is whole.")
  Path file = Path.of("");

  public BackupCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    if (file.toString().equals("-") || (Files.exists(file) && !Files.isRegularFile(file))) {
      throw CommandException.wrongUsage(file + " is not a plain file. Name the file to write");
    }
    BackupSummary summary;
    try {
      summary = wire().installation().backUp(file);
    } catch (NoSuchFileException noFolder) {
      throw new CommandException("The folder of " + file + " does not exist", "");
    } catch (IOException failure) {
      throw CommandException.withFile(file, failure);
    }
    output.result(
        summary,
        "Wrote %s: %s, %s, at revision %d"
            .formatted(
                file,
                TerminalText.count(summary.getWorkspaces(), "workspace"),
                Formats.size(summary.getSizeBytes()),
                summary.getRevision()));
    if (summary.getKeysAreEncrypted()) {
      output.note(
          "Keep BOARDWIRE_SECRET too, somewhere else. A restored server does not start without it.");
    } else {
      output.note(
          "Keep the file backup-key too, from the server's data folder, somewhere else. A restore needs it for the credentials of channels.");
    }
  }
}
