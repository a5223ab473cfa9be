package dev.boardwire.admin.commands.asking;

import static java.util.Objects.requireNonNull;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.OpenSessionRequest;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.TableRecord;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Asks a question, and waits for its answer. */
@Command(
    description = "Ask a person, and wait for the answer. It exits with 0 only if they answered.",
    footer = {
      "",
      "Examples:",
      "  boardwire ask me \"Deploy 4.2?\" --choice approve --choice reject",
      "  boardwire ask ops@example.com \"Which region?\" --channel mail --expires 2h --default eu",
      "  boardwire ask role:admin \"Drop the table?\" --choice yes --choice no --agree 2 --veto no"
    })
public final class AskCommand extends BaseCommand implements Runnable {
  @Parameters(
      index = "0",
      paramLabel = "SUBJECT",
      description =
          "\"me\", a member's handle, address or id, role:admin, or a name that the channel knows.")
  String subject = "";

  @Parameters(
      index = "1",
      paramLabel = "TEXT",
      description = "The question, or - to read it from standard input.")
  String text = "";

  @Option(names = "--also", paramLabel = "SUBJECT", description = "Ask someone else too.")
  List<String> others = new ArrayList<>();

  @Option(names = "--no-wait", description = "Print the session at once, and leave it open.")
  boolean noWait;

  @Option(
      names = "--id",
      paramLabel = "ID",
      description = "The session's id. Asking the same under it again finds the first session.")
  String id = "";

  @Option(names = "--execution", paramLabel = "ID", description = "The work that this is part of.")
  String execution = "";

  @Option(
      names = "--topic",
      paramLabel = "TOPIC",
      description = "Its kind, such as deploys.production. The outcome is published there.")
  String topic = "";

  @Option(
      names = "--card",
      paramLabel = "BOARD CARD",
      arity = "2",
      hideParamSyntax = true,
      description = "The card that it is about.")
  List<String> card = new ArrayList<>();

  @Option(
      names = "--record",
      paramLabel = "TABLE RECORD",
      arity = "2",
      hideParamSyntax = true,
      description = "The record that it is about.")
  List<String> record = new ArrayList<>();

  @Option(
      names = "--var",
      paramLabel = "NAME=VALUE",
      description = "The value of a {{variable}} in the text.")
  Map<String, String> variables = new HashMap<>();

  @Option(names = "--markdown", description = "Show the text as Markdown.")
  boolean isMarkdown;

  @Option(
      names = "--file",
      paramLabel = "FILE",
      description = "A picture or another file that comes with it. Repeat it for more.")
  List<Path> files = new ArrayList<>();

  @Mixin TermsOptions terms = new TermsOptions();

  public AskCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    OpenSessionRequest.Builder request =
        OpenSessionRequest.newBuilder()
            .setSessionId(id)
            .setExecutionId(execution)
            .setTopic(topic)
            .setMarkdown(isMarkdown)
            .setTerms(terms.toTerms(Stream.concat(Stream.of(subject), others.stream()).toList()));
    String message = invocation.textOrInput(text);
    if (variables.isEmpty()) {
      request.setMessage(message);
    } else {
      request.getTemplateBuilder().setText(message).putAllVariables(variables);
    }
    if (!card.isEmpty()) {
      request.setCardId(names().card(card.get(0), card.get(1)).getId());
    }
    if (!record.isEmpty()) {
      TableRecord about = gridNames().record(gridNames().table(record.get(0)), record.get(1));
      request.setTableId(about.getTableId()).setRecordId(about.getId());
    }
    for (Path file : files) {
      try {
        request.addUploadTokens(wire().sessions().uploadFile(file).getUploadToken());
      } catch (UncheckedIOException failure) {
        throw CommandException.withFile(file, requireNonNull(failure.getCause()));
      }
    }
    Session session = wire().sessions().open(request.build()).getSession();
    SessionView view = new SessionView(invocation);
    if (noWait) {
      output.result(session, session.getId());
    } else {
      view.await(session);
    }
  }
}
