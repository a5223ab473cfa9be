package dev.boardwire.server.platform.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.server.platform.PrivateFiles;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The embedded PostgreSQL: durable, behind a password, and kept in one private folder. */
public final class LocalPostgres implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(LocalPostgres.class);
  private static final Duration RECOVERY_WAIT = Duration.ofHours(1);
  private static final Duration STOP_WAIT = Duration.ofSeconds(60);
  private static final Duration POLL = Duration.ofMillis(50);

  private final EmbeddedPostgres postgres;
  private final String password;

  private LocalPostgres(EmbeddedPostgres postgres, String password) {
    this.postgres = postgres;
    this.password = password;
  }

  /** Starts the database in a folder, of which the caller must be the only user. */
  public static LocalPostgres start(Path folder) {
    Path logFile = folder.resolve("postgres.log");
    try {
      PrivateFiles.createFolder(folder);
      Path data = folder.resolve("data");
      Path passwordFile = folder.resolve("password");
      // Present only until the first start has succeeded, so there is nothing yet to lose.
      Path unfinished = folder.resolve("first-start-unfinished");
      stopLeftOver(data);
      if (!Files.exists(data) || Files.exists(unfinished)) {
        PrivateFiles.write(unfinished, "");
        PrivateFiles.deleteFolder(data);
        PrivateFiles.deleteFolder(folder.resolve("programs"));
        PrivateFiles.write(passwordFile, UUID.randomUUID().toString());
      }
      String password = Files.readString(passwordFile).strip();
      if (Files.exists(logFile)) {
        Files.move(
            logFile, folder.resolve("postgres.previous.log"), StandardCopyOption.REPLACE_EXISTING);
      }
      EmbeddedPostgres postgres = launch(configure(folder, logFile, password), logFile);
      if (Files.deleteIfExists(unfinished)) {
        // Rewriting a file syncs the folder, so that a power cut cannot bring the marker back.
        PrivateFiles.write(passwordFile, password);
      }
      return new LocalPostgres(postgres, password);
    } catch (IOException | IllegalStateException exception) {
      throw new StartupException(
          "The embedded PostgreSQL did not start: " + causeIn(logFile, exception), exception);
    }
  }

  private static EmbeddedPostgres.Builder configure(Path folder, Path logFile, String password) {
    return EmbeddedPostgres.builder()
        .setDataDirectory(folder.resolve("data"))
        .setOverrideWorkingDirectory(folder.resolve("programs").toFile())
        .setCleanDataDirectory(false)
        .setRegisterShutdownHook(false)
        .setPGStartupWait(RECOVERY_WAIT)
        .setOutputRedirector(ProcessBuilder.Redirect.appendTo(logFile.toFile()))
        .setLocaleConfig("locale", "C")
        .setLocaleConfig("auth", "scram-sha-256")
        .setLocaleConfig("pwfile", folder.resolve("password").toString())
        .setConnectConfig("password", password)
        .setServerConfig("fsync", "on")
        .setServerConfig("synchronous_commit", "on")
        .setServerConfig("listen_addresses", "127.0.0.1")
        .setServerConfig("unix_socket_directories", "")
        .setServerConfig("autovacuum_naptime", "15s");
  }

  /** The library would wait out all of RECOVERY_WAIT for a database that has already given up. */
  private static EmbeddedPostgres launch(EmbeddedPostgres.Builder builder, Path logFile)
      throws IOException {
    CompletableFuture<EmbeddedPostgres> started = new CompletableFuture<>();
    Thread starter =
        WorkerPool.threads("postgres")
            .newThread(
                () -> {
                  try {
                    started.complete(builder.start());
                  } catch (IOException | RuntimeException | ExceptionInInitializerError failure) {
                    started.completeExceptionally(failure);
                  }
                });
    starter.start();
    while (!started.isDone()) {
      if (Files.exists(logFile) && read(logFile).contains("pg_ctl: could not start server")) {
        starter.interrupt();
        throw new IOException("it stopped while starting");
      }
      LockSupport.parkNanos(POLL.toNanos());
    }
    try {
      return started.join();
    } catch (CompletionException failure) {
      throw new IOException(Texts.causeOf(failure), failure);
    }
  }

  /** PostgreSQL outlives a server that was killed. It is stopped, and not adopted. */
  private static void stopLeftOver(Path data) throws IOException {
    Path pidFile = data.resolve("postmaster.pid");
    if (!Files.exists(pidFile)) {
      return;
    }
    String pid = read(pidFile).lines().findFirst().orElse("");
    Optional<ProcessHandle> found =
        pid.matches("[0-9]{1,10}") ? ProcessHandle.of(Long.parseLong(pid)) : Optional.empty();
    if (found.isPresent() && runsOn(found.get(), data)) {
      log.info("Stopping the PostgreSQL that the last run left behind");
      // SIGINT asks for a fast shutdown. SIGTERM, all that Java sends, would wait for every client.
      new ProcessBuilder("sh", "-c", "kill -INT " + pid).start();
      long deadline = System.nanoTime() + STOP_WAIT.toNanos();
      while (Files.exists(pidFile) && runsOn(found.get(), data)) {
        if (System.nanoTime() > deadline) {
          throw new IOException("process " + pid + " of the last run does not stop");
        }
        LockSupport.parkNanos(POLL.toNanos());
      }
    }
    // After a reboot the number may be another program's, which PostgreSQL would take for itself.
    Files.deleteIfExists(pidFile);
  }

  private static boolean runsOn(ProcessHandle process, Path data) throws IOException {
    if (!process.info().command().orElse("").endsWith("/postgres")) {
      return false;
    }
    // Its working folder stays true when the data folder is renamed; its arguments do not.
    Path workingFolder = Path.of("/proc", Long.toString(process.pid()), "cwd");
    return Files.exists(workingFolder)
        ? Files.isSameFile(workingFolder, data)
        : process.info().commandLine().orElse("").contains(data.toString());
  }

  private static String causeIn(Path logFile, Exception failure) {
    try {
      return read(logFile)
              .lines()
              .filter(line -> line.matches(".*(FATAL|PANIC|error|could not).*"))
              .findFirst()
              .orElse(failure.toString())
          + " (see "
          + logFile
          + ")";
    } catch (IOException noLog) {
      return failure.toString();
    }
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), UTF_8);
  }

  /** Returns the URL of one of its databases, password included. */
  public String url(String database) {
    return "postgres://postgres:%s@127.0.0.1:%d/%s"
        .formatted(password, postgres.getPort(), database);
  }

  @Override
  public void close() {
    try {
      postgres.close();
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }
}
