package dev.boardwire.admin.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.CodingErrorAction;
import org.jspecify.annotations.Nullable;

/** Reads lines as editors save them, in bounded memory. A bad line does not spoil the next. */
public final class TextLines {
  /** A line, numbered from 1. With a fault, it has no text. */
  public record Line(int number, String text, String fault) {}

  /** Stands for bytes that are not text. No text that is well formed has it alone. */
  private static final String UNREADABLE = "\uDC00";

  private final BufferedReader reader;
  private final int longest;
  private int number;
  private boolean followsReturn;

  public TextLines(InputStream source, int longest) throws IOException {
    this.longest = longest;
    InputStream input = new BufferedInputStream(source);
    input.mark(2);
    byte[] start = input.readNBytes(2);
    input.reset();
    reader =
        new BufferedReader(
            new InputStreamReader(
                input,
                TextFiles.charsetOf(start)
                    .newDecoder()
                    .onMalformedInput(CodingErrorAction.REPLACE)
                    .replaceWith(UNREADABLE)));
  }

  /** Returns the next line, or null at the end. */
  @Nullable
  public Line next() throws IOException {
    int next = reader.read();
    if (followsReturn && next == '\n') {
      next = reader.read();
    }
    // Files that have been joined have a mark where each of them starts.
    if (next == '\uFEFF') {
      next = reader.read();
    }
    if (next < 0) {
      return null;
    }
    StringBuilder text = new StringBuilder();
    for (; next >= 0 && next != '\n' && next != '\r'; next = reader.read()) {
      if (text.length() <= longest) {
        text.append((char) next);
      }
    }
    followsReturn = next == '\r';
    String fault =
        text.length() > longest
            ? "must be at most " + longest / 1024 + " KiB"
            : UTF_8.newEncoder().canEncode(text) ? "" : "is not UTF-8 text";
    return new Line(++number, fault.isEmpty() ? text.toString() : "", fault);
  }
}
