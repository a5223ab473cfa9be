package dev.boardwire.acceptance.gateway;

import static dev.boardwire.acceptance.gateway.MessageFixture.awaitRelayed;
import static dev.boardwire.acceptance.gateway.MessageFixture.newTopic;
import static dev.boardwire.acceptance.gateway.MessageFixture.soon;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.SelfSigned;
import dev.boardwire.loopback.BrokerProcess;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BrokerStatus;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Brokers that need TLS and a password. */
class SecureBrokersTest {
  private static final String PASSWORD = "p@ss/word";

  @RegisterExtension static final TestServer server = new TestServer();
  @TempDir static Path folder;
  @AutoClose private static BrokerProcess nats;
  @AutoClose private static BrokerProcess redis;

  @BeforeAll
  static void startBrokers() throws Exception {
    SelfSigned identity = new SelfSigned(folder);
    Path certificate = identity.certificate;
    Path key = identity.key;
    nats =
        BrokerProcess.nats(
            "tls { cert_file: \"%s\", key_file: \"%s\" }".formatted(certificate, key),
            "authorization { user: me, password: \"" + PASSWORD + "\" }");
    redis =
        BrokerProcess.redis(
            "port 0",
            "tls-port PORT",
            "tls-auth-clients no",
            "tls-cert-file \"" + certificate + '"',
            "tls-key-file \"" + key + '"',
            "user default off",
            "user me on ~* +@all >" + PASSWORD);
  }

  private static void connect(String password, String host, boolean trusts) {
    String server = "://me:" + URLEncoder.encode(password, UTF_8) + "@" + host + ":";
    List<String> flags =
        new ArrayList<>(
            List.of(
                "--nats-url=tls" + server + nats.port(),
                "--redis-url=rediss" + server + redis.port() + "/2"));
    if (trusts) {
      flags.add("--broker-ca=" + folder.resolve("CERTIFICATE"));
    }
    SecureBrokersTest.server.node().stop();
    SecureBrokersTest.server.node().start(flags.toArray(String[]::new));
  }

  /** NATS gives a handshake two seconds, so on a busy machine the first try can fail for that. */
  private static void awaitOnBoth(String failurePattern, String secret) {
    soon()
        .until(
            () ->
                server.client().messages().status().getBrokersList().stream()
                    .map(BrokerStatus::getFailure)
                    .toList(),
            failures -> {
              assertThat(failures).hasSize(2).noneMatch(failure -> failure.contains(secret));
              return failures.stream().allMatch(failure -> failure.matches(failurePattern));
            });
  }

  @Test
  void messagesReachBothWithTheCredentialsInTheirUrls() {
    connect(PASSWORD, "localhost", true);
    awaitOnBoth("", PASSWORD);

    server.client().messages().publish(newTopic(), "1");

    awaitRelayed(server.client());
  }

  @ParameterizedTest
  @CsvSource({
    "hunter2, localhost, true, (?i).*(authorization violation|WRONGPASS).*",
    "p@ss/word, 127.0.0.1, true, .*No subject alternative names matching IP.*",
    "p@ss/word, localhost, false, .*certification path.*"
  })
  void wrongPasswordHostOrAuthorityIsReportedWithoutTheSecret(
      String password, String host, boolean trusts, String cause) {
    connect(password, host, trusts);

    awaitOnBoth(cause, password);
  }
}
