package dev.boardwire.bench.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.bench.BenchException;
import dev.boardwire.bench.Programs;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/**
 * The cluster's PostgreSQL, which can be replaced by a streaming standby, and whose disk can fill
 * up.
 */
final class ReplicatedPostgres {
  /** One server, on a folder of its own. */
  record Instance(Service process, int port, Path data) {}

  private static final boolean IS_ROOT = System.getProperty("user.name").equals("root");

  private final Programs programs;
  private final Path binaries = requireNonNull(Programs.find("initdb", "postgresql").getParent());
  private final Path home;
  private final String password = UUID.randomUUID().toString();
  private final List<Service> all = new ArrayList<>();
  private volatile Instance primary;

  /** With a disk of its own, which needs root, it is on a small file system in memory. */
  ReplicatedPostgres(Programs programs, boolean hasOwnDisk)
      throws IOException, InterruptedException {
    this.programs = programs;
    home = Files.createDirectory(programs.folder().resolve("postgres"));
    if (hasOwnDisk) {
      run(new ProcessBuilder("mount", "-t", "tmpfs", "-o", "size=2g", "tmpfs", home.toString()));
      programs.atEnd(() -> run(new ProcessBuilder("umount", "--lazy", home.toString())));
    }
    Files.writeString(home.resolve("password"), password);
    if (IS_ROOT) {
      Files.setPosixFilePermissions(
          programs.folder(), PosixFilePermissions.fromString("rwx--x--x"));
      Files.setPosixFilePermissions(home, PosixFilePermissions.fromString("rwx------"));
      Files.setOwner(
          home,
          home.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("nobody"));
    }
    Path data = home.resolve("data-0");
    run(
        command(
            "initdb",
            "-D",
            data.toString(),
            "-U",
            "postgres",
            "-E",
            "UTF8",
            "--locale",
            "C",
            "--auth",
            "md5",
            "--pwfile",
            "password"));
    primary = start(data);
  }

  /** PostgreSQL refuses to run as root. */
  private ProcessBuilder command(String program, String... arguments) {
    List<String> words =
        new ArrayList<>(
            IS_ROOT
                ? List.of("setpriv", "--reuid=nobody", "--regid=65534", "--clear-groups")
                : List.of());
    words.add(binaries.resolve(program).toString());
    words.addAll(List.of(arguments));
    return new ProcessBuilder(words).directory(home.toFile());
  }

  private static void run(ProcessBuilder command) throws IOException, InterruptedException {
    Process process = command.redirectErrorStream(true).start();
    String printed = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.waitFor() != 0) {
      throw new BenchException("A program failed: " + printed.strip());
    }
  }

  private Instance start(Path data) throws IOException, InterruptedException {
    int port = Programs.freePort();
    Service process =
        new Service(
            "postgres-" + all.size(),
            command(
                "postgres",
                "-D",
                data.toString(),
                "-p",
                "" + port,
                "-c",
                "listen_addresses=127.0.0.1",
                "-c",
                "unix_socket_directories=",
                "-c",
                "max_connections=200",
                "-c",
                "max_wal_size=128MB"),
            "database system is ready to accept",
            programs.folder());
    programs.atEnd(process);
    all.add(process);
    process.awaitReady();
    return new Instance(process, port, data);
  }

  Instance primary() {
    return primary;
  }

  String url(int port) {
    return "postgres://postgres:%s@127.0.0.1:%d/postgres".formatted(password, port);
  }

  /** Returns whether a statement gives true. */
  @CanIgnoreReturnValue
  private boolean ask(Instance server, String sql) throws SQLException {
    try (Connection connection =
            DriverManager.getConnection(
                "jdbc:postgresql://127.0.0.1:" + server.port() + "/postgres",
                "postgres",
                password);
        Statement statement = connection.createStatement()) {
      return statement.execute(sql)
          && statement.getResultSet().next()
          && statement.getResultSet().getBoolean(1);
    }
  }

  /** Starts a standby that has all that has been committed so far. */
  Instance addStandby() throws IOException, InterruptedException {
    primary.process().awaitReady();
    Path data = home.resolve("data-" + all.size());
    run(
        command(
            "pg_basebackup",
            "-D",
            data.toString(),
            "-d",
            url(primary.port()),
            "--write-recovery-conf",
            "--checkpoint=fast",
            "--no-sync"));
    return start(data);
  }

  /** From its return on, the primary acknowledges only what its standby has. */
  void makeSynchronous() throws SQLException, InterruptedException {
    ask(primary, "alter system set synchronous_standby_names = '*'");
    ask(primary, "select pg_reload_conf()");
    for (int tries = 0;
        !ask(
            primary,
            "select true from pg_stat_replication where sync_state = 'sync' and state = 'streaming'");
        tries++) {
      if (tries > 600) {
        throw new BenchException("The standby did not catch up");
      }
      Thread.sleep(100);
    }
    // The checkpointer is what tells commits to wait. A commit that has waited has all before it.
    ask(primary, "checkpoint");
    ask(primary, "select txid_current() > 0, pg_logical_emit_message(true, 'faults', '')");
  }

  /** Crashes the primary for good, and promotes a standby. */
  void failOver(Instance standby) throws IOException, InterruptedException, SQLException {
    Instance former = primary;
    former.process().kill();
    former.process().close();
    standby.process().awaitReady();
    if (!ask(standby, "select pg_promote()")) {
      throw new BenchException("The standby was not promoted");
    }
    primary = standby;
    run(new ProcessBuilder("rm", "-r", former.data().toString()));
  }

  /** Takes all the free space of its own disk for a time. */
  void fillDisk(Duration time) throws IOException, InterruptedException {
    Path ballast = home.resolve("ballast");
    try (OutputStream output = Files.newOutputStream(ballast)) {
      byte[] block = new byte[1024 * 1024];
      while (Files.getFileStore(home).getUsableSpace() > 0) {
        output.write(block);
      }
    } catch (IOException isFull) {
      // The last block does not fit.
    }
    Thread.sleep(time.toMillis());
    Files.delete(ballast);
    primary.process().awaitReady();
  }

  /** Returns every server that there has been. */
  List<Service> services() {
    return all;
  }
}
