package dev.boardwire.server.transfer.io;

import com.google.common.base.Throwables;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.exc.StreamReadException;
import tools.jackson.core.exc.UnexpectedEndOfInputException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * A file that holds one large JSON object. It is read in passes, one member or one element of a
 * member at a time, so its size does not decide how much memory is needed.
 */
public final class JsonFile {
  private static final JsonMapper JSON =
      JsonMapper.builder(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder()
                          .maxNestingDepth(Limits.JSON_DEPTH)
                          .maxTokenCount(Long.MAX_VALUE)
                          .build())
                  .enable(
                      JsonReadFeature.ALLOW_TRAILING_COMMA,
                      JsonReadFeature.ALLOW_JAVA_COMMENTS,
                      JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS,
                      JsonReadFeature.ALLOW_UNESCAPED_CONTROL_CHARS)
                  .build())
          .disable(
              DeserializationFeature.FAIL_ON_TRAILING_TOKENS,
              DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .build();

  /** The value of one member of the object. If it is not asked for, it is skipped. */
  public interface Value {
    <T> Optional<T> as(Class<T> type);

    <T> void forEach(Class<T> type, Consumer<T> consumer);

    /** Passes over it, so that a fault in a list is still told by its element. */
    void skip();

    /** Visits the members of an object, which are all of one type. */
    <T> void forEachMember(Class<T> type, BiConsumer<String, T> consumer);
  }

  /** A tree takes many times the room of its text. */
  private static final int MAX_TREE_TOKENS = 300_000;

  private final Path file;
  private final String expected;

  /** The expected kind of file, such as "a board's export", is for messages. */
  public JsonFile(Path file, String expected) {
    this.file = file;
    this.expected = expected;
  }

  /** Reads the whole file once, and hands over each member by name. */
  public void read(BiConsumer<String, Value> consumer) {
    try (MeteredInput input = new MeteredInput(Files.newInputStream(file));
        JsonParser parser = JSON.createParser(input)) {
      new Pass(input, parser).run(consumer);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  public <T> void forEach(String member, Class<T> type, Consumer<T> consumer) {
    read(
        (name, value) -> {
          if (name.equals(member)) {
            value.forEach(type, consumer);
          }
        });
  }

  public Refusal notExpected(String why) {
    return Refusal.badFile("This is not " + expected + ": " + why);
  }

  private final class Pass implements Value {
    private final MeteredInput input;
    private final JsonParser parser;
    private String path = "";

    Pass(MeteredInput input, JsonParser parser) {
      this.input = input;
      this.parser = parser;
    }

    void run(BiConsumer<String, Value> consumer) {
      start();
      try {
        for (String name = parser.nextName(); name != null; name = parser.nextName()) {
          path = Texts.cut(name, 40);
          parser.nextToken();
          consumer.accept(name, this);
          parser.skipChildren();
        }
        path = "";
        if (parser.nextToken() != null) {
          throw Refusal.badFile(
              "The file goes on after its end," + where(parser.currentTokenLocation()));
        }
      } catch (JacksonException exception) {
        throw explain(exception);
      }
    }

    private void start() {
      try {
        JsonToken first = parser.nextToken();
        if (first != JsonToken.START_OBJECT) {
          throw notExpected(first == null ? "the file is empty" : "its JSON is not an object");
        }
      } catch (JacksonException exception) {
        throw notExpected("the file is not JSON");
      }
    }

    @Override
    public <T> Optional<T> as(Class<T> type) {
      long maxTokens =
          type.equals(JsonNode.class)
              ? parser.currentTokenCount() + MAX_TREE_TOKENS
              : Long.MAX_VALUE;
      input.limitFromHere(
          taken -> {
            if (taken > Limits.IMPORT_ELEMENT_BYTES || parser.currentTokenCount() > maxTokens) {
              throw Refusal.overLimit(
                  "One part of a board's file can be at most %d MiB, and %s is larger or has too many values"
                      .formatted(Limits.IMPORT_ELEMENT_BYTES / Limits.MEBIBYTE, path));
            }
          });
      T value = JSON.readValue(parser, type);
      input.removeLimit();
      return Optional.ofNullable(value);
    }

    @Override
    public <T> void forEach(Class<T> type, Consumer<T> consumer) {
      if (parser.currentToken() == JsonToken.VALUE_NULL) {
        return;
      }
      if (parser.currentToken() != JsonToken.START_ARRAY) {
        throw notExpected(path + " is not a list");
      }
      String member = path;
      for (int index = 0; parser.nextToken() != JsonToken.END_ARRAY; index++) {
        path = member + "[" + index + "]";
        as(type).ifPresent(consumer);
      }
    }

    @Override
    public <T> void forEachMember(Class<T> type, BiConsumer<String, T> consumer) {
      if (parser.currentToken() == JsonToken.VALUE_NULL) {
        return;
      }
      if (parser.currentToken() != JsonToken.START_OBJECT) {
        throw notExpected(path + " is not an object");
      }
      String member = path;
      while (parser.nextToken() != JsonToken.END_OBJECT) {
        String name = parser.currentName();
        path = member + "." + Texts.line(name, 40);
        parser.nextToken();
        as(type).ifPresent(value -> consumer.accept(name, value));
      }
    }

    @Override
    public void skip() {
      if (parser.currentToken() == JsonToken.START_ARRAY) {
        String member = path;
        for (int index = 0; parser.nextToken() != JsonToken.END_ARRAY; index++) {
          path = member + "[" + index + "]";
          parser.skipChildren();
        }
      }
    }

    private Refusal explain(JacksonException exception) {
      if (Throwables.getRootCause(exception) instanceof Refusal refusal) {
        return refusal;
      }
      String where =
          where(
              exception.getLocation() == null ? parser.currentLocation() : exception.getLocation());
      String cause = String.valueOf(exception.getOriginalMessage());
      if (exception instanceof UnexpectedEndOfInputException
          || input.isExhausted()
          || cause.contains("end-of-input")) {
        return Refusal.badFile(
            "The file is cut short: it ends" + where + ". Export the board again");
      }
      if (exception instanceof StreamConstraintsException) {
        return Refusal.overLimit(
            "The file's JSON is nested over %d deep, or has a huge name or number,%s"
                .formatted(Limits.JSON_DEPTH, where));
      }
      if (cause.contains("UTF-8")) {
        return Refusal.badFile("The file is not in UTF-8" + where + ". Save it as UTF-8");
      }
      if (exception instanceof StreamReadException) {
        return Refusal.badFile("The file's JSON is damaged" + where + ": " + Texts.cut(cause, 80));
      }
      for (JacksonException.Reference step : exception.getPath()) {
        path +=
            step.getPropertyName() == null
                ? "[" + step.getIndex() + "]"
                : "." + step.getPropertyName();
      }
      return notExpected("a value has the wrong type" + where(parser.currentTokenLocation()));
    }

    private String where(TokenStreamLocation location) {
      return " at line %d, column %d%s"
          .formatted(
              location.getLineNr(), location.getColumnNr(), path.isEmpty() ? "" : ", in " + path);
    }
  }

  /** Stops a reader that takes too much for one value, before that value has filled the heap. */
  private static final class MeteredInput extends FilterInputStream {
    private @Nullable LongConsumer check;
    private long taken;
    private boolean exhausted;

    MeteredInput(InputStream input) {
      super(input);
    }

    /** The check is given the bytes taken so far, and throws. */
    void limitFromHere(LongConsumer limit) {
      check = limit;
      taken = 0;
    }

    void removeLimit() {
      check = null;
    }

    boolean isExhausted() {
      return exhausted;
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
      if (check != null) {
        check.accept(taken);
      }
      int count = super.read(buffer, offset, length);
      exhausted = count < 0;
      taken += Math.max(count, 0);
      return count;
    }
  }
}
