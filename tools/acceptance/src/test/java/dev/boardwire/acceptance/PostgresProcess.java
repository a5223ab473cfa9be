package dev.boardwire.acceptance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.loopback.BrokerProcess;
import dev.boardwire.server.platform.PrivateFiles;
import dev.boardwire.server.platform.database.DatabaseAddress;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/** A PostgreSQL of one test's own, on loopback, which can have a streaming standby. */
public final class PostgresProcess implements AutoCloseable {
  private static final boolean IS_ROOT = System.getProperty("user.name").equals("root");
  private static final String PASSWORD = UUID.randomUUID().toString();

  private final Path home = Files.createTempDirectory("boardwire-postgres");
  private final int port = BrokerProcess.freePort();

  private PostgresProcess() throws IOException {
    giveAway(home);
  }

  /** Makes one, which has yet to be started. */
  public static PostgresProcess create() throws IOException {
    PostgresProcess postgres = new PostgresProcess();
    postgres.addFile("password", PASSWORD);
    postgres.run(
        "initdb",
        "-D",
        "data",
        "-U",
        "postgres",
        "-E",
        "UTF8",
        "--locale",
        "C",
        "--auth",
        "md5",
        "--pwfile",
        "password",
        "--no-sync");
    return postgres;
  }

  /** Copies this running one into a standby that streams from it, and has yet to be started. */
  public PostgresProcess newStandby() throws IOException {
    PostgresProcess standby = new PostgresProcess();
    standby.run(
        "pg_basebackup",
        "-D",
        "data",
        "-d",
        url(),
        "--write-recovery-conf",
        "--checkpoint=fast",
        "--no-sync");
    return standby;
  }

  /** PostgreSQL refuses to run as root. */
  private static void giveAway(Path path) throws IOException {
    if (IS_ROOT) {
      Files.setOwner(
          path,
          path.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("nobody"));
    }
  }

  /** Writes a private file beside its data, and returns where. */
  @CanIgnoreReturnValue
  public Path addFile(String name, String content) throws IOException {
    Path file = Files.writeString(home.resolve(name), content);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
    giveAway(file);
    return file;
  }

  public String hostAndPort() {
    return "127.0.0.1:" + port;
  }

  public String url() {
    return urlOf(hostAndPort());
  }

  public static String urlOf(String hosts) {
    return "postgres://postgres:" + PASSWORD + "@" + hosts + "/postgres";
  }

  /** Starts it with these settings, each as name=value, and waits until it takes connections. */
  public void start(String... settings) throws IOException {
    String options =
        Stream.concat(
                Stream.of("port=" + port, "listen_addresses=127.0.0.1", "unix_socket_directories="),
                Stream.of(settings))
            .collect(joining(" -c ", "-c ", ""));
    run("pg_ctl", "start", "-D", "data", "-l", "log", "-o", options);
  }

  public void promote() throws IOException {
    run("pg_ctl", "promote", "-D", "data");
  }

  public void crash() throws IOException {
    run("pg_ctl", "stop", "-D", "data", "-m", "immediate");
  }

  /** Runs a statement, and returns the first value of its result or the empty string. */
  @CanIgnoreReturnValue
  public String ask(String sql) throws SQLException {
    try (Connection connection = DatabaseAddress.parse(url()).dataSource().getConnection();
        Statement statement = connection.createStatement()) {
      return statement.execute(sql) && statement.getResultSet().next()
          ? statement.getResultSet().getString(1)
          : "";
    }
  }

  private void run(String program, String... arguments) throws IOException {
    List<String> command =
        new ArrayList<>(
            IS_ROOT
                ? List.of("setpriv", "--reuid=nobody", "--regid=65534", "--clear-groups")
                : List.of());
    command.add(find(program));
    command.addAll(List.of(arguments));
    Process process =
        new ProcessBuilder(command).directory(home.toFile()).redirectErrorStream(true).start();
    String printed = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.onExit().join().exitValue()).as(printed).isZero();
  }

  /** Debian keeps the programs off the PATH. */
  private static String find(String program) {
    File[] versions =
        new File("/usr/lib/postgresql")
            .listFiles(version -> new File(version, "bin/initdb").exists());
    return versions == null || versions.length == 0
        ? program
        : Collections.min(List.of(versions)) + "/bin/" + program;
  }

  @Override
  public void close() throws IOException {
    if (Files.exists(home.resolve("data/postmaster.pid"))) {
      crash();
    }
    PrivateFiles.deleteFolder(home);
  }
}
