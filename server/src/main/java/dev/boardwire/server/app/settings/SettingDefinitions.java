package dev.boardwire.server.app.settings;

import dev.boardwire.server.access.members.HttpAuthenticator;
import dev.boardwire.server.access.members.NamedAccount;
import dev.boardwire.server.platform.IpRange;
import dev.boardwire.server.platform.brokers.BrokerAddress;
import dev.boardwire.server.platform.brokers.BrokerTrust;
import dev.boardwire.server.platform.database.DatabaseAddress;
import dev.boardwire.server.platform.http.OutboundProxy;
import dev.boardwire.server.platform.limits.RatePolicy;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Every setting that the server has. */
public final class SettingDefinitions {
  static final Setting<Path> DATA =
      new Setting<>(
          "data",
          "FOLDER",
          "Where the server keeps its files. Default: your data folder.",
          Path::of);
  static final Setting<Path> CONFIG =
      new Setting<>(
          "config",
          "FILE",
          "A file of name=value lines. Default: boardwire.conf in the data folder.",
          Path::of);
  static final Setting<InetAddress> HOST =
      new Setting<>(
          "host", "ADDRESS", "The address to listen on. Default: 127.0.0.1.", Setting::address);
  static final Setting<Integer> GRPC_PORT =
      new Setting<>("grpc-port", "N", "The gRPC port, or 0 for any. Default: 7420.", Setting::port);
  static final Setting<Integer> HTTP_PORT =
      new Setting<>(
          "http-port",
          "N",
          "The HTTP port, or 0 for any. Default: the gRPC port plus one.",
          Setting::port);
  static final Setting<String> PUBLIC_URL =
      new Setting<>(
          "public-url",
          "URL",
          "Where people reach the HTTP port, for reply links. Default: the port itself.",
          Setting::baseUrl);
  static final Setting<Boolean> MODE =
      new Setting<>(
          "mode",
          "MODE",
          "development, or production, which refuses unsafe settings. Default: production, unless the host is loopback.",
          Setting::isProduction);
  static final Setting<List<IpRange>> ALLOW_OUTBOUND =
      new Setting<>(
          "allow-outbound",
          "RANGES",
          "Private addresses that channels may reach in production: 10.1.0.0/16,::1",
          IpRange::parseAll);
  static final Setting<OutboundProxy> OUTBOUND_PROXY =
      new Setting<>(
          "outbound-proxy",
          "URL",
          "An HTTP proxy for channels, exports and identity providers: http://[USER:PASSWORD@]HOST:PORT",
          OutboundProxy::parse);
  static final Setting<List<IpRange>> PROXY_BYPASS =
      new Setting<>(
          "proxy-bypass",
          "RANGES",
          "Addresses that are reached without that proxy.",
          IpRange::parseAll);
  static final Setting<HttpAuthenticator.Trust> TRUSTED_CALLERS =
      new Setting<>(
          "trusted-callers",
          "WHO",
          "HANDLE@RANGES: HTTP calls from there with no token act as that service account.",
          HttpAuthenticator.Trust::parse);
  static final Setting<Path> TLS_CERTIFICATE =
      new Setting<>(
          "tls-certificate",
          "FILE",
          "A PEM chain, with which both ports speak TLS.",
          Setting::file);
  static final Setting<Path> TLS_KEY =
      new Setting<>("tls-key", "FILE", "Its private key, as PEM.", Setting::file);
  static final Setting<Boolean> TLS_PROXY =
      new Setting<>(
          "tls-proxy",
          "true",
          "Says that a proxy ends TLS, so production mode allows plain text.",
          Setting::truth);
  static final Setting<List<IpRange>> TRUSTED_PROXIES =
      new Setting<>(
          "trusted-proxies",
          "RANGES",
          "The proxies whose X-Forwarded-For is believed.",
          IpRange::parseAll);
  static final Setting<List<String>> ALLOW_ORIGINS =
      new Setting<>(
          "allow-origins",
          "LIST",
          "The origins whose pages may call the HTTP port, or *. Default: none.",
          Setting::origins);
  static final Setting<RatePolicy> RATE_LIMITS =
      new Setting<>(
          "rate-limits",
          "LIST",
          "Changes to the default rates: writes=600/minute,LogIn=5/minute",
          RatePolicy::parse);
  static final Setting<DatabaseAddress> DATABASE_URL =
      new Setting<>(
          "database-url",
          "URL",
          "An outside PostgreSQL, 15 or newer. Default: the embedded one.",
          DatabaseAddress::parse);
  static final Setting<List<BrokerAddress>> NATS_URL =
      new Setting<>(
          "nats-url",
          "URL",
          "NATS: nats:// or tls://, or a comma-separated list of a cluster's servers.",
          BrokerAddress::parseNats);
  static final Setting<BrokerAddress> REDIS_URL =
      new Setting<>(
          "redis-url",
          "URL",
          "Redis, 6.2 or newer: redis:// or rediss://.",
          BrokerAddress::parseRedis);
  static final Setting<BrokerTrust> BROKER_CA =
      new Setting<>(
          "broker-ca",
          "FILE",
          "PEM certificates to trust for the brokers. Default: Java's own.",
          BrokerTrust::read);
  static final Setting<NamedAccount> BROKER_ACCOUNT =
      new Setting<>(
          "broker-account",
          "HANDLE",
          "The service account for messages from the brokers. Default: one called Gateway.",
          NamedAccount::parse);
  static final Setting<String> REDIS_LOG_LIST =
      new Setting<>(
          "redis-log-list",
          "KEY",
          "The Redis list that mirrors messages. Default: MESSAGES_LOG.",
          Setting::logList);
  static final Setting<Integer> REDIS_LOG_LENGTH =
      new Setting<>(
          "redis-log-length",
          "N",
          "How many messages that list keeps. Default: 10000.",
          Setting::count);
  static final Setting<Duration> MESSAGE_RETENTION =
      new Setting<>(
          "message-retention", "7d", "How long messages are kept. Default: 7d.", Setting::duration);
  static final Setting<String> SECRET =
      new Setting<>(
          "secret",
          "TEXT",
          "Encrypts the server's keys in the database. Every node needs the same.",
          Setting::secret);
  static final Setting<Duration> HISTORY_RETENTION =
      new Setting<>(
          "history-retention",
          "90d",
          "How long the feed's history is kept. Default: for ever.",
          Setting::duration);
  static final Setting<Integer> QUERY_SECONDS =
      new Setting<>(
          "query-seconds", "N", "How long a grid's query may take. Default: 10.", Setting::count);
  static final Setting<String> LOG_LEVEL =
      new Setting<>(
          "log-level",
          "LEVEL",
          "error, warn, info or debug. Default: info.",
          Setting.oneOf("error", "warn", "info", "debug"));

  static final Setting<String> PREVIOUS_SECRET =
      new Setting<>(
          "previous-secret",
          "TEXT",
          "The secret before this one, while it is being changed.",
          Setting::secret);
  static final Setting<String> LOG_FORMAT =
      new Setting<>(
          "log-format",
          "FORMAT",
          "text, or json for an object on each line. Default: text.",
          Setting.oneOf("text", "json"));
  static final Setting<Boolean> LOG_CALLS =
      new Setting<>(
          "log-calls", "true", "Logs a line for each call, with its request id.", Setting::truth);
  static final Setting<String> METRICS_TOKEN =
      new Setting<>(
          "metrics-token",
          "TEXT",
          "The bearer token that /metrics asks for. Production mode needs one to serve it.",
          Setting::secret);
  static final Setting<String> TRACES_URL =
      new Setting<>(
          "traces-url",
          "URL",
          "An OpenTelemetry collector, over HTTP: http://localhost:4318/v1/traces",
          Setting::baseUrl);
  static final Setting<Double> TRACES_SHARE =
      new Setting<>(
          "traces-share",
          "0.1",
          "The share of calls that are traced, if they come with no trace. Default: 1.",
          Setting::share);
  static final Setting<Integer> DRAIN_SECONDS =
      new Setting<>(
          "drain-seconds",
          "N",
          "How long a stopping node says it is not ready, and still serves. Default: 0.",
          Setting::seconds);
  static final Setting<Boolean> NEW_ADMIN_TOKEN =
      new Setting<>(
          "new-admin-token",
          "",
          "Ends the operator's token, and writes another to admin-token.",
          text -> true);
  static final Setting<Boolean> NEW_HISTORY =
      new Setting<>(
          "new-history",
          "",
          "After the database was put back from a copy: makes every client reload.",
          text -> true);

  static final List<Setting<?>> ALL =
      List.of(
          DATA,
          CONFIG,
          HOST,
          GRPC_PORT,
          HTTP_PORT,
          PUBLIC_URL,
          MODE,
          ALLOW_OUTBOUND,
          OUTBOUND_PROXY,
          PROXY_BYPASS,
          TRUSTED_CALLERS,
          TLS_CERTIFICATE,
          TLS_KEY,
          TLS_PROXY,
          TRUSTED_PROXIES,
          ALLOW_ORIGINS,
          RATE_LIMITS,
          DATABASE_URL,
          NATS_URL,
          REDIS_URL,
          BROKER_CA,
          BROKER_ACCOUNT,
          REDIS_LOG_LIST,
          REDIS_LOG_LENGTH,
          MESSAGE_RETENTION,
          SECRET,
          PREVIOUS_SECRET,
          HISTORY_RETENTION,
          QUERY_SECONDS,
          LOG_LEVEL,
          LOG_FORMAT,
          LOG_CALLS,
          METRICS_TOKEN,
          TRACES_URL,
          TRACES_SHARE,
          DRAIN_SECONDS,
          NEW_ADMIN_TOKEN,
          NEW_HISTORY);

  private SettingDefinitions() {}

  public static String help() {
    StringBuilder help =
        new StringBuilder("Usage: boardwire serve [OPTION]...\nRuns a server.\n\n");
    for (Setting<?> setting : ALL) {
      help.append(
          "  --%-23s %s\n".formatted(setting.name() + " " + setting.hint(), setting.help()));
    }
    return help
        + "\nAn option that takes a value is also a variable: --grpc-port is BOARDWIRE_GRPC_PORT.\n";
  }
}
