package dev.boardwire.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a command reads and writes.
 *
 * @param measure returns the terminal's size, if there is a terminal
 */
record Screen(
    InputStream in,
    PrintWriter out,
    PrintWriter err,
    boolean outIsTerminal,
    boolean errIsTerminal,
    Supplier<Optional<Size>> measure) {
  record Size(int columns, int rows) {}

  /** Java cannot tell which of its streams are terminals, so the launcher says. */
  static Screen ofProcess() {
    return new Screen(
        System.in,
        writer(FileDescriptor.out),
        writer(FileDescriptor.err),
        Boolean.getBoolean("boardwire.stdout-is-terminal"),
        Boolean.getBoolean("boardwire.stderr-is-terminal"),
        Screen::askTerminal);
  }

  private static PrintWriter writer(FileDescriptor descriptor) {
    return new PrintWriter(
        new java.io.BufferedWriter(
            new OutputStreamWriter(new FileOutputStream(descriptor), UTF_8)));
  }

  private static Optional<Size> askTerminal() {
    try {
      Process stty = new ProcessBuilder("stty", "size").redirectInput(new File("/dev/tty")).start();
      Matcher size =
          Pattern.compile("([1-9][0-9]{0,3}) ([1-9][0-9]{0,3})\\s*")
              .matcher(new String(stty.getInputStream().readAllBytes(), UTF_8));
      return size.matches()
          ? Optional.of(new Size(Integer.parseInt(size.group(2)), Integer.parseInt(size.group(1))))
          : Optional.empty();
    } catch (IOException noTerminal) {
      return Optional.empty();
    }
  }
}
