package dev.boardwire.admin.support;

import static java.util.Objects.requireNonNull;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.TerminalText;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that says where a downloaded file goes, and the saving of it there. */
public final class DownloadTarget {
  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Where, in place of any file there. Default: a new file here, of its name.")
  @Nullable Path given;

  /** Saves a file under its name once all of it has been written, and returns where. */
  public Path save(String name, Consumer<OutputStream> download) {
    Path target = given != null ? given : Path.of(safeName(name));
    if (Files.isDirectory(target)
        || (given == null && Files.exists(target, LinkOption.NOFOLLOW_LINKS))) {
      throw new CommandException(target + " exists already", "Name a file with --output.");
    }
    try {
      // A device, a pipe or a link is written through, since it must not be replaced.
      boolean isSpecial =
          Files.isSymbolicLink(target) || (Files.exists(target) && !Files.isRegularFile(target));
      write(
          download,
          isSpecial ? target : target.resolveSibling("." + UUID.randomUUID() + ".part"),
          target);
    } catch (IOException failure) {
      throw CommandException.withFile(target, failure);
    } catch (UncheckedIOException failure) {
      throw CommandException.withFile(target, requireNonNull(failure.getCause()));
    }
    return target;
  }

  /** The name is another user's text, which must not choose a folder or a hidden file. */
  private static String safeName(String given) {
    String name = TerminalText.clean(given).replaceAll("[/\\\\]|^[.-]", "_");
    String stem = name.replaceFirst("\\.\\w{1,10}$", "");
    return TerminalText.cut(stem, 100) + name.substring(stem.length());
  }

  private static void write(Consumer<OutputStream> download, Path part, Path target)
      throws IOException {
    try {
      try (OutputStream file = Files.newOutputStream(part)) {
        download.accept(file);
      }
      Files.move(part, target, StandardCopyOption.REPLACE_EXISTING);
    } finally {
      if (!part.equals(target)) {
        Files.deleteIfExists(part);
      }
    }
  }
}
