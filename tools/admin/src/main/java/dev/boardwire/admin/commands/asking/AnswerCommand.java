package dev.boardwire.admin.commands.asking;

import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.FieldValues;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.Session;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Replies to a question. */
@Command(
    description = "Answer a question that is in your inbox.",
    footer = {
      "",
      "Examples:",
      "  boardwire answer SESSION approve --set amount=80",
      "  boardwire answer SESSION reject --note \"The receipt is missing\"",
      "  boardwire answer SESSION '{\"replicas\": 3}'"
    })
public final class AnswerCommand extends BaseCommand implements Runnable {
  @Parameters(index = "0", paramLabel = "SESSION", description = "The session's id.")
  String id = "";

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "REPLY",
      description = "Text, choices or JSON, or - to read it from standard input.")
  List<String> words = new ArrayList<>();

  @Option(names = "--note", paramLabel = "TEXT", description = "Why, in your own words.")
  String note = "";

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description =
          "At a gate, the value that you approve for an editable field. Repeat it for more.")
  Map<String, String> edits = new LinkedHashMap<>();

  public AnswerCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    ReplyFormat format = wire().sessions().get(id).getTerms().getReplyFormat();
    Session session =
        wire()
            .sessions()
            .answer(
                AnswerSessionRequest.newBuilder()
                    .setSessionId(id)
                    .setNote(note)
                    .putAllEdits(FieldValues.ofAll(edits))
                    .setReply(
                        TypedReplies.read(
                            format,
                            words.size() == 1
                                ? List.of(invocation.textOrInput(words.get(0)))
                                : words))
                    .build())
            .getSession();
    output.result(
        session,
        SessionView.isOpen(session)
            ? "Your reply has been recorded. More people must agree"
            : "Answered " + TerminalText.quote(TypedReplies.show(session.getAnswer())));
  }
}
