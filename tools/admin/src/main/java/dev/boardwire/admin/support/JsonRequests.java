package dev.boardwire.admin.support;

import com.google.gson.JsonElement;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonToken;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.TerminalText;
import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;

/** Reads requests from protobuf's own JSON. */
public final class JsonRequests {
  /** JSON takes more room than the request that it stands for. */
  public static final int MAX_BYTES = 16 * 1024 * 1024;

  private JsonRequests() {}

  /** Fills a request, or refuses with the cause. The subject names the text in that message. */
  public static void parse(String subject, String json, Message.Builder request) {
    try {
      JsonFormat.parser().merge(json, request);
    } catch (IOException wrong) {
      throw CommandException.wrongUsage(
          subject
              + " is not a "
              + request.getDescriptorForType().getName()
              + ": "
              + causeOf(wrong));
    }
  }

  /**
   * Reads any JSON. It refuses a key that an object has twice, of which a lenient reader would drop
   * one.
   */
  public static JsonElement treeOf(String subject, String json) {
    if (json.isBlank()) {
      throw CommandException.wrongUsage(subject + " is empty");
    }
    Deque<Set<String>> keys = new ArrayDeque<>();
    JsonReader reader =
        new JsonReader(new StringReader(json)) {
          @Override
          public void beginObject() throws IOException {
            super.beginObject();
            keys.push(new HashSet<>());
          }

          @Override
          public void endObject() throws IOException {
            super.endObject();
            keys.pop();
          }

          @Override
          public String nextName() throws IOException {
            String name = super.nextName();
            if (!keys.element().add(name)) {
              throw new IOException("The key " + getPath() + " is given twice");
            }
            return name;
          }
        };
    reader.setStrictness(Strictness.STRICT);
    try {
      JsonElement tree = JsonParser.parseReader(reader);
      if (reader.peek() != JsonToken.END_DOCUMENT) {
        throw new IOException("More follows its end");
      }
      return tree;
    } catch (IOException | JsonParseException wrong) {
      throw CommandException.wrongUsage(subject + " is not valid JSON: " + causeOf(wrong));
    }
  }

  private static String causeOf(Exception failure) {
    return TerminalText.cut(
        String.valueOf(failure.getMessage())
            .replaceAll("(Failed to parse json: |\\w+(\\.\\w+)+Exception: )", "")
            .replaceFirst("Use JsonReader.* malformed JSON", "Malformed JSON")
            .lines()
            .findFirst()
            .orElse(""),
        200);
  }
}
