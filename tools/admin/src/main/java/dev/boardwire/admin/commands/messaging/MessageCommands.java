package dev.boardwire.admin.commands.messaging;

import com.google.protobuf.Timestamp;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.BrokerStatus;
import dev.boardwire.v1.DeleteCursorRequest;
import dev.boardwire.v1.DeleteCursorResponse;
import dev.boardwire.v1.GetGatewayStatusResponse;
import dev.boardwire.v1.ListCursorsRequest;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.ReplayMessagesResponse;
import dev.boardwire.v1.SkipMessagesRequest;
import dev.boardwire.v1.StoredMessage;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for the log of messages. */
@Command(
    description = "List and replay stored messages, and see which were refused.",
    footer = {
      "",
      "Examples:",
      "  boardwire messages list 'orders.>' --since 2h",
      "  boardwire messages replay orders.paid --since 2027-01-31T09:00"
    })
public final class MessageCommands extends BaseCommand {
  public MessageCommands(Invocation invocation) {
    super(invocation);
  }

  /** Which messages are meant. */
  static final class Filters {
    @Parameters(
        paramLabel = "TOPIC",
        description = "* stands for a word, and a last > for the rest.")
    List<String> topics = new ArrayList<>();

    @Option(
        names = "--since",
        paramLabel = "TIME",
        description = "From this time on: 2027-01-31T17:00, or 2h for so long ago.")
    @Nullable Timestamp since;

    @Option(names = "--until", paramLabel = "TIME", description = "Before this time.")
    @Nullable Timestamp until;

    @Option(names = "--after", paramLabel = "POSITION", description = "After this position.")
    long after;

    @Option(names = "--through", paramLabel = "POSITION", description = "Up to this position.")
    @Nullable Long through;

    MessageFilter toFilter() {
      MessageFilter.Builder filter =
          MessageFilter.newBuilder().addAllTopics(topics).setAfterPosition(after);
      Optional.ofNullable(since).ifPresent(filter::setStartTime);
      Optional.ofNullable(until).ifPresent(filter::setEndTime);
      Optional.ofNullable(through).ifPresent(filter::setThroughPosition);
      return filter.build();
    }
  }

  @Command(name = "list", description = "List stored messages, oldest first.")
  void list(
      @Mixin Filters filters,
      @Option(
              names = "--limit",
              paramLabel = "N",
              defaultValue = "1000",
              description = "At most this many. Default: 1000.")
          int limit) {
    if (limit < 1) {
      throw CommandException.wrongUsage("--limit must be at least 1");
    }
    List<StoredMessage> found =
        wire().messages().list(filters.toFilter()).stream().limit(limit + 1L).toList();
    output.list(
        found.subList(0, Math.min(limit, found.size())),
        "POSITION, STORED, BY, TOPIC, MESSAGE",
        message ->
            List.of(
                message.getPosition(),
                times.of(message.getCreateTime()),
                message.getReplayOf() > 0
                    ? "replay of " + message.getReplayOf()
                    : Formats.of(message.getWayIn()),
                message.getTopic(),
                TerminalText.cut(message.getJson(), 100)));
    if (found.size() > limit) {
      output.note("There are more. Add: --after " + found.get(limit - 1).getPosition());
    }
  }

  @Command(
      name = "replay",
      description = "Publish stored messages again, to NATS and to subscribers.")
  void replay(@Mixin Filters filters) {
    if (filters.topics.isEmpty()) {
      throw CommandException.wrongUsage("Say which topics to replay, or '>' for all");
    }
    long count = wire().messages().replay(filters.toFilter());
    output.result(
        ReplayMessagesResponse.newBuilder().setCount((int) count).build(),
        "Published " + count + " again");
  }

  @Command(name = "dead", description = "List the messages that were refused, and why.")
  void dead() {
    output.list(
        wire().messages().listDeadLetters(),
        "REFUSED, BY, MESSAGE, REASON",
        letter ->
            List.of(
                times.of(letter.getCreateTime()),
                Formats.of(letter.getWayIn()),
                TerminalText.cut(letter.getContent(), 40),
                letter.getReason()));
  }

  @Command(
      name = "status",
      description = "Show how far the log has come, and how far behind the brokers are.")
  void status() {
    GetGatewayStatusResponse status = wire().messages().status();
    output.result(
        status,
        status.getPosition() == 0
            ? "No message has been stored"
            : "The newest message is at position " + status.getPosition());
    if (!output.isJson()) {
      output.field("Prefix", status.getSubjectPrefix());
      output.field(
          "Brokers",
          Formats.flag(
              status.getBrokersCount() == 0,
              "none: set BOARDWIRE_NATS_URL or BOARDWIRE_REDIS_URL for the server"));
      for (BrokerStatus broker : status.getBrokersList()) {
        output.field(
            broker.getName(),
            Formats.list(
                broker.getConnected() ? "connected" : "down",
                broker.getLag() == 0 ? "has all" : broker.getLag() + " behind",
                broker.getFailure()));
      }
    }
  }

  @Command(
      name = "skip",
      description = "Give up on relaying messages that a broker refuses. They stay in the log.")
  void skip(
      @Parameters(paramLabel = "BROKER", description = "nats or redis.") String broker,
      @Parameters(paramLabel = "POSITION", description = "The last message to skip.")
          long position) {
    output.result(
        wire()
            .messages()
            .skip(
                SkipMessagesRequest.newBuilder()
                    .setBroker(broker)
                    .setThroughPosition(position)
                    .build()),
        "Messages go on to " + broker + " after position " + position);
  }

  @Command(name = "cursors", description = "List your subscriptions' cursors.")
  void cursors() {
    output.list(
        wire().messages().listCursors(ListCursorsRequest.getDefaultInstance()).getCursorsList(),
        "NAME, POSITION",
        cursor -> List.of(cursor.getName(), cursor.getPosition()));
  }

  @Command(name = "forget", description = "Delete one of your cursors.")
  void forget(@Parameters(paramLabel = "CURSOR", description = "Its name.") String name) {
    DeleteCursorResponse response =
        wire().messages().deleteCursor(DeleteCursorRequest.newBuilder().setName(name).build());
    if (!response.getExisted()) {
      throw new CommandException(
          "You have no cursor " + TerminalText.quote(name), "See: boardwire messages cursors");
    }
    output.result(response, "Deleted the cursor " + name);
  }
}
