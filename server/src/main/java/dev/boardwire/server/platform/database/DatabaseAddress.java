package dev.boardwire.server.platform.database;

import java.util.Properties;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.Driver;
import org.postgresql.ds.PGSimpleDataSource;

/** Where a database is, and how to sign in to it. Its string form leaves the password out. */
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
    String jdbcUrl = url.startsWith("jdbc:") ? url : toJdbc(url);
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

  private static String toJdbc(String url) {
    Matcher parts = POSTGRES_URL.matcher(url);
    if (!parts.matches()) {
      throw notAnAddress();
    }
    StringJoiner query = new StringJoiner("&");
    // A plus is itself in the user's part of a URL, but a space in a query.
    if (parts.group(1) != null) {
      query.add("user=" + parts.group(1).replace("+", "%2B").replace("&", "%26"));
    }
    if (parts.group(2) != null) {
      query.add("password=" + parts.group(2).replace("+", "%2B").replace("&", "%26"));
    }
    if (parts.group(5) != null) {
      query.add(parts.group(5));
    }
    String host = parts.group(3).isEmpty() ? "localhost" : parts.group(3);
    return "jdbc:postgresql://" + host + "/" + parts.group(4) + "?" + query;
  }

  private static IllegalArgumentException notAnAddress() {
    return new IllegalArgumentException(
        "must look like postgres://USER:PASSWORD@HOST:PORT/DATABASE, or be a JDBC URL");
  }

  /** Returns a source of new, unpooled connections. */
  public PGSimpleDataSource dataSource() {
    PGSimpleDataSource source = new PGSimpleDataSource();
    source.setApplicationName("boardwire");
    source.setConnectTimeout(5);
    source.setLoginTimeout(10);
    source.setTcpKeepAlive(true);
    source.setUrl(jdbcUrl);
    // Ids are strings in Java and uuid in the database, which therefore has to choose the type.
source.setStringType("unspecified");
// The detail of an error can quote a row, and errors are logged.
    source.setLogServerErrorDetail(false);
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
