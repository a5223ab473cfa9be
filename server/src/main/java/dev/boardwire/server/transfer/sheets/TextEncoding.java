package dev.boardwire.server.transfer.sheets;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.LineNumberReader;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The encoding of a text file: UTF-8, or what its byte-order mark or the user says. It is never
 * guessed.
 */
record TextEncoding(Path file, Charset charset) {
  private static final char UNREADABLE = '\uFFFF';

  static TextEncoding of(Path file, String firstBytesInHex, String given) {
    if (firstBytesInHex.equals("fffe0000") || firstBytesInHex.equals("0000feff")) {
      return new TextEncoding(file, Charset.forName("UTF-32"));
    }
    if (firstBytesInHex.startsWith("fffe") || firstBytesInHex.startsWith("feff")) {
      return new TextEncoding(file, StandardCharsets.UTF_16);
    }
    try {
      return new TextEncoding(
          file,
          given.isEmpty() || firstBytesInHex.startsWith("efbbbf")
              ? UTF_8
              : Charset.forName(given.strip()));
    } catch (IllegalArgumentException unknown) {
      throw Refusal.invalid(
          "options.encoding",
          Texts.quote(given) + " is not an encoding such as UTF-8 or windows-1250");
    }
  }

  /** Reading throws a {@link CharacterCodingException} at bytes that are not of the encoding. */
  BufferedReader open() throws IOException {
    return Files.newBufferedReader(file, charset);
  }

  /** Refuses the file at its first line that is not of the encoding. */
  Refusal refusal() {
    CharsetDecoder lenient =
        charset
            .newDecoder()
            .onMalformedInput(CodingErrorAction.REPLACE)
            .onUnmappableCharacter(CodingErrorAction.REPLACE)
            .replaceWith(String.valueOf(UNREADABLE));
    try (LineNumberReader text =
        new LineNumberReader(new InputStreamReader(Files.newInputStream(file), lenient))) {
      int character = 0;
      while (character >= 0 && character != UNREADABLE) {
        character = text.read();
      }
      return refusalAt(text.getLineNumber() + 1);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  Refusal refusalAt(long line) {
    return Refusal.badFile(
        "Line %d is not %s text. Save the file as UTF-8, or give the option encoding (--encoding), which is windows-1252 for Western Excel"
            .formatted(line, charset.name()));
  }
}
