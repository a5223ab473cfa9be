package dev.boardwire.server.platform.brokers;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.net.HostAndPort;
import java.net.URLDecoder;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A broker's address and credentials.
 *
 * @param user a name or, for NATS with no password, a token. It may be empty
 */
public record BrokerAddress(
    boolean isSecure, HostAndPort server, String user, String password, int database) {
  private static final Pattern FORM =
      Pattern.compile("(?i)([a-z]+)://(?:([^:]*)(?::(.*))?@)?([\\w.:\\[\\]-]+)(?:/([0-9]{1,4})?)?");

  /** Reads one address, or those of a cluster with commas between them. */
  public static List<BrokerAddress> parseNats(String text) {
    return Splitter.onPattern(",\\s*(?=\\w+://)")
        .splitToStream(text)
        .map(url -> parse(url, "nats", "tls", 4222))
        .toList();
  }

  public static BrokerAddress parseRedis(String text) {
    return parse(text, "redis", "rediss", 6379);
  }

  private static BrokerAddress parse(String url, String plain, String secure, int defaultPort) {
    String expected =
        "must look like %s://USER:PASSWORD@HOST:%d, or %s://… for TLS"
            .formatted(plain, defaultPort, secure);
    Matcher parts = FORM.matcher(url);
    if (!parts.matches() || !parts.group(1).matches("(?i)" + plain + "|" + secure)) {
      throw new IllegalArgumentException(expected);
    }
    try {
      return new BrokerAddress(
          parts.group(1).equalsIgnoreCase(secure),
          HostAndPort.fromString(parts.group(4))
              .withDefaultPort(defaultPort)
              .requireBracketsForIPv6(),
          decode(parts.group(2)),
          decode(parts.group(3)),
          parts.group(5) == null ? 0 : Integer.parseInt(parts.group(5)));
    } catch (IllegalArgumentException mayQuoteTheSecret) {
      throw new IllegalArgumentException(expected + ". Write a % in a password as %25");
    }
  }

  private static String decode(@Nullable String text) {
    return text == null ? "" : URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
  }

  @Override
  public String toString() {
    return server.toString();
  }
}
