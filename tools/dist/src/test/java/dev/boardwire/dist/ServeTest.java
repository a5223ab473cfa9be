package dev.boardwire.dist;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.boardwire.testkit.TestDatabase;
import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServeTest {
  @TempDir Path folder;
  private Installation installation;

  @BeforeEach
  void install() {
    installation = new Installation(folder);
  }

  @AfterEach
  void stop() throws IOException {
    installation.close();
  }

  private String refusalToServe(int status, String... arguments) throws Exception {
    Installation.Result result =
        installation.run(
            Stream.concat(Stream.of("serve"), Stream.of(arguments)).toArray(String[]::new));
    assertThat(result.status()).isEqualTo(status);
    assertThat(result.out()).isEmpty();
    assertThat(result.err()).startsWith("boardwire: ").hasLineCount(1);
    return result.err();
  }

  private void assertCommandsWorkAndOutliveARestart() throws Exception {
    assertThat(installation.run("card", "add", "Roadmap", "Now", "Café ☕"))
        .isEqualTo(new Installation.Result(0, "Added #1 \"Café ☕\" to \"Now\"\n", ""));
    installation.stop();
    assertThat(installation.database()).as("a database that is left running").isEmpty();
    installation.serve("0");
    assertThat(installation.run("board", "show", "Roadmap").out()).contains("#1 Café ☕");
  }

  @Test
  void firstStartSetsUpAPrivateDurableDatabaseThatASecondServerLeavesAlone() throws Exception {
    installation.serve("0");

    Path token = installation.data.resolve("admin-token");
    String password = Files.readString(installation.data.resolve("postgres/password"));
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(token)))
        .isEqualTo("rw-------");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(installation.data)))
        .isEqualTo("rwx------");
    assertThat(installation.printed())
        .contains("grpc://127.0.0.1:")
        .doesNotContain(Files.readString(token).strip(), password, "WARN");
    String url = "jdbc:postgresql://127.0.0.1:" + installation.postmaster().get(3) + "/postgres";
    assertThatThrownBy(() -> DriverManager.getConnection(url, "postgres", "postgres").close())
        .hasMessageContaining("password authentication failed");
    try (Connection connection = DriverManager.getConnection(url, "postgres", password);
        Statement statement = connection.createStatement();
        ResultSet settings =
            statement.executeQuery(
                "select string_agg(setting, ',' order by name) from pg_settings where name in ('fsync', 'listen_addresses', 'synchronous_commit', 'unix_socket_directories')")) {
      assertThat(settings.next()).isTrue();
      assertThat(settings.getString(1)).isEqualTo("on,127.0.0.1,on,");
    }
    assertThat(refusalToServe(1, "--grpc-port", "0"))
        .contains("Another Boardwire server is running");
    assertCommandsWorkAndOutliveARestart();
  }

  @Test
  void runsOnAnOutsideDatabase() throws Exception {
    try (TestDatabase outside = new TestDatabase()) {
      installation.variables.put("BOARDWIRE_DATABASE_URL", outside.url());

      installation.serve("0");

      assertCommandsWorkAndOutliveARestart();
      assertThat(installation.data.resolve("postgres")).doesNotExist();
      installation.stop();
    }
  }

  @Test
  void portInUseIsNamedWithTheFlagThatChangesIt() throws Exception {
    try (ServerSocket taken = Installation.takePort()) {
      String port = Integer.toString(taken.getLocalPort());

      assertThat(refusalToServe(1, "--grpc-port", port, "--http-port", "0"))
          .contains(port + " is already in use", "--grpc-port");
      assertThat(refusalToServe(1, "--grpc-port", "0", "--http-port", port))
          .contains(port + " is already in use", "--http-port");
    }
  }

  @Test
  void databaseThatIsOutOfReachOrRefusesUsIsNamedWithoutItsPassword() throws Exception {
    String address = "127.0.0.1:" + Installation.freePort() + "/work";
    assertThat(
            refusalToServe(
                1, "--grpc-port", "0", "--database-url", "postgres://ana:hunter2@" + address))
        .contains(address, "Connection refused")
        .doesNotContain("hunter2");

    try (TestDatabase outside = new TestDatabase()) {
      outside.setReachable(false);
      assertThat(refusalToServe(1, "--grpc-port", "0", "--database-url", outside.url()))
          .contains("not currently accepting connections");
    }
  }

  @Test
  void wrongFlagIsWrongUsage() throws Exception {
    assertThat(refusalToServe(2, "--port", "1")).contains("--port is not an option");
    assertThat(installation.data).doesNotExist();
  }
}
