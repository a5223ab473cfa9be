package dev.boardwire.admin;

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
final class BackupCommand extends Commands implements Runnable {
  @Parameters(
      paramLabel = "FILE",
      description =
          "Where to write it. A file that is there is replaced once the new one is whole.")
  Path file = Path.of("");

  BackupCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    if (file.toString().equals("-") || (Files.exists(file) && !Files.isRegularFile(file))) {
      throw Problem.wrongUsage(file + " is not a plain file. Name the file to write");
    }
    BackupSummary summary;
    try {
      summary = wire().installation().backUp(file);
    } catch (NoSuchFileException noFolder) {
      throw new Problem("The folder of " + file + " does not exist", "");
    } catch (IOException failure) {
      throw Problem.withFile(file, failure);
    }
    output.result(
        summary,
        "Wrote %s: %s, %s, at revision %d"
            .formatted(
                file,
                Text.count(summary.getWorkspaces(), "workspace"),
                Words.size(summary.getSizeBytes()),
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
