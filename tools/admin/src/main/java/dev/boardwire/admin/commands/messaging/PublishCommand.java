package dev.boardwire.admin.commands.messaging;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.TextLines;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.MessageClient;
import dev.boardwire.client.Publisher;
import dev.boardwire.v1.PublishRequest;
import dev.boardwire.v1.PublishResponse;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Publishes one message, or a file of them. */
@Command(
    description = "Publish a JSON message to a topic.",
    footer = {
      "",
      "Examples:",
      "  boardwire publish orders.paid '{\"total\": 42}'",
      "  boardwire publish '{\"topic\": \"orders.paid\", \"id\": \"order-7\", \"data\": {\"total\": 42}}'",
      "  boardwire publish --file orders.jsonl"
    })
public final class PublishCommand extends BaseCommand implements Callable<Integer> {
  private static final int MAX_LINE_LENGTH = 1024 * 1024;

  @Parameters(
      index = "0",
      arity = "0..1",
      paramLabel = "TOPIC",
      description =
          "The topic. With no DATA, the whole message, or - to read that from standard input.")
  @Nullable String first;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "DATA",
      description = "Any JSON, or - to read it from standard input.")
  @Nullable String data;

  @Option(
      names = "--id",
      paramLabel = "ID",
      description = "Its id, if it has none. Sending it again then stores it once.")
  String id = "";

  @Option(
      names = "--file",
      paramLabel = "FILE",
      description = "Send whole messages, one on each line, in order. - is standard input.")
  @Nullable Path file;

  private final AtomicInteger stored = new AtomicInteger();
  private final AtomicInteger duplicates = new AtomicInteger();
  private final AtomicInteger refused = new AtomicInteger();
  private final AtomicInteger firstUnanswered = new AtomicInteger(Integer.MAX_VALUE);

  public PublishCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public Integer call() {
    if (file != null && first == null && id.isEmpty()) {
      return publishAll(file);
    }
    if (first == null || file != null || (data == null && !first.matches("(?s)-|\\s*\\{.*"))) {
      throw CommandException.wrongUsage(
          "Give a topic and its data, or a whole message, or --file alone");
    }
    String json =
        data == null
            ? invocation.textOrInput(first)
            : MessageClient.messageOf(first, checked(invocation.textOrInput(data)));
    PublishResponse response =
        wire()
            .messages()
            .publish(PublishRequest.newBuilder().setRequestId(id).setJson(json).build());
    output.result(
        response,
        (response.getDuplicate() ? "Already stored as " : "Published ")
            + response.getId()
            + ", at position "
            + response.getPosition());
    return 0;
  }

  /** The server would name a place in the whole message, which the user has not seen. */
  private static String checked(String json) {
    if (!JsonOutput.isOneValue(json)) {
      throw new CommandException(
          "DATA is not JSON", "Text needs double quotes of its own: '\"like this\"'");
    }
    return json.strip();
  }

  private int publishAll(Path source) {
    boolean isInput = source.toString().equals("-");
    String name = isInput ? "Standard input" : source.toString();
    if (!isInput && Files.isRegularFile(source)) {
      checkLines(source);
    }
    try (InputStream input = isInput ? invocation.in() : Files.newInputStream(source);
        Publisher publisher = wire().messages().publisher()) {
      TextLines lines = new TextLines(input, MAX_LINE_LENGTH);
      for (TextLines.Line line = lines.next();
          line != null && firstUnanswered.get() == Integer.MAX_VALUE;
          line = lines.next()) {
        send(publisher, line);
      }
    } catch (IOException failure) {
      throw CommandException.withFile(source, failure);
    } catch (BoardwireException.Unavailable outage) {
      throw new CommandException(
          String.valueOf(outage.getMessage()),
          "%s was sent up to line %d. From there on, some may have been stored."
              .formatted(name, firstUnanswered.get()));
    }
    if (output.isJson()) {
      output.json(
          JsonOutput.object(
              "published", stored.get(), "duplicates", duplicates.get(), "refused", refused.get()));
    } else {
      output.line(
          Formats.list(
              "Published " + stored,
              Formats.flag(duplicates.get() > 0, duplicates + " already stored"),
              Formats.flag(refused.get() > 0, refused + " refused")));
    }
    return refused.get() == 0 ? 0 : 1;
  }

  /**
   * A file that is half sent cannot simply be mended and sent again, so it is read through first.
   */
  private static void checkLines(Path source) {
    try (InputStream input = Files.newInputStream(source)) {
      TextLines lines = new TextLines(input, MAX_LINE_LENGTH);
      for (TextLines.Line line = lines.next(); line != null; line = lines.next()) {
        String text = line.text();
        String fault =
            text.isBlank() || (text.strip().startsWith("{") && JsonOutput.isOneValue(text))
                ? line.fault()
                : "is not a JSON object";
        if (!fault.isEmpty()) {
          throw new CommandException(
              "Line %d of %s %s".formatted(line.number(), source, fault),
              "Nothing was published. Each line must be one whole message, or blank.");
        }
      }
    } catch (IOException failure) {
      throw CommandException.withFile(source, failure);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is counted.
  private void send(Publisher publisher, TextLines.Line line) {
    if (!line.fault().isEmpty()) {
      refuse(line.number(), line.fault());
    } else if (!line.text().isBlank()) {
      publisher
          .publish(line.text())
          .whenComplete(
              (response, failure) -> {
                if (failure == null) {
                  (response.getDuplicate() ? duplicates : stored).incrementAndGet();
                } else if (publisher.hasGivenUp()) {
                  firstUnanswered.accumulateAndGet(line.number(), Math::min);
                } else {
                  refuse(line.number(), String.valueOf(failure.getMessage()));
                }
              });
    }
  }

  private void refuse(int line, String cause) {
    refused.incrementAndGet();
    output.error("Line " + line + ": " + cause, "");
  }
}
