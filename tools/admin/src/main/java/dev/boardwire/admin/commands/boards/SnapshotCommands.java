package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.Snapshot;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The commands for snapshots. */
@Command(
    description = "Name points in a board's history.",
    footer = {
      "",
      "Examples:",
      "  boardwire snapshot add Roadmap \"Before the review\"",
      "  boardwire board restore Roadmap \"Before the review\""
    })
public final class SnapshotCommands extends BaseCommand {
  public SnapshotCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List a board's snapshots, oldest first.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board) {
    output.list(
        wire().snapshots().list(names().board(board).getId()),
        "REVISION, TIME, NAME, LANES, CARDS, ID",
        snapshot ->
            List.of(
                snapshot.getRevision(),
                times.of(snapshot.getCreateTime()),
                snapshot.getAutomatic() ? "(automatic)" : snapshot.getName(),
                snapshot.hasLaneCount() ? snapshot.getLaneCount() : "",
                snapshot.hasCardCount() ? snapshot.getCardCount() : "",
                snapshot.getId()));
  }

  @Command(name = "add", description = "Name the board as it is now.")
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "NAME", description = "What to call it.") String name) {
    Snapshot snapshot = wire().snapshots().create(names().board(board).getId(), name);
    output.result(snapshot, TerminalText.quote(name) + " is revision " + snapshot.getRevision());
  }

  @Command(name = "delete", description = "Forget a snapshot.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "SNAPSHOT", description = "Its name or id.") String name) {
    output.result(
        wire().snapshots().delete(names().snapshot(names().board(board).getId(), name).getId()),
        "Deleted the snapshot");
  }
}
