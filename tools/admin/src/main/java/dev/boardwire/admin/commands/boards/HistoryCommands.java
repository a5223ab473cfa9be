package dev.boardwire.admin.commands.boards;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Sets;
import com.google.gson.JsonArray;
import dev.boardwire.admin.commands.messaging.WatchCommand;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.LocalTimes;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.BoardOrTable;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.ListActivityRequest;
import dev.boardwire.v1.RedoResponse;
import dev.boardwire.v1.RestoreBoardRequest;
import dev.boardwire.v1.RestoreBoardResponse;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.UndoResponse;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that read a board's or a table's history, and go back in it. */
public final class HistoryCommands {
  private HistoryCommands() {}

  @Command(
      description = "List the changes of a board, a card, a table or a record, newest first.",
      footer = {
        "",
        "Examples:",
        "  boardwire history Roadmap",
        "  boardwire board show Roadmap --at 42"
      })
  public static final class History extends BoardOrTableCommand {
    @Parameters(
        index = "1",
        arity = "0..1",
        paramLabel = "CARD",
        description = "The card's number, title or id. In a table, a record.")
    @Nullable String card;

    @Option(names = "--limit", paramLabel = "N", description = "At most this many. Default: 30.")
    int limit = 30;

    @Option(
        names = "--of",
        paramLabel = "ID",
        description = "Only those of one thing, such as a lane or an epic.")
    String resourceId = "";

    public History(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      if (limit < 1) {
        throw CommandException.wrongUsage("--limit must be at least 1");
      }
      BoardOrTable place = place();
      ListActivityRequest.Builder request =
          activityOf(place).setPageSize(limit).setResourceId(resourceId);
      if (card != null && place.isBoard()) {
        request.setCardId(names().cardOn(place.id(), card).getId());
      } else if (card != null) {
        request.setResourceId(
            Finder.isId(card)
                ? card.toLowerCase(Locale.ROOT)
                : gridNames().record(place.table(), card).getId());
      }
      List<Change> changes =
          wire().history().listActivity(request.build()).stream().limit(limit).toList();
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
                      + describe(this, place, change)));
    }
  }

  private static String describe(BaseCommand command, BoardOrTable place, Change change) {
    // A reviewer's note says more than the edit or the move that comes with it.
    Event event =
        change.getEventsList().stream()
            .filter(each -> each.getType() == EventType.EVENT_TYPE_NOTED)
            .findFirst()
            .orElse(change.getEvents(0));
    return (event.getResource().getRecord().getVersion() > 0
            ? describeRecord(command.times, place.table(), event)
            : WatchCommand.describe(event))
        + Formats.flag(
            change.getEventsCount() > 1, ", and " + (change.getEventsCount() - 1) + " more");
  }

  /** Says which values an update has changed, and from what. */
  private static String describeRecord(LocalTimes times, Table table, Event event) {
    TableRecord record = event.getResource().getRecord();
    TableRecord before = event.getPrevious().getRecord();
    BiFunction<TableRecord, String, String> shown =
        (version, key) ->
            version.containsValues(key) ? times.of(version.getValuesOrThrow(key)) : "(empty)";
    String changes =
        new TreeSet<>(Sets.union(before.getValuesMap().keySet(), record.getValuesMap().keySet()))
            .stream()
                .filter(
                    key ->
                        !Objects.equals(
                            before.getValuesMap().get(key), record.getValuesMap().get(key)))
                .map(key -> key + " " + shown.apply(before, key) + " → " + shown.apply(record, key))
                .collect(joining(", "));
    return Formats.of(event.getType())
        + " record "
        + TerminalText.quote(GridResolver.titleOf(table, record))
        + Formats.flag(event.getType() == EventType.EVENT_TYPE_UPDATED, ": " + changes)
        + Formats.flag(!event.getRuleId().isEmpty(), " (by a rule)");
  }

  @Command(
      description = "Take back your last change to a board or a table.",
      footer = {"", "Example:", "  boardwire undo Roadmap"})
  public static final class Undo extends BoardOrTableCommand {
    public Undo(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      BoardOrTable place = place();
      UndoResponse response =
          place.isBoard()
              ? wire().history().undo(place.id())
              : wire().history().undoInTable(place.id());
      output.result(
          response,
          "Undid revision "
              + response.getUndoneRevision()
              + effectOf(this, place, response.getRevision()));
    }
  }

  @Command(
      description = "Make again the change that you last undid on a board or a table.",
      footer = {"", "Example:", "  boardwire redo Roadmap"})
  public static final class Redo extends BoardOrTableCommand {
    public Redo(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      BoardOrTable place = place();
      RedoResponse response =
          place.isBoard()
              ? wire().history().redo(place.id())
              : wire().history().redoInTable(place.id());
      output.result(response, "Redone" + effectOf(this, place, response.getRevision()));
    }
  }

  private static ListActivityRequest.Builder activityOf(BoardOrTable place) {
    return ListActivityRequest.newBuilder()
        .setBoardId(place.board().getId())
        .setTableId(place.table().getId());
  }

  private static String effectOf(BaseCommand command, BoardOrTable place, long revision) {
    return command.wire().history().listActivity(activityOf(place).setPageSize(5).build()).stream()
        .takeWhile(change -> change.getRevision() >= revision)
        .filter(change -> change.getRevision() == revision)
        .findFirst()
        .map(change -> ", which " + describe(command, place, change))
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
