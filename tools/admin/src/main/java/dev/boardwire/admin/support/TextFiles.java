package dev.boardwire.admin.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.admin.output.CommandException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads short text as editors save it: UTF-8, or UTF-16 with a byte order mark. */
public final class TextFiles {
  private TextFiles() {}

  static Charset charsetOf(byte[] start) {
    return start.length >= 2 && (start[0] & start[1] & 0xFE) == 0xFE
        ? StandardCharsets.UTF_16
        : UTF_8;
  }

  public static String read(Path file, int maxBytes) {
    try (InputStream input = Files.newInputStream(file)) {
      return read(file.toString(), input, maxBytes);
    } catch (IOException failure) {
      throw CommandException.withFile(file, failure);
    }
  }

  public static String read(String name, InputStream input, int maxBytes) {
    try {
      // In UTF-16, the same text can take twice the room.
      byte[] bytes = input.readNBytes(2 * maxBytes + 3);
      if (bytes.length > 2 * maxBytes + 2) {
        throw new CommandException(name + " must be at most " + maxBytes / 1024 + " KiB", "");
      }
      return charsetOf(bytes)
          .newDecoder()
          .decode(ByteBuffer.wrap(bytes))
          .toString()
          .replaceFirst("^\uFEFF", "")
          .replace("\r\n", "\n");
    } catch (CharacterCodingException exception) {
      throw new CommandException(name + " is not UTF-8 text", "Save it as UTF-8.");
    } catch (IOException failure) {
      throw new CommandException(name + " cannot be read: " + failure.getMessage(), "");
    }
  }
}
