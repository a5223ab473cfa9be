package dev.boardwire.admin.commands.messaging;

import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.SubscribeRequest;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Prints messages. */
@Command(
    description = "Print messages as they arrive, one on each line, until interrupted.",
    footer = {
      "",
      "With --json, each has its position, id and time too, and is the string \"json\".",
      "",
      "Examples:",
      "  boardwire subscribe 'orders.>'",
      "  boardwire subscribe 'orders.*' --cursor billing"
    })
public final class SubscribeCommand extends BaseCommand implements Runnable {
  @Parameters(
      paramLabel = "TOPIC",
      description =
          "* stands for a word, and a last > for the rest. Default: all that you may read.")
  List<String> topics = new ArrayList<>();

  @Option(
      names = "--after",
      paramLabel = "POSITION",
      description = "Start after this position, or with 0 at the oldest. Default: now.")
  @Nullable Long after;

  @Option(
      names = "--cursor",
      paramLabel = "NAME",
      description = "Keep your place on the server, and go on from there if it has one.")
  String cursor = "";

  @Mixin StreamPrinter.Limit limit = new StreamPrinter.Limit();

  public SubscribeCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    SubscribeRequest.Builder request =
        SubscribeRequest.newBuilder().addAllTopics(topics).setCursor(cursor);
    if (after != null && after == 0) {
      request.setFromOldest(true);
    } else if (after != null) {
      request.setAfterPosition(after);
    }
    StreamPrinter.<StoredMessage>print(
        output,
        limit,
        message -> output.isJson() ? JsonOutput.write(JsonOutput.of(message)) : message.getJson(),
        listener -> wire().messages().subscribe(request.build(), listener));
  }
}
