package dev.boardwire.server.app;

import dev.boardwire.server.platform.PrivateFiles;
import dev.boardwire.server.platform.StartupException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A node's private folder, which it has to itself while it runs. */
final class DataFolder implements AutoCloseable {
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
              .formatted(folder, exception.getClass().getSimpleName()),
          exception);
    }
  }

  private static boolean tryLock(FileChannel lock) throws IOException {
    try {
      return lock.tryLock() != null;
    } catch (OverlappingFileLockException heldInThisProcess) {
      return false;
    }
  }

  Path postgres() {
    return folder.resolve("postgres");
  }

  Path uploads() {
    return folder.resolve("uploads");
  }

  /** Writes one of the files by which clients on this machine find the server and sign in. */
  void publish(String name, String content) {
    try {
      PrivateFiles.write(folder.resolve(name), content + "\n");
    } catch (IOException exception) {
      throw new StartupException(
          folder.resolve(name) + " cannot be written: " + exception, exception);
    }
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
