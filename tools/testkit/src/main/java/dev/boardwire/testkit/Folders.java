package dev.boardwire.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Temporary folders. */
final class Folders {
  private Folders() {}

  static Path create() {
    try {
      return Files.createTempDirectory("boardwire-test");
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }
}
