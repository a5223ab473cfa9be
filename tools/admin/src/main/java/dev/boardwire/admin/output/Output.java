package dev.boardwire.admin.output;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.gson.JsonElement;
import com.google.protobuf.Message;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Prints results, as text for people or as JSON. All stored text is cleaned on its way out here.
 */
public final class Output {
  private static final Console.Size DEFAULT_SIZE = new Console.Size(120, 40);
  private static final int WIDEST_CELL = 60;
  private static final int WIDEST_LAST_CELL = 400;
  private static final String UNWRITTEN = "The result could not be written to standard output";

  private final Console console;
  private final Map<String, String> environment;
  private final CompletableFuture<Void> readerGone = new CompletableFuture<>();
  private boolean json;
  private boolean endless;

  public Output(Console console, Map<String, String> environment) {
    this.console = console;
    this.environment = environment;
  }

  public void setJson(boolean json) {
    this.json = json;
  }

  public boolean isJson() {
    return json;
  }

  /** Tells whether the cursor can be moved. */
  public boolean isTerminal() {
    return console.outIsTerminal() && !environment.getOrDefault("TERM", "").equals("dumb");
  }

  public boolean hasColor() {
    return isTerminal() && environment.getOrDefault("NO_COLOR", "").isEmpty();
  }

  public Console.Size size() {
    Optional<Console.Size> measured =
        console.outIsTerminal() ? console.measure().get() : Optional.empty();
    String columns = environment.getOrDefault("COLUMNS", "");
    return measured.orElse(
        columns.matches("[1-9][0-9]{0,3}")
            ? new Console.Size(Integer.parseInt(columns), DEFAULT_SIZE.rows())
            : DEFAULT_SIZE);
  }

  /** Prints the thing that a command made or changed, or else a sentence about it. */
  public void result(Message message, String sentence) {
    if (json) {
      json(JsonOutput.of(message));
    } else {
      line(sentence);
    }
  }

  public <M extends Message> void list(
      Iterable<M> listed, String headings, Function<M, List<Object>> cells) {
    if (json) {
      json(JsonOutput.ofAll(listed));
      return;
    }
    List<List<Object>> rows = new ArrayList<>();
    listed.forEach(message -> rows.add(cells.apply(message)));
    table(headings, rows);
  }

  public void table(String headings, List<List<Object>> given) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of(headings.split(", ")));
    given.forEach(
        row -> rows.add(row.stream().map(cell -> TerminalText.clean(cell.toString())).toList()));
    // The last column pushes no other aside, and holds what must be read whole, such as an id.
    rows.replaceAll(
        row ->
            IntStream.range(0, row.size())
                .mapToObj(
                    column ->
                        TerminalText.cut(
                            row.get(column),
                            column < row.size() - 1 ? WIDEST_CELL : WIDEST_LAST_CELL))
                .toList());
    if (rows.size() == 1) {
      note("There are none.");
      return;
    }
    int[] widths =
        IntStream.range(0, rows.get(0).size())
            .map(
                column ->
                    rows.stream()
                        .mapToInt(row -> TerminalText.width(row.get(column)))
                        .max()
                        .orElse(0))
            .toArray();
    for (List<String> row : rows) {
      line(
          IntStream.range(0, widths.length)
              .mapToObj(column -> TerminalText.pad(row.get(column), widths[column]))
              .collect(joining("  "))
              .stripTrailing());
    }
  }

  /** Prints a name and its value on one line, unless the value is empty. */
  public void field(String name, Object value) {
    if (!value.toString().isEmpty()) {
      line(TerminalText.pad(name, 11) + " " + value);
    }
  }

  /** Prints text with its own line breaks. */
  public void paragraph(String indent, String text) {
    text.lines().forEach(line -> line(indent + line.replace("\t", "    ")));
  }

  public void line(String text) {
    console.out().println(TerminalText.clean(text));
  }

  public void json(JsonElement element) {
    console.out().println(JsonOutput.write(element));
  }

  /** Prints what has been made safe already, and may hold this tool's own escape sequences. */
  public void raw(String text) {
    console.out().print(text);
  }

  /**
   * Returns standard output for a file of UTF-8 that is flushed between characters. A terminal is
   * sent no control characters, and anything else the file as it is.
   */
  public OutputStream asFile() {
    return new ByteArrayOutputStream() {
      @Override
      public void flush() {
        String text = toString(UTF_8);
        reset();
        raw(
            console.outIsTerminal()
                ? Stream.of(text.split("\r?\n", -1)).map(TerminalText::clean).collect(joining("\n"))
                : text);
        if (!Output.this.flush()) {
          throw new CommandException(UNWRITTEN, "");
        }
      }
    };
  }

  /** Flushes, and tells whether anyone is still reading. */
  @CanIgnoreReturnValue
  public boolean flush() {
    if (console.out().checkError()) {
      readerGone.complete(null);
    }
    return !readerGone.isDone();
  }

  /** Says that the command prints until its reader goes away, which is then no failure. */
  public void setEndless() {
    endless = true;
  }

  /** Likewise, and has the flush that finds the reader gone stop what is being printed. */
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for the stop.
  public void setEndless(Runnable stop) {
    setEndless();
    readerGone.thenRun(stop);
  }

  /** Flushes, and tells whether the whole result was written. */
  public boolean finish() {
    if (flush() || endless) {
      return true;
    }
    error(UNWRITTEN, "");
    return false;
  }

  /** Tells the user something that is not part of the result. */
  public void note(String text) {
    flush();
    console.err().println(TerminalText.clean(text));
    console.err().flush();
  }

  public void warn(String text) {
    note("warning: " + text);
  }

  public void error(String cause, String nextStep) {
    note("boardwire: " + cause + (cause.matches("(?s).*[.?]") ? "" : "."));
    if (!nextStep.isEmpty()) {
      note(nextStep);
    }
  }

  public ProgressBar progressBar() {
    return new ProgressBar(console.err(), console.errIsTerminal());
  }
}
