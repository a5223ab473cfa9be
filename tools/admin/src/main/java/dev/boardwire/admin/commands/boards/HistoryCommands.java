package dev.boardwire.admin.commands.boards;

import com.google.gson.JsonArray;
import dev.boardwire.admin.commands.messaging.WatchCommand;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.ListActivityRequest;
import dev.boardwire.v1.RedoResponse;
import dev.boardwire.v1.RestoreBoardRequest;
import dev.boardwire.v1.RestoreBoardResponse;
import dev.boardwire.v1.UndoResponse;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that read a board's history, and go back in it. */
public final class HistoryCommands {
  private HistoryCommands() {}

  @Command(
      description = "List a board's or a card's changes, newest first.",
      footer = {
        "",
        "Examples:",
        "  boardwire history Roadmap",
        "  boardwire board show Roadmap --at 42"
      })
  public static final class History extends OneBoardCommand {
    @Parameters(
        index = "1",
        arity = "0..1",
        paramLabel = "CARD",
        description = "The card's number, title or id.")
    @Nullable String card;

    @Option(names = "--limit", paramLabel = "N", description = "At most this many. Default: 30.")
    int limit = 30;

    public History(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      if (limit < 1) {
        throw CommandException.wrongUsage("--limit must be at least 1");
      }
      String boardId = boardId();
      List<Change> changes =
          wire()
              .history()
              .listActivity(
                  ListActivityRequest.newBuilder()
                      .setBoardId(boardId)
                      .setCardId(card == null ? "" : names().cardOn(boardId, card).getId())
                      .setPageSize(limit)
                      .build())
              .stream()
              .limit(limit)
              .toList();
      UnaryOperator<String> handles = names().handles();
      if (output.isJson()) {
        JsonArray array = new JsonArray();
        changes.forEach(change -> array.add(JsonOutput.sparse(change)));
        output.json(array);
        return;
      }
      output.list(
          changes,
          "REVISION, TIME, BY, WHAT",
          change ->
              List.of(
                  change.getRevision(),
                  times.of(change.getTime()),
                  handles.apply(change.getActorId())
                      + Formats.flag(
                          !change.getImpersonatorId().isEmpty(),
                          " by " + handles.apply(change.getImpersonatorId())),
                  Formats.flag(change.getUndoneRevision() > 0, "undo: ")
                      + Formats.flag(change.getRedoneRevision() > 0, "redo: ")
                      + describe(change)));
    }
  }

  private static String describe(Change change) {
    // A reviewer's note says more than the edit or the move that comes with it.
    return WatchCommand.describe(
            change.getEventsList().stream()
                .filter(event -> event.getType() == EventType.EVENT_TYPE_NOTED)
                .findFirst()
                .orElse(change.getEvents(0)))
        + Formats.flag(
            change.getEventsCount() > 1, ", and " + (change.getEventsCount() - 1) + " more");
  }

  @Command(
      description = "Take back your last change to a board.",
      footer = {"", "Example:", "  boardwire undo Roadmap"})
  public static final class Undo extends OneBoardCommand {
    public Undo(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      String boardId = boardId();
      UndoResponse response = wire().history().undo(boardId);
      output.result(
          response,
          "Undid revision "
              + response.getUndoneRevision()
              + effectOf(wire(), boardId, response.getRevision()));
    }
  }

  @Command(
      description = "Make again the change that you last undid on a board.",
      footer = {"", "Example:", "  boardwire redo Roadmap"})
  public static final class Redo extends OneBoardCommand {
    public Redo(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      String boardId = boardId();
      RedoResponse response = wire().history().redo(boardId);
      output.result(response, "Redone" + effectOf(wire(), boardId, response.getRevision()));
    }
  }

  private static String effectOf(Boardwire wire, String boardId, long revision) {
    return wire
        .history()
        .listActivity(ListActivityRequest.newBuilder().setBoardId(boardId).setPageSize(5).build())
        .stream()
        .takeWhile(change -> change.getRevision() >= revision)
        .filter(change -> change.getRevision() == revision)
        .findFirst()
        .map(change -> ", which " + describe(change))
        .orElse("");
  }

  @Command(
      description = "Make a board as it was, in a change that can be undone.",
      footer = {
        "",
        "Examples:",
        "  boardwire board restore Roadmap 42",
        "  boardwire board duplicate Roadmap --at \"Before the review\""
      })
  public static final class Restore extends OneBoardCommand {
    @Parameters(
        index = "1",
        paramLabel = "WHEN",
        description = "A revision, or a snapshot's name or id.")
    String when = "";

    @Option(
        names = "--drop-values",
        description = "Leave empty the custom fields whose earlier values no longer fit.")
    boolean dropsValues;

    public Restore(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      String boardId = boardId();
      long revision = names().revision(boardId, when);
      RestoreBoardResponse response =
          wire()
              .history()
              .restoreBoard(
                  RestoreBoardRequest.newBuilder()
                      .setBoardId(boardId)
                      .setRevision(revision)
                      .setDropValues(dropsValues)
                      .build());
      response.getWarningsList().forEach(output::warn);
      output.result(
          response,
          "The board is as it was at revision "
              + revision
              + ". To go back: boardwire undo "
              + boardId);
    }
  }
}
