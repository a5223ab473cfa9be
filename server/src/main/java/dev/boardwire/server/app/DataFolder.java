package dev.boardwire.server.app;

import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.platform.PrivateFiles;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.database.DatabaseAddress;
import dev.boardwire.server.platform.database.LocalPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A node's private folder, which it has to itself while it runs. */
final class DataFolder implements AutoCloseable {
  private static final String RESTORED = "just-restored";

  private final Path folder;
  private final FileChannel lock;

  private DataFolder(Path folder, FileChannel lock) {
    this.folder = folder;
    this.lock = lock;
  }

  /** The lock is the operating system's, so it ends with the process however that ends. */
  static DataFolder open(Path folder) {
    try {
      PrivateFiles.createFolder(folder);
      FileChannel lock =
          FileChannel.open(
              folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (!tryLock(lock)) {
        lock.close();
        throw new StartupException(
            "Another Boardwire server is running on "
                + folder
                + ". Stop it, or set BOARDWIRE_DATA to another folder.");
      }
      DataFolder opened = new DataFolder(folder, lock);
      PrivateFiles.deleteFolder(opened.uploads());
      PrivateFiles.createFolder(opened.uploads());
      return opened;
    } catch (IOException exception) {
      throw new StartupException(
          "The data folder %s cannot be written (%s). Set BOARDWIRE_DATA to one that can."
              .formatted(folder, causeOf(exception)),
          exception);
    }
  }

  /**
   * Returns the cause of a file's failure in words, since for the commonest Java gives only the
   * file's name.
   */
  static String causeOf(IOException failure) {
    if (failure instanceof AccessDeniedException) {
      return "Permission denied";
    } else if (failure instanceof FileAlreadyExistsException) {
      return "A file is in the way";
    } else if (failure instanceof NoSuchFileException) {
      return "No such file or directory";
    } else if (failure instanceof FileSystemException ofFile && ofFile.getReason() != null) {
      return ofFile.getReason();
    }
    return String.valueOf(failure.getMessage());
  }

  private static boolean tryLock(FileChannel lock) throws IOException {
    try {
      return lock.tryLock() != null;
    } catch (OverlappingFileLockException heldInThisProcess) {
      return false;
    }
  }

  /** Returns the outside database if there is one, and otherwise starts the one in this folder. */
  DatabaseAddress database(Settings settings, Lifecycle lifecycle) {
    return settings
        .database()
        .orElseGet(
            () ->
                DatabaseAddress.parse(
                    lifecycle
                        .add(LocalPostgres.start(folder.resolve("postgres")))
                        .url("postgres")));
  }

  /**
   * Marks the folder as just restored, so that the next start issues an admin token, which no
   * backup holds.
   */
  void markRestored() {
    publish(RESTORED, "");
  }

  boolean isJustRestored() {
    return Files.exists(folder.resolve(RESTORED));
  }

  void clearRestored() {
    try {
      Files.deleteIfExists(folder.resolve(RESTORED));
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  Path uploads() {
    return folder.resolve("uploads");
  }

  /** Adds a line to a private file, unless it is there, and keeps the file's other lines. */
  void addLine(String name, String line) {
    Path file = folder.resolve(name);
    try {
      String before = Files.exists(file) ? Files.readString(file) : "";
      if (before.lines().noneMatch(line::equals)) {
        publish(name, (before.strip() + "\n" + line).strip());
      }
    } catch (IOException exception) {
      throw new StartupException(file + " cannot be read: " + causeOf(exception), exception);
    }
  }

  /** Writes one of the files by which clients on this machine find the server and sign in. */
  void publish(String name, String content) {
    try {
      PrivateFiles.write(folder.resolve(name), content + "\n");
    } catch (IOException exception) {
      throw new StartupException(
          folder.resolve(name) + " cannot be written: " + causeOf(exception), exception);
    }
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
