package dev.boardwire.bench.faults;

import com.google.common.collect.Iterables;
import dev.boardwire.bench.BenchException;
import dev.boardwire.bench.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The {@code boardwire bench faults} command. */
@Command(
    name = "boardwire bench faults",
    description =
        "Run mixed work on three nodes while they, PostgreSQL, NATS, Redis and the network fail, and check what the clients saw. It starts all that it needs, on loopback.",
    footer = "%nOn Debian it needs: apt-get install postgresql nats-server redis-server")
public final class FaultsCommand implements Callable<Integer> {
  private static final int MAX_SHOWN = 20;

  /** The pause between a worker's steps leaves the processors time to restart what has died. */
  private static final int LONGEST_REST_MILLIS = 800;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Decides the faults and the work. Default: 1.")
  long seed = 1;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "Go on for at least this long. Default: 60.")
  int seconds = 60;

  @Option(
      names = "--faults",
      paramLabel = "N",
      description = "And for at least this many faults. There is always one of each kind.")
  int leastFaults;

  @Option(
      names = "--full-disk",
      description =
          "Fill the database's disk too. It mounts 2 GiB of memory for that, and so needs root.")
  boolean fillsDisk;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  private final History history = new History();
  private final History membersHistory = new History();
  private volatile boolean isOver;

  public static void main(String[] arguments) {
    BenchException.exitAfter(new FaultsCommand(), arguments);
  }

  @Override
  public Integer call() throws Exception {
    try (Programs programs = new Programs()) {
      Cluster cluster = new Cluster(programs, fillsDisk);
      boolean holds = false;
      try {
        holds = run(cluster, programs);
      } finally {
        if (!holds) {
          keepLogs(cluster);
        }
      }
      return holds ? 0 : 1;
    }
  }

  private boolean run(Cluster cluster, Programs programs) throws Exception {
    Work work = new Work(cluster.connect(0), history, cluster.redisPort);
    cluster.nats.addStream(Work.TOPIC);
    MemberWork members = new MemberWork(cluster, programs, membersHistory);
    Observers observers =
        new Observers(cluster, cluster.operatorToken(), work.boardIds, work.tableId, history);
    Observers membersObservers =
        new Observers(
            cluster, members.adminToken, members.boardIds, members.tableId, membersHistory);
    List<Thread> workers = new ArrayList<>();
    for (Map.Entry<String, Consumer<Worker>> step : work.steps().entrySet()) {
      Worker worker = new Worker(step.getKey(), cluster.connect(workers.size()), seed, history);
      workers.add(new Thread(() -> repeat(worker, step.getValue())));
    }
    members.roles.forEach(
        (name, role) -> {
          Worker worker =
              new Worker(name, cluster.connect(workers.size(), role.token()), seed, membersHistory);
          workers.add(new Thread(() -> repeat(worker, role.step())));
        });
    workers.forEach(Thread::start);

    Faults faults = new Faults(cluster, seed, fillsDisk);
    long start = System.nanoTime();
    while (!faults.hasCausedEveryKind()
        || faults.total() < leastFaults
        || System.nanoTime() - start < TimeUnit.SECONDS.toNanos(seconds)) {
      faults.causeNext();
    }
    long elapsed = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start);
    cluster.awaitReady();
    // On a slow machine, some kind of work may have got nowhere between the faults.
    for (int tries = 0;
        tries < 1200 && !(history.hasEveryKind() && members.hasEveryKind());
        tries++) {
      Thread.sleep(100);
    }
    isOver = true;
    for (Thread worker : workers) {
      worker.join();
    }
    members.stop();
    observers.finish();
    observers.readStream(cluster.nats);
    membersObservers.finish();
    LaggingFailover.run(cluster, history);
    if (!history.hasEveryKind() || !members.hasEveryKind()) {
      history.surprises.add("Some kind of work never succeeded, so the run proves nothing of it");
    }
    for (Cluster.Node node : cluster.nodes) {
      if (node.process().ownDeaths() > 0) {
        history.surprises.add(node.process().name() + " ended by itself");
      }
      node.process()
          .log()
          .lines()
          .filter(line -> line.matches("\\S+ ERROR .*"))
          .forEach(line -> history.surprises.add(node.process().name() + " logged: " + line));
    }
    List<String> violations =
        Stream.of(history, membersHistory)
            .flatMap(each -> Checker.violationsIn(each).stream())
            .toList();
    report(faults, elapsed, violations);
    return violations.isEmpty();
  }

  private void repeat(Worker worker, Consumer<Worker> step) {
    while (!isOver) {
      try {
        step.accept(worker);
      } catch (RuntimeException failure) {
        history.surprises.add(worker.name + " failed: " + failure);
        System.err.println(worker.name + " failed: " + failure);
      }
      LockSupport.parkNanos(
          TimeUnit.MILLISECONDS.toNanos(worker.random.nextInt(LONGEST_REST_MILLIS)));
    }
  }

  private void report(Faults faults, long elapsed, List<String> violations) {
    System.out.printf(Locale.ROOT, "Seed %d: %d faults in %d s%n", seed, faults.total(), elapsed);
    faults
        .counts()
        .forEach(
            (kind, count) ->
                System.out.printf(
                    Locale.ROOT,
                    "%6d %s%n",
                    count,
                    kind.name().toLowerCase(Locale.ROOT).replace('_', ' ')));
    System.out.printf(
        Locale.ROOT,
        "%,d writes acknowledged and %,d refused, %,d changes in the log, %,d outcomes, %,d approvals, %,d claims finished, %,d messages%n",
        history.acknowledged.size() + membersHistory.acknowledged.size(),
        history.refused.size(),
        history.log.size() + membersHistory.log.size(),
        history.outcomes.size() + membersHistory.outcomes.size(),
        history.approved.size(),
        history.finishedCardIds.size(),
        history.published.values().stream().mapToInt(List::size).sum());
    Stream.of(history, membersHistory)
        .flatMap(each -> each.observations.stream())
        .collect(
            Collectors.groupingBy(History.Observation::kind, TreeMap::new, Collectors.counting()))
        .forEach(
            (kind, count) -> System.out.printf(Locale.ROOT, "%6d checks of %s%n", count, kind));
    violations.stream().limit(MAX_SHOWN).forEach(System.out::println);
    System.out.println(
        violations.isEmpty() ? "Every check holds" : "Violations: " + violations.size());
  }

  private static void keepLogs(Cluster cluster) throws IOException {
    Path folder = Files.createTempDirectory("boardwire-faults");
    for (Service service : Iterables.concat(cluster.postgres.services(), cluster.services())) {
      Files.writeString(folder.resolve(service.name() + ".log"), service.log());
    }
    System.out.println("The logs are in " + folder);
  }
}
