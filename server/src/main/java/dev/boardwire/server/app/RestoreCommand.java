package dev.boardwire.server.app;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.operations.backup.BackupRestorer;
import dev.boardwire.server.operations.backup.RestoredKeys;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.secrets.BackupKey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;

/** The {@code boardwire restore} command. */
public final class RestoreCommand {
  static final String HELP =
      """
      Usage: boardwire restore FILE [OPTION]...
      Fills an empty database from a backup. No server may be running on it.

        --check                   Only checks that the file is whole, and can be restored.
        --keys FILE               The original's backup-key. Default: the one in the data folder.
        --new-keys                Makes new keys, for when the original's BOARDWIRE_SECRET is lost.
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

  /** Which keys the restored server is to have: those that a file opens, or new ones. */
  public record KeyOptions(Optional<Path> file, boolean wantsNew) {
    public static final KeyOptions DEFAULT = new KeyOptions(Optional.empty(), false);

    /** Removes the key options from the arguments, and returns them. */
    static KeyOptions take(List<String> arguments) {
      boolean wantsNew = arguments.remove("--new-keys");
      for (int index = 0; index < arguments.size(); index++) {
        String argument = arguments.get(index);
        if (argument.equals("--keys") || argument.startsWith("--keys=")) {
          arguments.remove(index);
          if (wantsNew || (argument.equals("--keys") && index == arguments.size())) {
            throw new StartupException(
                wantsNew ? "Give either --keys or --new-keys." : "--keys needs a file.");
          }
          return new KeyOptions(
              Optional.of(
                  Path.of(
                      argument.equals("--keys")
                          ? arguments.remove(index)
                          : argument.substring("--keys=".length()))),
              false);
        }
      }
      return new KeyOptions(Optional.empty(), wantsNew);
    }
  }

  /** Returns what to tell the operator. */
  static String check(Path file, KeyOptions options, Settings settings) {
    try (BackupRestorer restore = BackupRestorer.check(file)) {
      return "%s is whole. It was taken at %s.%n".formatted(file, timeOf(restore))
          + (keysOf(restore, options, settings).equals(RestoredKeys.NEW)
              ? "Without --keys and the original's backup-key, a restore makes new keys.\n"
              : "");
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  /** Returns what to tell the operator. */
  public static String run(Path file, KeyOptions options, Settings settings, Clock clock) {
    Lifecycle lifecycle = new Lifecycle();
    // The embedded database must not outlive a restore that is interrupted.
    Runtime.getRuntime().addShutdownHook(new Thread(lifecycle::closeAll));
    try {
      BackupRestorer restore = lifecycle.add(BackupRestorer.check(file));
      RestoredKeys keys = keysOf(restore, options, settings);
      DataFolder folder = lifecycle.add(DataFolder.open(settings.dataFolder()));
      BackupRestorer.RestoreResult result =
          restore.into(folder.database(settings, lifecycle), keys, clock);
      folder.markRestored();
      return """
          Restored %,d rows, as they were at %s.
          Start a server with the same settings%s.
          Deliveries are paused. When this copy may send, run: boardwire deliveries resume
          """
              .formatted(
                  result.rows(),
                  timeOf(restore),
                  restore.header().getKeysAreEncrypted() && !options.wantsNew()
                      ? ", and the BOARDWIRE_SECRET that the original had"
                      : "")
          + noteOn(keys, result);
    } finally {
      lifecycle.closeAll();
    }
  }

  private static RestoredKeys keysOf(
      BackupRestorer restore, KeyOptions options, Settings settings) {
    if (options.wantsNew()) {
      return RestoredKeys.NEW;
    }
    if (restore.header().getSealedKeys().isEmpty()) {
      return RestoredKeys.AMONG_THE_ROWS;
    }
    Path file = options.file().orElse(settings.dataFolder().resolve(BackupKey.FILE));
    if (options.file().isEmpty() && !Files.exists(file)) {
      return RestoredKeys.NEW;
    }
    try {
      return RestoredKeys.open(
              restore.header(), BackupKey.allIn(Files.readString(file, ISO_8859_1)))
          .orElseThrow(
              () ->
                  new StartupException(
                      file
                          + " is not the backup-key of the server that made this backup. Nothing was written. Give that one with --keys, or go on with --new-keys."));
    } catch (IOException exception) {
      throw new StartupException(
          file + " cannot be read: " + DataFolder.causeOf(exception), exception);
    }
  }

  private static String noteOn(RestoredKeys keys, BackupRestorer.RestoreResult result) {
    StringBuilder note = new StringBuilder();
    if (keys.equals(RestoredKeys.NEW)) {
      note.append(
          "New keys were made. API tokens and passwords work; reply links and codes that were sent do not.\n");
    }
    if (!result.missingCredentials().isEmpty()) {
      note.append("Enter the credentials of these again:\n");
      result.missingCredentials().forEach(owner -> note.append("  ").append(owner).append('\n'));
    }
    return note.toString();
  }

  private static Instant timeOf(BackupRestorer restore) {
    return Times.toInstant(restore.header().getCreateTime()).truncatedTo(ChronoUnit.SECONDS);
  }
}
