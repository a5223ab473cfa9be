package dev.boardwire.server.app.settings;

import static dev.boardwire.server.app.settings.SettingDefinitions.ALL;
import static dev.boardwire.server.app.settings.SettingDefinitions.ALLOW_ORIGINS;
import static dev.boardwire.server.app.settings.SettingDefinitions.ALLOW_OUTBOUND;
import static dev.boardwire.server.app.settings.SettingDefinitions.BROKER_ACCOUNT;
import static dev.boardwire.server.app.settings.SettingDefinitions.BROKER_CA;
import static dev.boardwire.server.app.settings.SettingDefinitions.CONFIG;
import static dev.boardwire.server.app.settings.SettingDefinitions.DATA;
import static dev.boardwire.server.app.settings.SettingDefinitions.DATABASE_URL;
import static dev.boardwire.server.app.settings.SettingDefinitions.DRAIN_SECONDS;
import static dev.boardwire.server.app.settings.SettingDefinitions.GRPC_PORT;
import static dev.boardwire.server.app.settings.SettingDefinitions.HISTORY_RETENTION;
import static dev.boardwire.server.app.settings.SettingDefinitions.HOST;
import static dev.boardwire.server.app.settings.SettingDefinitions.HTTP_PORT;
import static dev.boardwire.server.app.settings.SettingDefinitions.LOG_CALLS;
import static dev.boardwire.server.app.settings.SettingDefinitions.LOG_FORMAT;
import static dev.boardwire.server.app.settings.SettingDefinitions.LOG_LEVEL;
import static dev.boardwire.server.app.settings.SettingDefinitions.MESSAGE_RETENTION;
import static dev.boardwire.server.app.settings.SettingDefinitions.METRICS_TOKEN;
import static dev.boardwire.server.app.settings.SettingDefinitions.MODE;
import static dev.boardwire.server.app.settings.SettingDefinitions.NATS_URL;
import static dev.boardwire.server.app.settings.SettingDefinitions.NEW_ADMIN_TOKEN;
import static dev.boardwire.server.app.settings.SettingDefinitions.NEW_HISTORY;
import static dev.boardwire.server.app.settings.SettingDefinitions.OUTBOUND_PROXY;
import static dev.boardwire.server.app.settings.SettingDefinitions.PREVIOUS_SECRET;
import static dev.boardwire.server.app.settings.SettingDefinitions.PROXY_BYPASS;
import static dev.boardwire.server.app.settings.SettingDefinitions.PUBLIC_URL;
import static dev.boardwire.server.app.settings.SettingDefinitions.QUERY_SECONDS;
import static dev.boardwire.server.app.settings.SettingDefinitions.RATE_LIMITS;
import static dev.boardwire.server.app.settings.SettingDefinitions.REDIS_LOG_LENGTH;
import static dev.boardwire.server.app.settings.SettingDefinitions.REDIS_LOG_LIST;
import static dev.boardwire.server.app.settings.SettingDefinitions.REDIS_URL;
import static dev.boardwire.server.app.settings.SettingDefinitions.SECRET;
import static dev.boardwire.server.app.settings.SettingDefinitions.TLS_CERTIFICATE;
import static dev.boardwire.server.app.settings.SettingDefinitions.TLS_KEY;
import static dev.boardwire.server.app.settings.SettingDefinitions.TLS_PROXY;
import static dev.boardwire.server.app.settings.SettingDefinitions.TRACES_SHARE;
import static dev.boardwire.server.app.settings.SettingDefinitions.TRACES_URL;
import static dev.boardwire.server.app.settings.SettingDefinitions.TRUSTED_CALLERS;
import static dev.boardwire.server.app.settings.SettingDefinitions.TRUSTED_PROXIES;

import dev.boardwire.server.access.members.HttpAuthenticator;
import dev.boardwire.server.access.members.NamedAccount;
import dev.boardwire.server.platform.IpRange;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.brokers.BrokerAddress;
import dev.boardwire.server.platform.brokers.BrokerTrust;
import dev.boardwire.server.platform.database.DatabaseAddress;
import dev.boardwire.server.platform.http.OutboundPolicy;
import dev.boardwire.server.platform.http.OutboundProxy;
import dev.boardwire.server.platform.limits.RatePolicy;
import dev.boardwire.server.platform.secrets.TlsIdentity;
import dev.boardwire.server.platform.telemetry.Traces;
import dev.boardwire.v1.DataFolders;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The server's settings. A flag wins over a variable, and a variable over the file. */
public final class Settings {
  private static final int DEFAULT_GRPC_PORT = 7420;

  private final SettingsParser given = new SettingsParser(ALL);
  private final Map<String, String> environment;

  private Settings(Map<String, String> environment) {
    this.environment = environment;
  }

  /** Reads and checks every setting, and reports all that are wrong at once. */
  public static Settings read(List<String> flags, Map<String, String> environment) {
    Settings settings = new Settings(environment);
    settings.given.readFlags(new ArrayDeque<>(flags));
    settings.given.readVariables(environment);
    Path file = settings.given.get(CONFIG).orElse(settings.dataFolder().resolve("boardwire.conf"));
    if (settings.given.has(CONFIG) || Files.exists(file)) {
      settings.given.readFile(file, CONFIG);
    }
    List<String> problems = settings.problems();
    if (!problems.isEmpty()) {
      throw new StartupException(String.join("\n", problems));
    }
    return settings;
  }

  private List<String> problems() {
    List<String> problems = new ArrayList<>(given.problems());
    if (given.has(TLS_CERTIFICATE) != given.has(TLS_KEY)) {
      problems.add("tls-certificate and tls-key must be given together");
    }
    if (given.has(PREVIOUS_SECRET) && !given.has(SECRET)) {
      problems.add("previous-secret needs secret, the one that replaces it");
    }
    if (isProduction()) {
      List<String> objections = ProductionChecks.objectionsTo(this, given.has(SECRET));
      problems.addAll(objections);
      if (!objections.isEmpty() && !given.has(MODE)) {
        problems.add(
            "A host that is not loopback implies production mode. For a trial on a network that you trust, give mode=development.");
      }
    }
    return problems;
  }

  public Path dataFolder() {
    return given
        .get(DATA)
        .orElseGet(() -> DataFolders.usual(environment))
        .toAbsolutePath()
        .normalize();
  }

  public InetSocketAddress grpcAddress() {
    return new InetSocketAddress(
        given.get(HOST).orElse(InetAddress.getLoopbackAddress()),
        given.get(GRPC_PORT).orElse(DEFAULT_GRPC_PORT));
  }

  public InetSocketAddress httpAddress() {
    int grpcPort = grpcAddress().getPort();
    return new InetSocketAddress(
        grpcAddress().getAddress(),
        given.get(HTTP_PORT).orElse(grpcPort == 0 ? 0 : (grpcPort + 1) % 65_536));
  }

  public Optional<String> publicUrl() {
    return given.get(PUBLIC_URL);
  }

  public boolean isProduction() {
    return given.get(MODE).orElse(!grpcAddress().getAddress().isLoopbackAddress());
  }

  public OutboundPolicy outboundPolicy() {
    return new OutboundPolicy(isProduction(), given.get(ALLOW_OUTBOUND).orElse(List.of()));
  }

  public Optional<OutboundProxy> outboundProxy() {
    return given
        .get(OUTBOUND_PROXY)
        .map(proxy -> proxy.bypassing(given.get(PROXY_BYPASS).orElse(List.of())));
  }

  public Optional<HttpAuthenticator.Trust> trustedCallers() {
    return given.get(TRUSTED_CALLERS);
  }

  public boolean hasTls() {
    return given.has(TLS_CERTIFICATE);
  }

  /** Reads the files, which takes a while. */
  public Optional<TlsIdentity> tls() {
    return given
        .get(TLS_CERTIFICATE)
        .map(chain -> TlsIdentity.read(chain, given.get(TLS_KEY).orElseThrow()));
  }

  public boolean proxyEndsTls() {
    return given.get(TLS_PROXY).orElse(false);
  }

  public List<IpRange> trustedProxies() {
    return given.get(TRUSTED_PROXIES).orElse(List.of());
  }

  public List<String> allowedOrigins() {
    return given.get(ALLOW_ORIGINS).orElse(List.of());
  }

  public RatePolicy ratePolicy() {
    return given.get(RATE_LIMITS).orElseGet(RatePolicy::defaults);
  }

  public Optional<DatabaseAddress> database() {
    return given.get(DATABASE_URL);
  }

  public Optional<List<BrokerAddress>> nats() {
    return given.get(NATS_URL);
  }

  public Optional<BrokerAddress> redis() {
    return given.get(REDIS_URL);
  }

  public BrokerTrust brokerTrust() {
    return given.get(BROKER_CA).orElseGet(BrokerTrust::defaults);
  }

  public Optional<NamedAccount> brokerAccount() {
    return given.get(BROKER_ACCOUNT);
  }

  public String redisLogList() {
    return given.get(REDIS_LOG_LIST).orElse("MESSAGES_LOG");
  }

  public int redisLogLength() {
    return given.get(REDIS_LOG_LENGTH).orElse(10_000);
  }

  public Duration messageRetention() {
    return given.get(MESSAGE_RETENTION).orElse(Duration.ofDays(7));
  }

  public Optional<String> secret() {
    return given.get(SECRET);
  }

  public Optional<String> previousSecret() {
    return given.get(PREVIOUS_SECRET);
  }

  public Optional<Duration> historyRetention() {
    return given.get(HISTORY_RETENTION);
  }

  public Duration queryTimeLimit() {
    return Duration.ofSeconds(
        Math.min(given.get(QUERY_SECONDS).orElse(10), Duration.ofDays(1).toSeconds()));
  }

  public String logLevel() {
    return given.get(LOG_LEVEL).orElse("info");
  }

  public String logFormat() {
    return given.get(LOG_FORMAT).orElse("text");
  }

  public boolean logsCalls() {
    return given.get(LOG_CALLS).orElse(false);
  }

  public Optional<String> metricsToken() {
    return given.get(METRICS_TOKEN);
  }

  /** Starts sending them, if there is a collector. */
  public Optional<Traces> traces() {
    return given.get(TRACES_URL).map(url -> new Traces(url, given.get(TRACES_SHARE).orElse(1.0)));
  }

  public Duration drainTime() {
    return Duration.ofSeconds(given.get(DRAIN_SECONDS).orElse(0));
  }

  public boolean wantsNewAdminToken() {
    return given.get(NEW_ADMIN_TOKEN).isPresent();
  }

  public boolean wantsNewHistory() {
    return given.get(NEW_HISTORY).isPresent();
  }
}
