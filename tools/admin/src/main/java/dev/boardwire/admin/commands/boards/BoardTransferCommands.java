package dev.boardwire.admin.commands.boards;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import dev.boardwire.admin.commands.tables.ImportOptions;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.Output;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.FileUploader;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.TransferClient;
import dev.boardwire.v1.BoardFormat;
import dev.boardwire.v1.BoardPreview;
import dev.boardwire.v1.DuplicateBoardRequest;
import dev.boardwire.v1.ExportBoardRequest;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportCounts;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.Lane;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that bring a whole board in, take it out or copy it. */
public final class BoardTransferCommands {
  private BoardTransferCommands() {}

  private static void report(BaseCommand command, String verb, ImportResult result) {
    Output output = command.output;
    result.getWarningsList().forEach(output::warn);
    if (output.isJson()) {
      output.json(JsonOutput.of(result));
      return;
    }
    ImportCounts counts = result.getCounts();
    output.line(
        verb
            + " "
            + TerminalText.quote(
                result.hasPreview()
                    ? result.getPreview().getName()
                    : command.wire().boards().get(result.getBoardId()).getName())
            + ": "
            + Formats.list(
                TerminalText.count(counts.getLanes(), "lane"),
                TerminalText.count(counts.getCards(), "card"),
                TerminalText.count(counts.getLabels(), "label"),
                TerminalText.count(counts.getChecklists(), "checklist"),
                TerminalText.count(counts.getCheckItems(), "check item"),
                TerminalText.count(counts.getComments(), "comment"),
                TerminalText.count(counts.getAttachments(), "attachment"),
                Formats.flag(counts.getEpics() > 0, TerminalText.count(counts.getEpics(), "epic")),
                Formats.flag(
                    counts.getAnchors() > 0, TerminalText.count(counts.getAnchors(), "anchor")),
                Formats.flag(
                    counts.getWikiPages() > 0,
                    TerminalText.count(counts.getWikiPages(), "wiki page")))
            + ".");
    if (result.getColumnsCount() > 0) {
      output.line(
          "Columns: "
              + new TreeMap<>(result.getColumnsMap())
                  .entrySet().stream()
                      .map(column -> column.getKey() + "=" + TerminalText.quote(column.getValue()))
                      .collect(joining(", ")));
    }
    if (result.hasPreview()) {
      print(command, result.getPreview());
    } else {
      output.line("See it with: boardwire board show " + result.getBoardId());
    }
  }

  private static void print(BaseCommand command, BoardPreview preview) {
    Output output = command.output;
    Map<String, String> lanes =
        preview.getLanesList().stream().collect(toMap(Lane::getId, Lane::getName));
    output.field(
        "Lanes",
        preview.getLanesList().stream()
            .map(lane -> lane.getName() + " (" + lane.getCardCount() + ")")
            .collect(joining(", ")));
    output.field(
        "Fields",
        preview.getFieldsList().stream()
            .map(
                field ->
                    field.getLabel()
                        + " ("
                        + Formats.list(Formats.of(field.getType()), field.getUnit())
                        + ")")
            .collect(joining(", ")));
    output.line("");
    output.list(
        preview.getCardsList(),
        "TITLE, LANE, START, DUE, DONE",
        card ->
            List.of(
                card.getTitle(),
                lanes.getOrDefault(card.getLaneId(), ""),
                command.times.of(card.getStart()),
                command.times.of(card.getDue()),
                Formats.flag(card.getDueComplete(), "yes")));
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
  public static final class Import extends BaseCommand implements Runnable {
    @Parameters(paramLabel = "FILE", description = "The export, or - for standard input.")
    Path file = Path.of("-");

    @Option(
        names = "--name",
        paramLabel = "NAME",
        description = "A name in place of the one in the file.")
    String name = "";

    @Mixin ImportOptions options = new ImportOptions();

    public Import(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      ImportBoardRequest request =
          ImportBoardRequest.newBuilder()
              .setName(name)
              .setDryRun(options.isDryRun)
              .setOptions(options.toMessage(invocation.zone()))
              .setFileName(Files.isRegularFile(file) ? String.valueOf(file.getFileName()) : "")
              .build();
      report(
          this,
          options.isDryRun ? "Would import" : "Imported",
          new FileUploader(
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
  public static final class Export extends OneBoardCommand {
    @Option(
        names = "--format",
        paramLabel = "FORMAT",
        description = "json, csv or openpylon. Default: json.")
    BoardFormat format = BoardFormat.BOARD_FORMAT_JSON;

    @Option(names = "--without-files", description = "Leave out the attachments that are files.")
    boolean withoutFiles;

    public Export(Invocation invocation) {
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
      description = "Make a new board of one as it is or was, without its comments and members.")
  public static final class Duplicate extends OneBoardCommand {
    @Option(names = "--name", paramLabel = "NAME", description = "The copy's name.")
    String name = "";

    @Option(
        names = "--at",
        paramLabel = "WHEN",
        description = "As it was at a revision or a snapshot.")
    @Nullable String when;

    public Duplicate(Invocation invocation) {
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
