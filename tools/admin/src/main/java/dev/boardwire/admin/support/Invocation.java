package dev.boardwire.admin.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Console;
import dev.boardwire.admin.output.LocalTimes;
import dev.boardwire.admin.output.Output;
import dev.boardwire.admin.output.Terminal;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.LocalServer;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The state of one run of the tool: its console, environment and connection. It connects when a
 * command first needs the server.
 */
public final class Invocation implements AutoCloseable {
  /** Long enough for a hiccup, and short enough for someone who has forgotten to start a server. */
  private static final Duration RETRY_WINDOW = Duration.ofSeconds(3);

  private static final int MAX_TEXT_BYTES = 1024 * 1024;

  private final Console console;
  private final Map<String, String> environment;
  private final Output output;
  private @Nullable Boardwire wire;
  private @Nullable BufferedReader lines;
  private @Nullable ZoneId zone;
  private String overrideReason = "";

  public Invocation(Console console, Map<String, String> environment) {
    this.console = console;
    this.environment = environment;
    output = new Output(console, environment);
  }

  /** Returns another on the same screen and server, which acts with a token. */
  public Invocation withToken(String token) {
    Map<String, String> variables = new HashMap<>(environment);
    variables.put("BOARDWIRE_TOKEN", token);
    return new Invocation(console, variables);
  }

  public Output output() {
    return output;
  }

  public NameResolver names() {
    return new NameResolver(wire());
  }

  public synchronized void setZone(ZoneId zone) {
    this.zone = zone;
  }

  /** Returns the zone in which days and times are read and printed. */
  public synchronized ZoneId zone() {
    if (zone == null) {
      zone = TimeZoneOption.preferredBy(wire());
    }
    return zone;
  }

  public LocalTimes times() {
    return new LocalTimes(this::zone);
  }

  public synchronized void setOverrideReason(String reason) {
    overrideReason = reason;
  }

  public InputStream in() {
    return console.in();
  }

  public SignInFile signInFile() {
    LocalServer local = new LocalServer(environment);
    String url = environment.getOrDefault("BOARDWIRE_URL", "").strip();
    return new SignInFile(local.folder(), url.isEmpty() || local.isAt(url) ? "" : url);
  }

  public boolean hasTokenVariable() {
    return !environment.getOrDefault("BOARDWIRE_TOKEN", "").isBlank();
  }

  public Map<String, String> environment() {
    return environment;
  }

  public synchronized Boardwire wire() {
    if (wire == null) {
      LocalServer local = new LocalServer(environment);
      if (environment.getOrDefault("BOARDWIRE_URL", "").isBlank() && local.url().isEmpty()) {
        throw new CommandException(
            "No server has run on " + local.folder(),
            "Start one with \"boardwire serve\", or set BOARDWIRE_URL and BOARDWIRE_TOKEN.");
      }
      Boardwire.Builder options = Boardwire.builder().retryFor(RETRY_WINDOW);
      try {
        options.environment(environment);
        if (!hasTokenVariable() && signInFile().exists()) {
          options.signIn(signInFile());
        }
        wire = options.build();
      } catch (IllegalArgumentException | UncheckedIOException wrong) {
        throw new CommandException(
            String.valueOf(wrong.getMessage()),
            "Check BOARDWIRE_URL, BOARDWIRE_TOKEN and BOARDWIRE_CA.");
      }
    }
    return overrideReason.isEmpty() ? wire : wire.overriding(overrideReason);
  }

  /** Returns the text of a file, or for "-" that of standard input. */
  public String fileOrInput(Path file, int maxBytes) {
    return file.toString().equals("-")
        ? TextFiles.read("Standard input", in(), maxBytes)
        : TextFiles.read(file, maxBytes);
  }

  /** Returns an argument, or for "-" all of standard input without its last line break. */
  public String textOrInput(String argument) {
    return argument.equals("-")
        ? TextFiles.read("Standard input", in(), MAX_TEXT_BYTES).replaceFirst("\n\\z", "")
        : argument;
  }

  /**
   * Asks at the terminal without echo, or else reads a line. It is never an argument, as `ps` shows
   * those.
   */
  public String readPassword(String prompt) {
    if (lines == null) {
      lines = new BufferedReader(new InputStreamReader(console.in(), UTF_8));
    }
    try {
      String password =
          console.inIsTerminal()
              ? Terminal.readHidden(prompt, lines, console.err())
              : lines.readLine();
      if (password == null) {
        throw new CommandException(
            prompt + " was not given",
            "Type it when asked, or send it as a line on standard input.");
      }
      return password;
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  @Override
  public void close() {
    console.out().flush();
    console.err().flush();
    if (wire != null) {
      wire.close();
    }
  }
}
