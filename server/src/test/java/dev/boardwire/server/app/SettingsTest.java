package dev.boardwire.server.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.net.HostAndPort;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.brokers.BrokerAddress;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SettingsTest {
  @TempDir Path folder;

  private Settings read(Map<String, String> variables, String... flags) {
    Map<String, String> environment = new HashMap<>(variables);
    environment.put("BOARDWIRE_DATA", folder.toString());
    return Settings.read(List.of(flags), environment);
  }

  @Test
  void listensOnLoopbackWithTheEmbeddedDatabaseByDefault() {
    Settings settings = read(Map.of());

    assertThat(settings.grpcAddress())
        .isEqualTo(new InetSocketAddress(InetAddress.getLoopbackAddress(), 7420));
    assertThat(settings.httpAddress().getPort()).isEqualTo(7421);
    assertThat(settings.database()).isEmpty();
    assertThat(settings.historyRetention()).isEmpty();
  }

  @Test
  void flagWinsOverVariableAndVariableOverFile() throws IOException {
    Files.writeString(
        folder.resolve("boardwire.conf"), "grpc-port=1\nhttp-port=2\nlog-level=warn\n");

    Settings settings =
        read(Map.of("BOARDWIRE_GRPC_PORT", "11", "BOARDWIRE_HTTP_PORT", "12"), "--grpc-port=21");

    assertThat(settings.grpcAddress().getPort()).isEqualTo(21);
    assertThat(settings.httpAddress().getPort()).isEqualTo(12);
    assertThat(settings.logLevel()).isEqualTo("warn");
  }

  @Test
  void readsAFileAsWindowsSavesIt() throws IOException {
    Files.writeString(
        folder.resolve("boardwire.conf"), "\uFEFF# Ours\r\n\r\n history-retention = \"90d\" \r\n");

    assertThat(read(Map.of()).historyRetention()).contains(Duration.ofDays(90));
  }

  @Test
  void reportsEveryWrongSettingAtOnceAndRepeatsNoValue() throws IOException {
    Files.writeString(folder.resolve("boardwire.conf"), "log-level=info\ncolour=blue\n");

    assertThatThrownBy(
            () ->
                read(
                    Map.of(
                        "BOARDWIRE_SECRET",
                        "hunter2",
                        "BOARDWIRE_DATABASE_URL",
                        "mysql://me:hunter2@db"),
                    "--grpc-port",
                    "70000"))
        .isInstanceOf(StartupException.class)
        .hasMessageContainingAll(
            "--grpc-port must be a port",
            "BOARDWIRE_SECRET must have at least 32",
            "BOARDWIRE_DATABASE_URL must look like",
            "line 2")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void checksTheSettingsOfChannels() {
    assertThat(read(Map.of("BOARDWIRE_PUBLIC_URL", "https://example.com/ask/")).publicUrl())
        .contains("https://example.com/ask");
    assertThatThrownBy(
            () ->
                read(
                    Map.of("BOARDWIRE_MODE", "prod"),
                    "--public-url=example.com",
                    "--allow-outbound=10.0.0.0/33",
                    "--trusted-callers=10.0.0.0/8"))
        .hasMessageContainingAll(
            "BOARDWIRE_MODE must be development or production",
            "--public-url must be",
            "--allow-outbound must list",
            "--trusted-callers must be");
  }

  @Test
  void readsBrokersWithTheirCredentials() {
    Settings settings =
        read(
            Map.of(
                "BOARDWIRE_NATS_URL", "tls://me:p%40ss,+w@rd@one, nats://token@[::1]:4333",
                "BOARDWIRE_REDIS_URL", "rediss://:secret@cache_1/3"));

    assertThat(settings.nats().orElseThrow())
        .containsExactly(
            new BrokerAddress(true, HostAndPort.fromParts("one", 4222), "me", "p@ss,+w@rd", 0),
            new BrokerAddress(false, HostAndPort.fromParts("::1", 4333), "token", "", 0));
    assertThat(settings.redis())
        .contains(new BrokerAddress(true, HostAndPort.fromParts("cache_1", 6379), "", "secret", 3));
  }

  @Test
  void refusesWrongBrokersAndAMirrorThatWouldLoop() {
    assertThatThrownBy(
            () ->
                read(
                    Map.of("BOARDWIRE_REDIS_LOG_LIST", "MESSAGES"),
                    "--nats-url=redis://me:hunter2@one",
                    "--redis-url=redis://:hunter2%@one",
                    "--broker-ca=" + folder))
        .hasMessageContainingAll(
            "BOARDWIRE_REDIS_LOG_LIST must not be MESSAGES",
            "--nats-url must look like",
            "--redis-url must look like",
            "--broker-ca must be")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void namesAnUnknownFlagButNotItsValue() {
    assertThatThrownBy(() -> read(Map.of(), "--secert=hunter2"))
        .hasMessageStartingWith("--secert is not an option")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void switchCannotLingerInTheEnvironment() {
    assertThat(read(Map.of("BOARDWIRE_NEW_HISTORY", "true")).wantsNewHistory()).isFalse();
    assertThat(read(Map.of(), "--new-history").wantsNewHistory()).isTrue();
  }

  @Test
  void hostThatIsNotLoopbackImpliesProduction() {
    assertThatThrownBy(() -> read(Map.of(), "--host=0.0.0.0"))
        .hasMessageContainingAll("needs BOARDWIRE_SECRET", "plain text", "give mode=development");
    assertThat(read(Map.of(), "--host=0.0.0.0", "--mode=development").isProduction()).isFalse();
    assertThat(read(Map.of(), "--host=::1").isProduction()).isFalse();
  }

  @Test
  void productionListsEveryUnsafeSettingAtOnce() {
    Map<String, String> production = Map.of("BOARDWIRE_MODE", "production");
    String good = "--secret=kT4vq9Zr0bWm7xLp2NsY6dHc8gJf3uEa";

    assertThatThrownBy(
            () ->
                read(
                    production,
                    "--host=0.0.0.0",
                    "--allow-origins=https://a.example.com,*",
                    "--rate-limits=writes=many"))
        .hasMessageContainingAll(
            "needs BOARDWIRE_SECRET", "allow-origins=*", "plain text", "--rate-limits")
        .satisfies(failure -> assertThat(failure.getMessage()).hasLineCount(4));
    assertThatThrownBy(() -> read(production, "--secret=short"))
        .hasMessage("--secret must have at least 32 characters");
    for (String placeholder :
        List.of(
            "CHANGE_ME_to_something_long_and_random",
            "your-secret-goes-in-here-before-launch",
            "ab".repeat(20))) {
      assertThatThrownBy(() -> read(production, "--secret=" + placeholder))
          .hasMessageContaining("placeholder")
          .hasMessageNotContaining(placeholder);
    }
    assertThatThrownBy(() -> read(production, good, "--tls-certificate=missing.pem"))
        .hasMessageContainingAll("must be a file", "given together");
    assertThat(read(production, good).hasTls()).isFalse();
    assertThatThrownBy(() -> read(production, good, "--tls-proxy=true"))
        .hasMessageContaining("trusted-proxies");
    assertThat(
            read(
                    production,
                    good,
                    "--host=0.0.0.0",
                    "--tls-proxy=true",
                    "--trusted-proxies=10.0.0.1")
                .proxyEndsTls())
        .isTrue();
    assertThat(
            read(Map.of(), "--host=0.0.0.0", "--mode=development", "--allow-origins=*")
                .allowedOrigins())
        .containsExactly("*");
  }
}
