package dev.boardwire.server.platform.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Properties;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.Driver;
import org.postgresql.ds.PGSimpleDataSource;

/** A database's address and credentials. Its string form leaves the password out. */
public final class DatabaseAddress {
  private static final Pattern POSTGRES_URL =
      Pattern.compile("postgres(?:ql)?://(?:([^:@/]*)(?::(.*))?@)?([^/?@]*)/?([^?]*)(?:\\?(.*))?");

  private final String jdbcUrl;
  private final Properties properties;

  private DatabaseAddress(String jdbcUrl, Properties properties) {
    this.jdbcUrl = jdbcUrl;
    this.properties = properties;
  }

  /** Reads a {@code postgres://} or JDBC URL. The exception never repeats the text. */
  public static DatabaseAddress parse(String url) {
    String jdbcUrl = withDriverOptions(url.startsWith("jdbc:") ? url : toJdbc(url));
    // The driver logs a URL that it cannot parse, password and all.
    java.util.logging.Logger driverLog = java.util.logging.Logger.getLogger("org.postgresql");
    java.util.logging.Level level = driverLog.getLevel();
    driverLog.setLevel(java.util.logging.Level.OFF);
    Properties properties = Driver.parseURL(jdbcUrl, null);
    driverLog.setLevel(level);
    if (properties == null) {
      throw notAnAddress();
    }
    return new DatabaseAddress(jdbcUrl, properties);
  }

  private static String withDriverOptions(String jdbcUrl) {
    String[] parts = jdbcUrl.split("\\?", 2);
    Map<String, String> given = new LinkedHashMap<>();
    for (String option :
        Splitter.on('&').omitEmptyStrings().split(parts.length == 2 ? parts[1] : "")) {
      String[] pair = option.split("=", 2);
      try {
        given.put(pair[0], pair.length == 2 ? URLDecoder.decode(pair[1], UTF_8) : "");
      } catch (IllegalArgumentException quotesTheValue) {
        throw notAnAddress();
      }
    }
    return ConnectionOptions.forDriver(given).entrySet().stream()
        .map(option -> option.getKey() + "=" + URLEncoder.encode(option.getValue(), UTF_8))
        .collect(joining("&", parts[0] + "?", ""));
  }

  private static String toJdbc(String url) {
    Matcher parts = POSTGRES_URL.matcher(url);
    if (!parts.matches()) {
      throw notAnAddress();
    }
    StringJoiner query = new StringJoiner("&");
    if (parts.group(1) != null) {
      query.add("user=" + asQueryValue(parts.group(1)));
    }
    if (parts.group(2) != null) {
      query.add("password=" + asQueryValue(parts.group(2)));
    }
    if (parts.group(5) != null) {
      query.add(parts.group(5));
    }
    String host = parts.group(3).isEmpty() ? "localhost" : parts.group(3);
    return "jdbc:postgresql://" + host + "/" + parts.group(4) + "?" + query;
  }

  /**
   * A plus, an ampersand and a lone percent sign are themselves in a password, but not in a query.
   */
  private static String asQueryValue(String text) {
    return text.replaceAll("%(?![0-9A-Fa-f]{2})", "%25").replace("+", "%2B").replace("&", "%26");
  }

  private static IllegalArgumentException notAnAddress() {
    return new IllegalArgumentException(
        "must look like postgres://USER:PASSWORD@HOST:PORT/DATABASE, or be a JDBC URL");
  }

  /** Returns a source of new, unpooled connections. */
  public PGSimpleDataSource dataSource() {
    return configure(new PGSimpleDataSource());
  }

  PGSimpleDataSource configure(PGSimpleDataSource source) {
    source.setUrl(jdbcUrl);
    return source;
  }

  @Override
  public String toString() {
    return "%s:%s/%s"
        .formatted(
            properties.getProperty("PGHOST"),
            properties.getProperty("PGPORT"),
            properties.getProperty("PGDBNAME"));
  }
}
