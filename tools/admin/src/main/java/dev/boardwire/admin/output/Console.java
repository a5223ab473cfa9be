package dev.boardwire.admin.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The streams that a command reads and writes.
 *
 * @param measure returns the terminal's size, if there is a terminal
 */
public record Console(
    InputStream in,
    PrintWriter out,
    PrintWriter err,
    boolean inIsTerminal,
    boolean outIsTerminal,
    boolean errIsTerminal,
    Supplier<Optional<Size>> measure) {
  public record Size(int columns, int rows) {}

  /** Java cannot tell which of its streams are terminals, so the launcher says. */
  public static Console ofProcess() {
    return new Console(
        System.in,
        writer(FileDescriptor.out),
        writer(FileDescriptor.err),
        Boolean.getBoolean("boardwire.stdin-is-terminal"),
        Boolean.getBoolean("boardwire.stdout-is-terminal"),
        Boolean.getBoolean("boardwire.stderr-is-terminal"),
        Terminal::size);
  }

  private static PrintWriter writer(FileDescriptor descriptor) {
    return new PrintWriter(
        new BufferedWriter(new OutputStreamWriter(new FileOutputStream(descriptor), UTF_8)));
  }
}
