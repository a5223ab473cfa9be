package dev.boardwire.admin.commands.messaging;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.Output;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.ItemListener;
import dev.boardwire.client.Subscription;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import picocli.CommandLine.Option;

/** Prints what a subscription brings, until it is interrupted, unread or has printed enough. */
final class StreamPrinter<T> implements ItemListener<T> {
  /** The option that ends it. */
  static final class Limit {
    @Option(names = "--count", paramLabel = "N", description = "Stop after this many.")
    long count = Long.MAX_VALUE;
  }

  private final Output output;
  private final Function<T, String> toJson;
  private final CompletableFuture<Subscription> opened = new CompletableFuture<>();
  private long left;

  private StreamPrinter(Output output, long count, Function<T, String> toJson) {
    this.output = output;
    this.toJson = toJson;
    left = count;
  }

  static <T> void print(
      Output output,
      Limit limit,
      Function<T, String> toJson,
      Function<ItemListener<T>, Subscription> subscribe) {
    if (limit.count < 1) {
      throw CommandException.wrongUsage("--count must be at least 1");
    }
    output.setEndless();
    StreamPrinter<T> following = new StreamPrinter<>(output, limit.count, toJson);
    try (Subscription subscription = subscribe.apply(following)) {
      following.opened.complete(subscription);
      // So that Ctrl-C stores the cursor too.
      Thread closing = new Thread(subscription::close);
      Runtime.getRuntime().addShutdownHook(closing);
      subscription.awaitEnd();
    } catch (ReaderGone gone) {
      // As when its output goes to head. The cursor stays before what could not be printed.
    }
  }

  @Override
  public void onNext(T item) {
    output.raw(JsonOutput.onOneLine(toJson.apply(item)) + "\n");
    if (!output.flush()) {
      throw new ReaderGone();
    }
    if (--left == 0) {
      opened.join().close();
    }
  }

  @Override
  public void onDisconnect(BoardwireException cause) {
    output.note(cause.getMessage() + ". Trying again…");
  }

  private static final class ReaderGone extends RuntimeException {
    private static final long serialVersionUID = 1;
  }
}
