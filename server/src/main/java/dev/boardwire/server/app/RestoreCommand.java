package dev.boardwire.server.app;

import dev.boardwire.server.backup.Restore;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.Times;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;

/** The {@code boardwire restore} command. */
public final class RestoreCommand {
  static final String HELP =
      """
      Usage: boardwire restore FILE [OPTION]...
      Fills an empty database from a backup. No server may be running on it.

        --check                   Only checks that the file is whole, and can be restored.
        --data FOLDER             A new data folder. Default: $BOARDWIRE_DATA, or your data folder.
        --database-url URL        An empty outside database. Default: the embedded one.

      Deliveries stay paused until you run: boardwire deliveries resume
      """;

  private RestoreCommand() {}

  /** Takes the file out of the arguments. Every option that is left has a value. */
  static Path takeFile(List<String> arguments) {
    for (int index = 0;
        index < arguments.size();
        index += arguments.get(index).contains("=") ? 1 : 2) {
      if (!arguments.get(index).startsWith("--")) {
        return Path.of(arguments.remove(index));
      }
    }
    throw new StartupException("Name the backup to restore. See: boardwire restore --help");
  }

  /** Returns what to tell the operator. */
  static String check(Path file) {
    try (Restore restore = Restore.check(file)) {
      return "%s is whole. It was taken at %s.%n".formatted(file, timeOf(restore));
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  /** Returns what to tell the operator. */
  public static String run(Path file, Settings settings, Clock clock) {
    Closer closer = new Closer();
    // The embedded database must not outlive a restore that is interrupted.
    Runtime.getRuntime().addShutdownHook(new Thread(closer::closeAll));
    try {
      Restore restore = closer.add(Restore.check(file));
      DataFolder folder = closer.add(DataFolder.open(settings.dataFolder()));
      long rows = restore.into(folder.database(settings, closer), clock);
      folder.markRestored();
      return """
          Restored %,d rows, as they were at %s.
          Start a server with the same settings%s.
          Deliveries are paused. When this copy may send, run: boardwire deliveries resume
          """
          .formatted(
              rows,
              timeOf(restore),
              restore.header().getKeysAreEncrypted()
                  ? ", and the BOARDWIRE_SECRET that the original had"
                  : "");
    } finally {
      closer.closeAll();
    }
  }

  private static Instant timeOf(Restore restore) {
    return Times.toInstant(restore.header().getCreateTime()).truncatedTo(ChronoUnit.SECONDS);
  }
}
