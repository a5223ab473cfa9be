package dev.boardwire.admin.commands.messaging;

import static dev.boardwire.v1.EventType.EVENT_TYPE_NOTED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_OVERRIDDEN;
import static dev.boardwire.v1.EventType.EVENT_TYPE_SETTLED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_UPDATED;
import static java.util.stream.Collectors.joining;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.ChangeListener;
import dev.boardwire.client.Finder;
import dev.boardwire.client.Subscription;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.WatchRequest;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Prints the feed. */
@Command(
    description = "Print changes as they happen, until interrupted.",
    footer = {
      "",
      "Examples:",
      "  boardwire watch",
      "  boardwire watch --board Roadmap --after 0 --json"
    })
public final class WatchCommand extends BaseCommand implements Runnable, ChangeListener {
  @Option(
      names = "--board",
      paramLabel = "BOARD",
      description = "One board. Default: all that you may see.")
  @Nullable String board;

  @Option(names = "--table", paramLabel = "TABLE", description = "One table.")
  @Nullable String table;

  @Option(
      names = "--subject",
      paramLabel = "SUBJECT",
      description = "Only the sessions asked of a member or an outside id.")
  @Nullable String subject;

  @Option(
      names = "--after",
      paramLabel = "REVISION",
      description = "Start after this revision. Default: now.")
  @Nullable Long after;

  private boolean wasOpen;
  private boolean connected;

  public WatchCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    WatchRequest.Builder request = WatchRequest.newBuilder();
    if (Stream.of(board, table, subject).filter(Objects::nonNull).count() > 1) {
      throw CommandException.wrongUsage("Give only one of --board, --table and --subject");
    }
    if (table != null) {
      request.setTableId(gridNames().table(table).getId());
    }
    if (subject != null) {
      request.setSubjectId(names().subjectId(subject));
    }
    if (board != null) {
      // An id is taken as it is, since a board in the trash can still be watched.
      request.setBoardId(
          Finder.isId(board) ? board.toLowerCase(Locale.ROOT) : names().board(board).getId());
    }
    if (after != null) {
      request.setAfterRevision(after);
    }
    try (Subscription subscription = wire().feed().watch(request.build(), this)) {
      output.setEndless(subscription::close);
      subscription.awaitEnd();
    }
  }

  @Override
  public void onChange(Change change) {
    if (output.isJson()) {
      output.json(JsonOutput.sparse(change));
    } else {
      for (Event event : change.getEventsList()) {
        if (event.getType() != EventType.EVENT_TYPE_DERIVED) {
          output.line(
              change.getRevision() + "  " + times.of(change.getTime()) + "  " + describe(event));
        }
      }
    }
    output.flush();
  }

  public static String describe(Event event) {
    String what = Formats.of(event.getType()).replace('_', ' ');
    for (Map.Entry<FieldDescriptor, Object> kind : event.getResource().getAllFields().entrySet()) {
      Message resource = (Message) kind.getValue();
      String name =
          Stream.of(
                  "title",
                  "name",
                  "text",
                  "message",
                  "question",
                  "session_id",
                  "email",
                  "member_id",
                  "branch_id",
                  "id")
              .map(resource.getDescriptorForType()::findFieldByName)
              .filter(field -> field != null && resource.hasField(field))
              .map(field -> TerminalText.quote((String) resource.getField(field)))
              .findFirst()
              .orElse("");
      what += " " + kind.getKey().getName().replace('_', ' ') + " " + name;
    }
    return switch (event.getType()) {
          case EVENT_TYPE_UPDATED -> what + ": " + String.join(", ", event.getChangedFieldsList());
          case EVENT_TYPE_SETTLED ->
              what + ": " + Formats.of(event.getResource().getSession().getState());
          case EVENT_TYPE_NOTED ->
              what
                  + ": "
                  + event.getResource().getCard().getLastOutcome().getNotesList().stream()
                      .map(note -> Formats.list(note.getDecision(), note.getText()))
                      .collect(joining("; "));
          case EVENT_TYPE_OVERRIDDEN -> what + ": " + event.getReason();
          default -> what;
        }
        + Formats.flag(!event.getRuleId().isEmpty(), " (by a rule)")
        + Formats.flag(!event.getScheduleId().isEmpty(), " (by a schedule)");
  }

  @Override
  public void onCheckpoint(long revision) {
    if (wasOpen && !connected) {
      output.note("Connected again, at revision " + revision + ".");
    }
    wasOpen = true;
    connected = true;
  }

  @Override
  public void onDisconnect(BoardwireException cause) {
    if (connected) {
      output.note("The connection was lost. Trying again…");
    }
    connected = false;
  }
}
