package dev.boardwire.server.platform.database;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.Limits;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.postgresql.PGProperty;
import org.postgresql.ssl.DefaultJavaSSLFactory;

/**
 * Turns the options of a database URL, by libpq's names or the JDBC driver's, into the driver's.
 */
final class ConnectionOptions {
  private static final Map<String, String> DEFAULTS =
      Map.of(
          "ApplicationName", "boardwire",
          "connectTimeout", "5",
          "tcpKeepAlive", "true",
          // A group of writes then leaves in one piece, and wakes the database once.
          "maxSendBufferSize", Integer.toString(64 * Limits.KIBIBYTE),
          // With "primary" the driver would not say that it had found only standbys.
          "targetServerType", "preferPrimary",
          "hostRecheckSeconds", "0");

  /** libpq's options whose values the driver takes as they are. */
  private static final Map<String, String> RENAMED =
      Map.of(
          "host",
          "PGHOST",
          "port",
          "PGPORT",
          "dbname",
          "PGDBNAME",
          "application_name",
          "ApplicationName",
          "channel_binding",
          "channelBinding",
          "connect_timeout",
          "connectTimeout",
          "gssencmode",
          "gssEncMode",
          "krbsrvname",
          "kerberosServerName",
          "require_auth",
          "requireAuth",
          "sslnegotiation",
          "sslNegotiation");

  private final Map<String, String> options = new LinkedHashMap<>(DEFAULTS);

  private ConnectionOptions() {}

  /**
   * @throws IllegalArgumentException for an option that would have no effect; it never repeats a
   *     value
   */
  static Map<String, String> forDriver(Map<String, String> given) {
    ConnectionOptions translated = new ConnectionOptions();
    given.forEach(translated::add);
    translated.chooseTrust();
    translated.options.putIfAbsent(
        "loginTimeout",
        Long.toString(2 * Long.parseLong(translated.options.getOrDefault("connectTimeout", "0"))));
    // The detail of an error can quote a row, and errors are logged.
    translated.options.put("logServerErrorDetail", "false");
    return translated.options;
  }

  private void add(String name, String value) {
    switch (name) {
      case "target_session_attrs" -> requireOneOf(name, value, "any", "read-write", "primary");
      case "targetServerType" ->
          requireOneOf(name, value, "any", "primary", "master", "preferPrimary");
      case "client_encoding" ->
          requireOneOf(name, value.toUpperCase(Locale.ROOT).replace("-", ""), "UTF8");
      case "keepalives" ->
          options.put(
              "tcpKeepAlive", Boolean.toString(requireOneOf(name, value, "0", "1").equals("1")));
      case "load_balance_hosts" ->
          options.put(
              "loadBalanceHosts",
              Boolean.toString(requireOneOf(name, value, "disable", "random").equals("random")));
      default -> {
        PGProperty property = PGProperty.forName(RENAMED.getOrDefault(name, name));
        if (property == null) {
          throw new IllegalArgumentException(
              name.matches("\\w{1,40}")
                  ? "has the option " + name + ", which is not supported"
                  : "has an option that is not supported");
        }
        if (property == PGProperty.SSL_MODE || property == PGProperty.CHANNEL_BINDING) {
          requireOneOf(name, value, requireNonNull(property.getChoices()));
        } else if (property == PGProperty.CONNECT_TIMEOUT && !value.matches("[0-9]{1,6}")) {
          throw new IllegalArgumentException("must give " + name + " as a number of seconds");
        }
        options.put(property.getName(), value);
      }
    }
  }

  @CanIgnoreReturnValue
  private static String requireOneOf(String name, String value, String... allowed) {
    if (!List.of(allowed).contains(value)) {
      throw new IllegalArgumentException(
          "must give " + name + " as one of: " + String.join(", ", allowed));
    }
    return value;
  }

  /** A file of authorities is always used. With none, Java's own are trusted. */
  private void chooseTrust() {
    boolean wantsSystem = options.remove("sslrootcert", "system");
    boolean isSslAskedFor = !options.getOrDefault("ssl", "false").equals("false");
    String mode =
        options.getOrDefault("sslmode", wantsSystem || isSslAskedFor ? "verify-full" : "");
    if (wantsSystem && !mode.equals("verify-full")) {
      throw new IllegalArgumentException(
          "can have sslrootcert=system only with sslmode=verify-full");
    }
    if (options.containsKey("sslrootcert")) {
      options.put("sslmode", mode.isEmpty() || mode.equals("require") ? "verify-ca" : mode);
    } else if (mode.startsWith("verify-")
        && (wantsSystem
            || !Files.exists(
                Path.of(System.getProperty("user.home"), ".postgresql", "root.crt")))) {
      if (options.containsKey("sslcert") || options.containsKey("sslkey")) {
        throw new IllegalArgumentException("needs sslrootcert=FILE beside sslcert and sslkey");
      }
      options.put("sslmode", mode);
      options.putIfAbsent("sslfactory", DefaultJavaSSLFactory.class.getName());
    }
  }
}
