package dev.boardwire.admin.commands.asking;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.DownloadTarget;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.HandOnSessionRequest;
import dev.boardwire.v1.ListSessionsRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionFile;
import dev.boardwire.v1.SessionState;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for sessions. */
@Command(
    description = "List, show, wait for, hand on and cancel questions.",
    footer = {
      "",
      "Examples:",
      "  boardwire session list --state open",
      "  boardwire session show SESSION"
    })
public final class SessionCommands extends BaseCommand {
  public SessionCommands(Invocation invocation) {
    super(invocation);
  }

  /** What narrows a list. */
  static final class Filters {
    @Option(
        names = "--subject",
        paramLabel = "SUBJECT",
        description = "Only those asked of a member or an outside id.")
    String subject = "";

    @Option(
        names = "--state",
        paramLabel = "STATE",
        description = "open, answered, expired, cancelled or failed.")
    SessionState state = SessionState.SESSION_STATE_UNSPECIFIED;

    @Option(names = "--execution", paramLabel = "ID", description = "Only those of an execution.")
    String execution = "";

    @Option(names = "--topic", paramLabel = "TOPIC", description = "Only those with a topic.")
    String topic = "";

    @Option(names = "--channel", paramLabel = "ID", description = "Only those asked on a channel.")
    String channel = "";
  }

  @Command(name = "list", description = "List the sessions that you may see, oldest first.")
  void list(@Mixin Filters filters) {
    SessionView view = new SessionView(invocation);
    ListSessionsRequest request =
        ListSessionsRequest.newBuilder()
            .setSubjectId(names().subjectId(filters.subject))
            .setState(filters.state)
            .setExecutionId(filters.execution)
            .setTopic(filters.topic)
            .setChannelId(filters.channel)
            .setPageSize(1000)
            .build();
    output.list(
        wire().sessions().list(request),
        "OPENED, STATE, ASKED, QUESTION, ANSWER, ID",
        session ->
            List.of(
                times.of(session.getCreateTime()),
                Formats.of(session.getState()),
                view.namesOf(session, session.getSubjectIdsList()),
                TerminalText.cut(session.getMessage(), 40),
                TerminalText.cut(TypedReplies.show(session.getAnswer()), 20),
                session.getId()));
  }

  @Command(name = "show", description = "Show a session, and what has happened in it.")
  void show(@Parameters(paramLabel = "SESSION", description = "The session's id.") String id) {
    new SessionView(invocation).show(wire().sessions().get(id));
  }

  @Command(name = "timeline", description = "List a session's deliveries, replies and escalations.")
  void timeline(@Parameters(paramLabel = "SESSION", description = "The session's id.") String id) {
    new SessionView(invocation).showTimeline(wire().sessions().get(id));
  }

  @Command(name = "wait", description = "Wait for a session's answer, as \"ask\" does.")
  void await(@Parameters(paramLabel = "SESSION", description = "The session's id.") String id) {
    new SessionView(invocation).await(wire().sessions().get(id));
  }

  @Command(
      name = "hand-on",
      description = "Have another member asked in your place.",
      footer = {
        "",
        "Example:",
        "  boardwire session hand-on SESSION ben --note \"You know this customer\""
      })
  void handOn(
      @Parameters(paramLabel = "SESSION", description = "The session's id.") String id,
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id.")
          String member,
      @Option(
              names = "--from",
              paramLabel = "SUBJECT",
              defaultValue = "",
              description = "For admins: in whose place. Default: your own.")
          String from,
      @Option(
              names = "--note",
              paramLabel = "TEXT",
              defaultValue = "",
              description = "Why, for that member.")
          String note) {
    Member to = names().member(member);
    output.result(
        wire()
            .sessions()
            .handOn(
                HandOnSessionRequest.newBuilder()
                    .setSessionId(id)
                    .setTo(to.getId())
                    .setFromSubjectId(names().subjectId(from))
                    .setNote(note)
                    .build())
            .getSession(),
        "Handed the question on to @" + to.getHandle());
  }

  @Command(
      name = "download",
      description = "Save one of a question's files, once its hash has been checked.")
  void download(
      @Parameters(paramLabel = "SESSION", description = "The session's id.") String id,
      @Parameters(
              paramLabel = "NUMBER",
              description = "The file's number, as \"session show\" gives it.")
          int number,
      @Mixin DownloadTarget destination) {
    Session session = wire().sessions().get(id);
    if (number < 1 || number > session.getFilesCount()) {
      throw new CommandException(
          "The question has no file " + number, "See: boardwire session show " + id);
    }
    SessionFile file = session.getFiles(number - 1);
    output.note(
        "Saved "
            + destination.save(
                file.getName(), stream -> wire().sessions().downloadFile(id, number - 1, stream)));
    if (output.isJson()) {
      output.json(JsonOutput.of(file));
    }
  }

  @Command(name = "cancel", description = "Withdraw a question.")
  void cancel(
      @Parameters(paramLabel = "SESSION", description = "The session's id.") String id,
      @Option(
              names = "--reason",
              paramLabel = "TEXT",
              defaultValue = "",
              description = "Why, for those who were asked.")
          String reason) {
    output.result(wire().sessions().cancel(id, reason), "Cancelled the question");
  }

  @Command(name = "reprocess", description = "Publish a settled session's outcome again.")
  void reprocess(@Parameters(paramLabel = "SESSION", description = "The session's id.") String id) {
    output.result(wire().sessions().reprocess(id), "Published the outcome again");
  }

  @Command(
      name = "redeem",
      description = "Mark a settled session's outcome as acted on. It fails the second time.")
  void redeem(@Parameters(paramLabel = "SESSION", description = "The session's id.") String id) {
    output.result(wire().sessions().redeem(id), "Redeemed the session");
  }
}
