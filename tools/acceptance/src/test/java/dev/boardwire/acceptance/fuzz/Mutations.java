package dev.boardwire.acceptance.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import dev.boardwire.loopback.Http;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** Spoils good input: by its bytes, by its words, or by the values of its JSON. */
final class Mutations {
  private static final List<String> TEXTS =
      List.of(
          "",
          " ",
          "0",
          "-0",
          "-1",
          "1e400",
          "1e-400",
          "9".repeat(40),
          "0." + "1".repeat(20_000),
          "9223372036854775808",
          "2147483648",
          "NaN",
          "Infinity",
          "1,5",
          "1.000,5",
          "٣",
          "true",
          "null",
          "0000-00-00",
          "0000-01-01",
          "2026-02-30",
          "9999-12-31T23:59:59.999999999-18:00",
          "+999999999-01-01T00:00:00Z",
          "0001-01-01T00:00:00+18:00",
          "31/12/99",
          "24:00",
          "today-99999999999",
          "me",
          "\0",
          "\uD800",
          "\uFEFF",
          "\u202E",
          "İß",
          "😀".repeat(300),
          "x".repeat(17_000),
          "'; --",
          "\"",
          "\\",
          "{0}",
          "?",
          "%s",
          "%",
          "_",
          "$1",
          "=1+1",
          "(a+)+$",
          "[",
          "\r",
          "\n",
          "\t",
          ";",
          ",",
          "..",
          "a.b",
          "00000000-0000-0000-0000-000000000000",
          "javascript:x",
          "http://[",
          "id",
          "name");
  private static final List<String> VALUES =
      List.of(
          "null",
          "true",
          "0",
          "-1",
          "0.5",
          "1e300",
          "2147483648",
          "-9223372036854775809",
          "[]",
          "{}",
          "[null]",
          "[[]]",
          "[{}]",
          "[".repeat(90) + "]".repeat(90));
  private static final Pattern WORD = Pattern.compile("[^\\s,;\"]+");

  private final Random random;

  Mutations(long seed) {
    random = new Random(seed);
  }

  <T> T any(List<T> things) {
    return things.get(random.nextInt(things.size()));
  }

  byte[] of(byte[] good) {
    byte[] spoiled = good;
    boolean isJson = good[0] == '{';
    if (isJson && random.nextInt(5) > 0) {
      return ofJson(new String(good, UTF_8)).getBytes(UTF_8);
    }
    for (int times = 1 + random.nextInt(3); times > 0 && spoiled.length > 0; times--) {
      spoiled =
          random.nextBoolean()
              ? ofBytes(spoiled)
              : ofWords(new String(spoiled, UTF_8)).getBytes(UTF_8);
    }
    return spoiled;
  }

  String of(String good) {
    return new String(of(good.getBytes(UTF_8)), UTF_8);
  }

  private byte[] ofBytes(byte[] bytes) {
    int from = random.nextInt(bytes.length);
    int to = Math.min(bytes.length, from + 1 + random.nextInt(40));
    byte[] middle =
        switch (random.nextInt(5)) {
          case 0 -> new byte[0];
          case 1 ->
              Bytes.concat(
                  Arrays.copyOfRange(bytes, from, to), Arrays.copyOfRange(bytes, from, to));
          case 2 -> any(TEXTS).getBytes(UTF_8);
          default -> {
            byte[] flipped = Arrays.copyOfRange(bytes, from, to);
            flipped[0] ^= (byte) (1 << random.nextInt(8));
            yield flipped;
          }
        };
    return Bytes.concat(
        Arrays.copyOf(bytes, from),
        middle,
        random.nextInt(20) == 0 ? new byte[0] : Arrays.copyOfRange(bytes, to, bytes.length));
  }

  private String ofWords(String text) {
    List<MatchResult> words = WORD.matcher(text).results().toList();
    if (words.isEmpty()) {
      return text;
    }
    MatchResult word = any(words);
    return text.substring(0, word.start())
        + (random.nextBoolean() ? any(TEXTS) : any(words).group())
        + text.substring(word.end());
  }

  private String ofJson(String json) {
    JsonNode root = Http.parse(json);
    for (int times = 1 + random.nextInt(3); times > 0; times--) {
      List<Consumer<JsonNode>> places = new ArrayList<>();
      List<JsonNode> values = new ArrayList<>();
      collect(root, places, values);
      if (!places.isEmpty()) {
        // A value from elsewhere in it makes doubled ids, cycles and mismatched types.
        any(places)
            .accept(
                switch (random.nextInt(4)) {
                  case 0 -> Http.parse(any(VALUES));
                  case 1 -> any(values).deepCopy();
                  case 2 -> null;
                  default -> JsonNodeFactory.instance.stringNode(any(TEXTS));
                });
      }
    }
    return root.toString().replace("\uD800", "\\ud800");
  }

  /** Each place takes a new value, or null to be removed. */
  private static void collect(
      JsonNode node, List<Consumer<JsonNode>> places, List<JsonNode> values) {
    if (node instanceof ObjectNode object) {
      object
          .propertyNames()
          .forEach(
              name ->
                  places.add(
                      value ->
                          Optional.ofNullable(value)
                              .ifPresentOrElse(
                                  given -> object.set(name, given), () -> object.remove(name))));
    } else if (node instanceof ArrayNode array) {
      IntStream.range(0, array.size())
          .forEach(
              index ->
                  places.add(
                      value ->
                          Optional.ofNullable(value)
                              .ifPresentOrElse(
                                  given -> array.set(index, given), () -> array.remove(index))));
    }
    for (JsonNode child : node) {
      values.add(child);
      collect(child, places, values);
    }
  }
}
