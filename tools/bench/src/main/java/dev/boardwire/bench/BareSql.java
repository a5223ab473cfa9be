package dev.boardwire.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.HdrHistogram.Histogram;

/**
 * Card moves and plain inserts in bare SQL under pgbench, on the PostgreSQL that the server uses.
 */
final class BareSql {
  /** At full speed only some latencies are logged, so that logging does not slow the baseline. */
  private static final String SAMPLED = "--sampling-rate=0.2";

  private final Path pgbench;
  private final Postgres database;
  private final Path folder;

  BareSql(Programs programs, Path pgbench, Product product) throws IOException, SQLException {
    this.pgbench = pgbench;
    database = product.database().scratch(programs);
    folder = Files.createDirectory(programs.folder().resolve("pgbench"));
    Files.writeString(folder.resolve("move"), resource("move.pgbench"));
    Files.writeString(folder.resolve("insert"), resource("insert.pgbench"));
    database.execute(resource("tables.sql"));
    database.execute("vacuum analyze");
  }

  private static String resource(String name) throws IOException {
    try (InputStream input =
        requireNonNull(BareSql.class.getResourceAsStream("/baseline/" + name))) {
      return new String(input.readAllBytes(), UTF_8);
    }
  }

  Sample move(int clients, Duration time) throws IOException, InterruptedException, SQLException {
    return run("move", "bare_events", clients, time, SAMPLED);
  }

  /** Has one client move at a rate. Its latencies count from when each move was due. */
  Sample moveSteadily(int perSecond, Duration time)
      throws IOException, InterruptedException, SQLException {
    return run("move", "bare_events", 1, time, "--rate=" + perSecond);
  }

  Sample insert(int clients, Duration time) throws IOException, InterruptedException, SQLException {
    return run("insert", "bare_messages", clients, time, SAMPLED);
  }

  /** Each transaction of the script adds one row to the table. */
  private Sample run(String script, String table, int clients, Duration time, String option)
      throws IOException, InterruptedException, SQLException {
    long before = count(table);
    int threads = Math.min(clients, Runtime.getRuntime().availableProcessors());

    ProcessBuilder command =
        new ProcessBuilder(
                pgbench.toString(),
                "--no-vacuum",
                "--protocol=prepared",
                "--file=" + script,
                "--client=" + clients,
                "--jobs=" + threads,
                "--time=" + time.toSeconds(),
                "--log",
                option)
            .directory(folder.toFile())
            .redirectErrorStream(true);
    command.environment().putAll(database.variables());
    Process process = command.start();
    String report = new String(process.getInputStream().readAllBytes(), UTF_8);
    Matcher figures =
        Pattern.compile("(?s)actually processed: ([0-9]+).*tps = ([0-9.]+)").matcher(report);
    if (process.waitFor() != 0 || !figures.find()) {
      throw new BenchException("pgbench failed: " + report.strip());
    }
    BenchException.check(
        count(table) - before == Long.parseLong(figures.group(1)),
        "pgbench counted rows that it did not store");
    return Sample.of(Double.parseDouble(figures.group(2)), latencies());
  }

  private long count(String table) throws SQLException {
    return Long.parseLong(database.ask("select count(*) from " + table));
  }

  private Histogram latencies() throws IOException {
    Histogram micros = Sample.histogram();
    try (var logs = Files.newDirectoryStream(folder, "pgbench_log*")) {
      for (Path log : logs) {
        Files.readAllLines(log)
            .forEach(line -> micros.recordValue(Long.parseLong(line.split(" ", -1)[2])));
        Files.delete(log);
      }
    }
    return micros;
  }
}
