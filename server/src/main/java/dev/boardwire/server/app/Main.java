package dev.boardwire.server.app;

import dev.boardwire.server.platform.StartupException;
import dev.boardwire.v1.DataFolders;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Formatter;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The {@code boardwire serve} command. */
public final class Main {
  // Held, since the logging library forgets the level of a logger that nobody refers to.
  private static final java.util.logging.Logger GRPC_LOG =
      java.util.logging.Logger.getLogger("io.grpc");

  private Main() {}

  public static void main(String[] arguments) throws InterruptedException {
    List<String> flags = List.of(arguments);
    if (flags.contains("--help") || flags.contains("-h")) {
      System.out.print(Settings.help());
      return;
    }
    Settings settings;
    try {
      settings = Settings.read(flags, System.getenv());
    } catch (StartupException wrongUsage) {
      exit(2, wrongUsage);
      return;
    }
    System.setProperty(
        "logback.configurationFile",
        System.getProperty("logback.configurationFile", "boardwire-logback.xml"));
    System.setProperty("boardwire.log-level", settings.logLevel());
    // gRPC logs a stack trace for each oversized or broken request, which the client is told of.
    GRPC_LOG.setLevel(java.util.logging.Level.SEVERE);
    serve(settings);
  }

  private static void serve(Settings settings) throws InterruptedException {
    // Registered first, so that a stop during the start waits for it, and then stops the database.
    CompletableFuture<Optional<Node>> started = new CompletableFuture<>();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> started.join().ifPresent(Node::close)));
    try {
      Node node = Node.start(settings, Clock.systemUTC());
      started.complete(Optional.of(node));
      System.out.print(greeting(settings, node));
    } catch (StartupException failure) {
      started.complete(Optional.empty());
      exit(1, failure);
    } finally {
      started.complete(Optional.empty());
    }
    Thread.currentThread().join();
  }

  /** One text, so that whoever waits for its first line finds the rest. */
  private static String greeting(Settings settings, Node node) {
    Formatter text = new Formatter();
    String command = System.getProperty("boardwire.command", "boardwire");
    Path folder = settings.dataFolder();
    text.format("Boardwire is ready: gRPC at %s, HTTP at %s%n", node.grpcUrl(), node.httpUrl());
    text.format(
        "Database: %s. Files: %s%n%n",
        settings.database().map(Object::toString).orElse("embedded"), folder);
    if (!Files.exists(folder.resolve(DataFolders.ADMIN_TOKEN))) {
      text.format("This folder has no admin-token, since the database was set up from another.%n");
      text.format(
          "Set BOARDWIRE_TOKEN to a token that you have, or start once with --new-admin-token.%n");
      return text.toString();
    }
    text.format("Try this, in another terminal:%n");
    if (!folder.equals(DataFolders.usual(System.getenv()).toAbsolutePath().normalize())) {
      text.format("  export BOARDWIRE_DATA='%s'%n", folder.toString().replace("'", "'\\''"));
    }
    text.format("  %s card add Roadmap Now \"Try Boardwire\"%n", command);
    text.format("  %s board show Roadmap --watch%n", command);
    text.format("  %s ask me \"Does it work?\" --choice yes --choice no%n", command);
    text.format("  %s board import trello-export.json%n", command);
    return text.toString();
  }

  private static void exit(int status, StartupException failure) {
    String.valueOf(failure.getMessage())
        .lines()
        .forEach(line -> System.err.println("boardwire: " + line));
    System.exit(status);
  }
}
