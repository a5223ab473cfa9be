package dev.boardwire.server.app.settings;

import com.google.common.base.Splitter;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.http.HttpUrls;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/**
 * A setting of the server. It is {@code --name} as a flag, {@code BOARDWIRE_NAME} in the
 * environment, and {@code name} in the file.
 *
 * @param hint what stands for its value in the help; empty for a flag that takes none
 * @param parser throws an {@code IllegalArgumentException} that says what is expected
 */
record Setting<T>(String name, String hint, String help, Function<String, T> parser) {
  String variable() {
    return "BOARDWIRE_" + name.toUpperCase(Locale.ROOT).replace('-', '_');
  }

  boolean isSwitch() {
    return hint.isEmpty();
  }

  static int port(String text) {
    if (!text.matches("[0-9]{1,5}") || Integer.parseInt(text) > 65_535) {
      throw new IllegalArgumentException("must be a port from 1 to 65535, or 0 for any free one");
    }
    return Integer.parseInt(text);
  }

  static InetAddress address(String text) {
    try {
      return InetAddress.getByName(text);
    } catch (UnknownHostException exception) {
      throw new IllegalArgumentException("must be an address of this machine", exception);
    }
  }

  static Duration duration(String text) {
    if (!text.matches("[1-9][0-9]{0,5}[hd]")) {
      throw new IllegalArgumentException("must be a number of hours or days, such as 12h or 90d");
    }
    long amount = Long.parseLong(text.substring(0, text.length() - 1));
    return text.endsWith("h") ? Duration.ofHours(amount) : Duration.ofDays(amount);
  }

  /** Returns the setting as a URL with no trailing slash. */
  static String baseUrl(String text) {
    if (HttpUrls.parse(text).filter(address -> address.path().matches("(/[\\w.~-]+)*/?")).isEmpty()
        || text.contains("?")) {
      throw new IllegalArgumentException(
          "must be an http or https address with a plain path, such as https://example.com/boardwire");
    }
    return text.replaceFirst("/$", "");
  }

  static boolean isProduction(String text) {
    if (!text.matches("(?i)development|production")) {
      throw new IllegalArgumentException("must be development or production");
    }
    return text.equalsIgnoreCase("production");
  }

  static boolean truth(String text) {
    if (!text.matches("(?i)true|false")) {
      throw new IllegalArgumentException("must be true or false");
    }
    return Boolean.parseBoolean(text);
  }

  static Path file(String text) {
    if (!Files.isRegularFile(Path.of(text)) || !Files.isReadable(Path.of(text))) {
      throw new IllegalArgumentException("must be a file that can be read");
    }
    return Path.of(text);
  }

  static List<String> origins(String text) {
    List<String> origins =
        Splitter.on(',')
            .trimResults()
            .splitToStream(text.toLowerCase(Locale.ROOT))
            .map(origin -> origin.replaceFirst("/$", ""))
            .toList();
    if (!origins.stream()
        .allMatch(
            origin ->
                origin.matches("\\*|https?://([a-z0-9.-]+|\\[[0-9a-f:]+\\])(:[0-9]{1,5})?"))) {
      throw new IllegalArgumentException(
          "must list origins such as https://app.example.com, or be *");
    }
    return origins;
  }

  static int count(String text) {
    if (!text.matches("[1-9][0-9]{0,8}")) {
      throw new IllegalArgumentException("must be a whole number from 1");
    }
    return Integer.parseInt(text);
  }

  static String logList(String text) {
    if (text.equals(Topics.INTAKE)) {
      throw new IllegalArgumentException(
          "must not be "
              + Topics.INTAKE
              + ", from which messages are taken: each would go round for ever");
    }
    if (!text.matches("[!-~]{1,200}") || text.startsWith(Topics.OWN)) {
      throw new IllegalArgumentException(
          "must be a key with no spaces that does not start with " + Topics.OWN);
    }
    return text;
  }

  static String secret(String text) {
    if (text.length() < 32) {
      throw new IllegalArgumentException("must have at least 32 characters");
    }
    return text;
  }

  static Function<String, String> oneOf(String... words) {
    return text -> {
      if (!List.of(words).contains(text.toLowerCase(Locale.ROOT))) {
        throw new IllegalArgumentException(
            "must be "
                + String.join(", ", Arrays.copyOf(words, words.length - 1))
                + " or "
                + words[words.length - 1]);
      }
      return text.toLowerCase(Locale.ROOT);
    };
  }

  static double share(String text) {
    if (!text.matches("0(\\.[0-9]{1,9})?|1(\\.0+)?")) {
      throw new IllegalArgumentException("must be a number from 0 to 1");
    }
    return Double.parseDouble(text);
  }

  static int seconds(String text) {
    if (!text.matches("[0-9]{1,3}")) {
      throw new IllegalArgumentException("must be a number of seconds from 0 to 999");
    }
    return Integer.parseInt(text);
  }
}
