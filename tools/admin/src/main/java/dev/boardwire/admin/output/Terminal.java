package dev.boardwire.admin.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The user's terminal. Java's own console is missing whenever the output is redirected. */
public final class Terminal {
  private Terminal() {}

  static Optional<Console.Size> size() {
    Matcher size = Pattern.compile("([1-9][0-9]{0,3}) ([1-9][0-9]{0,3})\\s*").matcher(stty("size"));
    return size.matches()
        ? Optional.of(
            new Console.Size(Integer.parseInt(size.group(2)), Integer.parseInt(size.group(1))))
        : Optional.empty();
  }

  /** Asks for a line, which is not shown as it is typed. */
  public static @Nullable String readHidden(String prompt, BufferedReader in, PrintWriter err)
      throws IOException {
    // Ctrl-C must not leave the terminal blind.
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stty("echo")));
    stty("-echo");
    try {
      err.print(prompt + ": ");
      err.flush();
      return in.readLine();
    } finally {
      stty("echo");
      err.println();
    }
  }

  @CanIgnoreReturnValue
  private static String stty(String argument) {
    try {
      Process stty =
          new ProcessBuilder("stty", argument).redirectInput(new File("/dev/tty")).start();
      return new String(stty.getInputStream().readAllBytes(), UTF_8);
    } catch (IOException noTerminal) {
      return "";
    }
  }
}
