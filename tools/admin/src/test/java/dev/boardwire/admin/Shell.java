package dev.boardwire.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import dev.boardwire.admin.output.Console;
import dev.boardwire.testkit.TestServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.PipedWriter;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.Writer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Runs the tool in this JVM, as a shell with some variables would. */
public record Shell(Map<String, String> variables, String input, boolean isTerminal) {
  record Result(int status, String out, String err) {}

  /** A command that runs until its reader goes away, as when a pipe is closed. */
  public final class Running implements AutoCloseable {
    private final StringWriter printed = new StringWriter();
    private final CompletableFuture<Integer> status;
    private volatile boolean closed;

    Running(boolean closedAtOnce, String... arguments) {
      closed = closedAtOnce;
      Writer out =
          new Writer() {
            @Override
            public void write(char[] text, int offset, int length) throws IOException {
              if (closed) {
                throw new IOException("Broken pipe");
              }
              printed.write(text, offset, length);
            }

            @Override
            public void flush() {}

            @Override
            public void close() {}
          };
      status =
          CompletableFuture.supplyAsync(
              () -> Main.run(screen(out, out), variables, arguments),
              task -> new Thread(task).start());
    }

    public String printed() {
      return printed.toString();
    }

    public int awaitStatus() {
      return status.join();
    }

    @Override
    public void close() {
      closed = true;
    }
  }

  public static Shell of(TestServer server) {
    return new Shell(Map.of("BOARDWIRE_DATA", server.node().folder().toString()), "", false);
  }

  public Shell with(String name, String value) {
    Map<String, String> more = new HashMap<>(variables);
    more.put(name, value);
    return new Shell(more, input, isTerminal);
  }

  Shell typing(String text) {
    return new Shell(variables, text, isTerminal);
  }

  public Shell onATerminal() {
    return new Shell(variables, input, true);
  }

  private Console screen(Writer out, Writer err) {
    return new Console(
        new ByteArrayInputStream(input.getBytes(UTF_8)),
        new PrintWriter(out),
        new PrintWriter(err),
        false,
        isTerminal,
        isTerminal,
        () -> Optional.of(new Console.Size(80, 24)));
  }

  Result run(String... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    return new Result(
        Main.run(screen(out, err), variables, arguments), out.toString(), err.toString());
  }

  /** Runs a command whose standard output is closed. */
  Result runUnread(String... arguments) {
    // With no reader connected, it refuses every write.
    Writer out = new PipedWriter();
    StringWriter err = new StringWriter();
    return new Result(Main.run(screen(out, err), variables, arguments), "", err.toString());
  }

  public Running start(String... arguments) {
    return start(false, arguments);
  }

  Running start(boolean withOutputClosed, String... arguments) {
    return new Running(withOutputClosed, arguments);
  }

  /** Returns what a command that must succeed prints. */
  @CanIgnoreReturnValue
  public String ok(String... arguments) {
    Result result = run(arguments);
    assertThat(result.status()).as(result.err()).isZero();
    return result.out();
  }

  public JsonElement json(String... arguments) {
    return JsonParser.parseString(
        ok(Stream.concat(Stream.of(arguments), Stream.of("--json")).toArray(String[]::new)));
  }

  /** Returns the error of a command that must fail, in at most two lines and with no result. */
  public String fails(int status, String... arguments) {
    Result result = run(arguments);
    assertThat(result.status()).as(result.err()).isEqualTo(status);
    assertThat(result.out()).isEmpty();
    assertThat(result.err()).startsWith("boardwire: ").doesNotContain("Exception", "unexpected");
    assertThat(result.err().lines()).hasSizeBetween(1, 2);
    return result.err();
  }

  /** Returns one member of each object in an array. */
  public static List<String> each(JsonElement array, String key) {
    return array.getAsJsonArray().asList().stream()
        .map(element -> element.getAsJsonObject().get(key).getAsString())
        .toList();
  }

  /** Splits a line as a shell would, where only double quotes are special. */
  static String[] words(String line) {
    return Pattern.compile("\"([^\"]*)\"|\\S+")
        .matcher(line)
        .results()
        .map(word -> word.group(1) != null ? word.group(1) : word.group())
        .toArray(String[]::new);
  }
}
