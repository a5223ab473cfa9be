package dev.boardwire.server.platform;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.cfg.JsonNodeFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** Reads and writes users' JSON, within the limits and without rounding a number. */
public final class Json {
  /** Arithmetic on a number with a larger exponent could take minutes. */
  private static final int MAX_SCALE = 1000;

  private static final JsonMapper MAPPER =
      JsonMapper.builder(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxNestingDepth(Limits.JSON_DEPTH).build())
                  .build())
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .disable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
          .build();

  private Json() {}

  public static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }

  public static ArrayNode array(Iterable<String> texts) {
    ArrayNode array = JsonNodeFactory.instance.arrayNode();
    texts.forEach(array::add);
    return array;
  }

  public static JsonNode text(String text) {
    return JsonNodeFactory.instance.stringNode(text);
  }

  public static String write(JsonNode value) {
    return MAPPER.writeValueAsString(value);
  }

  /** Refuses text that is neither empty nor one JSON value. It builds nothing. */
  public static void check(String field, String text) {
    if (!text.isEmpty()) {
      parse(field, () -> MAPPER.createParser(text), JsonParser::skipChildren);
    }
  }

  /** Reads one value, which must mean the same to every reader and be fit to store. */
  public static JsonNode read(String field, String text) {
    JsonNode value =
        parse(
            field,
            () ->
                MAPPER
                    .reader()
                    .with(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                    .createParser(text),
            MAPPER::readTree);
    checkValues(field, value);
    return value;
  }

  /**
   * Checks that text is one object, and returns those of the named members that are strings or
   * integers. The others that it has are null, and it builds nothing more.
   */
  public static ObjectNode skim(String field, String text, Set<String> names) {
    return parse(
        field,
        () -> MAPPER.createParser(text),
        parser -> {
          if (!parser.isExpectedStartObjectToken()) {
            throw Refusal.invalid(field, "must be a JSON object");
          }
          ObjectNode found = object();
          for (String name = parser.nextName(); name != null; name = parser.nextName()) {
            JsonToken value = parser.nextToken();
            if (found.has(name)) {
              throw Refusal.invalid(field, "repeats the key " + Texts.quote(name));
            } else if (names.contains(name)) {
              switch (value) {
                case VALUE_STRING -> found.put(name, parser.getString());
                case VALUE_NUMBER_INT -> found.put(name, parser.getBigIntegerValue());
                default -> found.putNull(name);
              }
            }
            parser.skipChildren();
          }
          return found;
        });
  }

  /** Reads what another server answered. What cannot be read has no members. */
  public static JsonNode readLeniently(String text) {
    try {
      return read("", text);
    } catch (Refusal unreadable) {
      return object();
    }
  }

  @CanIgnoreReturnValue
  private static <T> T parse(
      String field, Supplier<JsonParser> source, Function<JsonParser, T> read) {
    try (JsonParser parser = source.get()) {
      if (parser.nextToken() != null) {
        T value = read.apply(parser);
        if (parser.nextToken() == null) {
          return value;
        }
      }
      throw Refusal.invalid(field, "must be exactly one JSON value");
    } catch (StreamConstraintsException | NumberFormatException exception) {
      throw Refusal.tooLarge(
          field, "is nested over " + Limits.JSON_DEPTH + " deep, or has a huge number");
    } catch (JacksonException exception) {
      var place = exception.getLocation();
      String cause =
          exception.getOriginalMessage().startsWith("Duplicate") ? "repeats a key" : "is not JSON";
      throw Refusal.invalid(
          field,
          place == null
              ? cause
              : "%s at line %d, column %d"
                  .formatted(cause, place.getLineNr(), place.getColumnNr()));
    }
  }

  private static void checkValues(String field, JsonNode value) {
    if (value.isBigDecimal() && Math.abs((long) value.decimalValue().scale()) > MAX_SCALE) {
      throw Refusal.tooLarge(field, "has a number with an exponent over " + MAX_SCALE);
    }
    if ((value.isString() && !Texts.isStorable(value.stringValue()))
        || !value.propertyNames().stream().allMatch(Texts::isStorable)) {
      throw Refusal.invalid(
          field, "must not contain the NUL character, or half of a surrogate pair");
    }
    value.forEach(inner -> checkValues(field, inner));
  }

  /** Returns text that is the same for equal values, however their keys and numbers are written. */
  public static String canonical(JsonNode value) {
    if (value.isObject()) {
      return value.propertyNames().stream()
          .sorted()
          .map(name -> write(text(name)) + ":" + canonical(value.path(name)))
          .collect(joining(",", "{", "}"));
    } else if (value.isArray()) {
      return value.valueStream().map(Json::canonical).collect(joining(",", "[", "]"));
    }
    return value.isNumber() ? value.decimalValue().stripTrailingZeros().toString() : write(value);
  }

  /** Returns a string's content, and any other value as JSON. */
  public static String toWords(JsonNode value) {
    return value.isString() ? value.stringValue() : write(value);
  }
}
