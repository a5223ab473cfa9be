package dev.boardwire.server.app;

import dev.boardwire.server.app.settings.SettingDefinitions;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.v1.DataFolders;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Formatter;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** The commands that run where the database is: {@code serve} and {@code restore}. */
public final class Main {
  // Held, since the logging library forgets the level of a logger that nobody refers to.
  private static final java.util.logging.Logger JAVA_LOG = java.util.logging.Logger.getLogger("");
  private static final java.util.logging.Logger GRPC_LOG =
      java.util.logging.Logger.getLogger("io.grpc");

  private Main() {}

  /** The first argument is the command. */
  public static void main(String[] arguments) throws InterruptedException {
    List<String> flags = new ArrayList<>(List.of(arguments));
    boolean isRestore = !flags.isEmpty() && flags.remove(0).equals("restore");
    if (flags.contains("--help") || flags.contains("-h")) {
      System.out.print(isRestore ? RestoreCommand.HELP : SettingDefinitions.help());
    } else if (isRestore) {
      restore(flags);
    } else {
      serve(settingsFrom(flags));
    }
  }

  private static Settings settingsFrom(List<String> flags) {
    Settings settings = orExit(2, () -> Settings.read(flags, System.getenv()));
    System.setProperty(
        "logback.configurationFile",
        System.getProperty("logback.configurationFile", "boardwire-logback.xml"));
    System.setProperty("boardwire.log-level", settings.logLevel());
    System.setProperty("boardwire.log-format", settings.logFormat());
    // gRPC logs a stack trace for each oversized or broken request, which the client is told of.
    GRPC_LOG.setLevel(java.util.logging.Level.SEVERE);
    JAVA_LOG.setLevel(java.util.logging.Level.WARNING);
    org.slf4j.bridge.SLF4JBridgeHandler.removeHandlersForRootLogger();
    org.slf4j.bridge.SLF4JBridgeHandler.install();
    return settings;
  }

  private static void restore(List<String> flags) {
    boolean onlyChecks = flags.remove("--check");
    RestoreCommand.KeyOptions keys = orExit(2, () -> RestoreCommand.KeyOptions.take(flags));
    Path file = orExit(2, () -> RestoreCommand.takeFile(flags));
    Settings settings = settingsFrom(flags);
    System.out.print(
        orExit(
            1,
            () ->
                onlyChecks
                    ? RestoreCommand.check(file, keys, settings)
                    : RestoreCommand.run(file, keys, settings, Clock.systemUTC())));
  }

  private static void serve(Settings settings) throws InterruptedException {
    // Registered first, so that a stop during the start waits for it, and then stops the database.
    CompletableFuture<Optional<Node>> started = new CompletableFuture<>();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> started.join().ifPresent(Node::close)));
    Node node =
        orExit(
            1,
            () -> {
              try {
                started.complete(Optional.of(Node.start(settings, Clock.systemUTC())));
                return started.join().orElseThrow();
              } finally {
                started.complete(Optional.empty());
              }
            });
    System.out.print(greeting(settings, node));
    Thread.currentThread().join();
  }

  /**
   * Returns the start-up message as one text, so that whoever waits for its first line finds the
   * rest.
   */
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

  private static <T> T orExit(int status, Supplier<T> work) {
    try {
      return work.get();
    } catch (StartupException failure) {
      String.valueOf(failure.getMessage())
          .lines()
          .forEach(line -> System.err.println("boardwire: " + line));
      System.exit(status);
      throw failure;
    }
  }
}
