package dev.boardwire.admin;

import dev.boardwire.client.TransferClient;
import dev.boardwire.v1.BoardFormat;
import dev.boardwire.v1.DuplicateBoardRequest;
import dev.boardwire.v1.ExportBoardRequest;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportCounts;
import dev.boardwire.v1.ImportResult;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that bring a whole board in, take it out or copy it. */
final class BoardTransfers {
  private BoardTransfers() {}

  private static void report(Commands command, String verb, ImportResult result) {
    Output output = command.output;
    result.getWarningsList().forEach(output::warn);
    if (output.isJson()) {
      output.json(Json.of(result));
      return;
    }
    ImportCounts counts = result.getCounts();
    output.line(
        verb
            + " "
            + Text.quote(command.wire().boards().get(result.getBoardId()).getName())
            + ": "
            + Words.list(
                Text.count(counts.getLanes(), "lane"),
                Text.count(counts.getCards(), "card"),
                Text.count(counts.getLabels(), "label"),
                Text.count(counts.getChecklists(), "checklist"),
                Text.count(counts.getCheckItems(), "check item"),
                Text.count(counts.getComments(), "comment"),
                Text.count(counts.getAttachments(), "attachment"),
                Words.flag(counts.getEpics() > 0, Text.count(counts.getEpics(), "epic")),
                Words.flag(counts.getAnchors() > 0, Text.count(counts.getAnchors(), "anchor")),
                Words.flag(
                    counts.getWikiPages() > 0, Text.count(counts.getWikiPages(), "wiki page")))
            + ".");
    output.line("See it with: boardwire board show " + result.getBoardId());
  }

  @Command(
      description =
          "Make a board of the JSON of Boardwire, Trello or OpenPylon, or of cards as CSV or xlsx.",
      footer = {
        "",
        "Examples:",
        "  boardwire board import trello-export.json --name Launch",
        "  boardwire board import Jira.csv"
      })
  static final class Import extends Commands implements Runnable {
    @Parameters(paramLabel = "FILE", description = "The export, or - for standard input.")
    Path file = Path.of("-");

    @Option(
        names = "--name",
        paramLabel = "NAME",
        description = "A name in place of the one in the file.")
    String name = "";

    @Mixin ImportOptions options = new ImportOptions();

    Import(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      ImportBoardRequest request =
          ImportBoardRequest.newBuilder()
              .setName(name)
              .setOptions(options.toMessage(invocation.zone()))
              .setFileName(Files.isRegularFile(file) ? String.valueOf(file.getFileName()) : "")
              .build();
      report(
          this,
          "Imported",
          new FileImport(
                  invocation,
                  TransferClient.MOST_BYTES,
                  "Name a file that a board was exported to.")
              .run(
                  file,
                  (path, progress) -> wire().transfer().importBoard(path, request, progress)));
    }
  }

  @Command(
      description = "Print a board as a file.",
      footer = {
        "",
        "Examples:",
        "  boardwire board export Roadmap > roadmap.json",
        "  boardwire board export Roadmap --format csv > cards.csv"
      })
  static final class Export extends OneBoardCommand {
    @Option(
        names = "--format",
        paramLabel = "FORMAT",
        description = "json, csv or openpylon. Default: json.")
    BoardFormat format = BoardFormat.BOARD_FORMAT_JSON;

    @Option(names = "--without-files", description = "Leave out the attachments that are files.")
    boolean withoutFiles;

    Export(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      ExportBoardRequest request =
          ExportBoardRequest.newBuilder()
              .setBoardId(boardId())
              .setFormat(format)
              .setWithoutFiles(withoutFiles)
              .build();
      wire().transfer().exportBoard(request, output.asFile()).forEach(output::warn);
    }
  }

  @Command(
      description =
          "Make a new board of one as it is or was, without its comments, members and gates.")
  static final class Duplicate extends OneBoardCommand {
    @Option(names = "--name", paramLabel = "NAME", description = "The copy's name.")
    String name = "";

    @Option(
        names = "--at",
        paramLabel = "WHEN",
        description = "As it was at a revision or a snapshot.")
    @Nullable String when;

    Duplicate(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      DuplicateBoardRequest.Builder request =
          DuplicateBoardRequest.newBuilder().setBoardId(boardId()).setName(name);
      if (when != null) {
        request.setRevision(names().revision(request.getBoardId(), when));
      }
      report(this, "Made", wire().transfer().copyBoard(request.build()));
    }
  }
}
