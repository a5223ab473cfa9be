package dev.boardwire.bench;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The {@code boardwire bench} command. */
@Command(
    name = "boardwire bench",
    description =
        "Measure speed as a ratio to bare SQL and to etcd. It starts all that it needs, on loopback.",
    footer =
        "%n\"boardwire bench faults\" tests what survives crashes.%n%nIt needs pgbench, etcd and nats-server. On Debian: apt-get install postgresql etcd-server nats-server")
public final class Main implements Callable<Integer> {
  enum Group {
    WRITES,
    NODES,
    STALLS,
    FEED,
    LOAD,
    JOBS,
    GRIDS,
    SEARCH,
    SESSIONS,
    ORGANISATION,
    GATEWAY,
    CAPACITY
  }

  @Option(
      names = "--quick",
      description = "Short rounds, and only the main targets: under six minutes.")
  boolean quick;

  @Option(names = "--json", description = "Print JSON, for scripts.")
  boolean json;

  @Option(
      names = "--only",
      split = ",",
      paramLabel = "GROUP",
      description =
          "Any of writes, nodes, stalls, feed, load, jobs, grids, search, sessions, organisation, gateway and capacity.")
  Set<Group> groups = EnumSet.noneOf(Group.class);

  @Option(
      names = "--scale",
      paramLabel = "N",
      description = "So many times the cards, watchers, rows and open sessions, up to 10.")
  int scale = 1;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  public static void main(String[] arguments) {
    BenchException.exitAfter(new Main(), arguments);
  }

  @Override
  public Integer call() throws Exception {
    if (scale < 1 || scale > 10) {
      throw new BenchException("--scale must be from 1 to 10");
    }
    if (groups.isEmpty()) {
      groups =
          quick
              ? EnumSet.complementOf(
                  EnumSet.of(
                      Group.NODES,
                      Group.STALLS,
                      Group.JOBS,
                      Group.SEARCH,
                      Group.ORGANISATION,
                      Group.CAPACITY))
              : EnumSet.allOf(Group.class);
    }
    // Looked for first, so that a missing program does not spoil a run halfway.
    Optional<Path> pgbench =
        findFor("pgbench", "postgresql", Group.WRITES, Group.SESSIONS, Group.GATEWAY);
    Optional<Path> etcd = findFor("etcd", "etcd-server", Group.FEED);
    Optional<Path> nats = findFor("nats-server", "nats-server", Group.GATEWAY);
    List<Row> rows = new ArrayList<>();
    try {
      measure(pgbench, etcd, nats, rows);
    } finally {
      // A group that fails does not cost the figures of those before it.
      if (!rows.isEmpty()) {
        System.out.println(json ? Row.toJson(rows) : Row.toTable(rows));
      }
    }
    return 0;
  }

  private void measure(
      Optional<Path> pgbench, Optional<Path> etcd, Optional<Path> nats, List<Row> rows)
      throws Exception {
    Plan plan = new Plan(quick, scale);
    if (!Collections.disjoint(
        groups,
        Set.of(Group.WRITES, Group.NODES, Group.FEED, Group.LOAD, Group.SESSIONS, Group.GRIDS))) {
      rows.addAll(measureWithNoBroker(pgbench, etcd, plan));
    }
    if (groups.contains(Group.STALLS)) {
      try (Programs programs = new Programs();
          Product product = new Product(programs, "")) {
        rows.addAll(new StallBench(product, plan).run(programs));
      }
    }
    if (groups.contains(Group.JOBS)) {
      try (Programs programs = new Programs();
          Product analysed = new Product(programs, "");
          Product fresh = new Product(programs, "")) {
        rows.addAll(new JobBench(plan).run(programs, analysed, fresh));
      }
    }
    if (groups.contains(Group.SEARCH)) {
      try (Programs programs = new Programs();
          Product small = new Product(programs, "");
          Product large = new Product(programs, "")) {
        rows.addAll(new SearchBench(small, large).run(plan));
      }
    }
    if (groups.contains(Group.ORGANISATION)) {
      try (Programs programs = new Programs();
          Product small = new Product(programs, "");
          Product large = new Product(programs, "")) {
        rows.add(new OrganisationBench(small, large).run(plan.round()));
      }
    }
    if (nats.isPresent()) {
      try (Programs programs = new Programs()) {
        String natsUrl = GatewayBench.startNats(programs, nats.get());
        try (Product product = new Product(programs, natsUrl)) {
          rows.addAll(
              new GatewayBench(
                      product, new BareSql(programs, pgbench.orElseThrow(), product), natsUrl)
                  .run(plan));
        }
      }
    }
    if (groups.contains(Group.CAPACITY)) {
      try (Programs programs = new Programs();
          Product product = new Product(programs, "")) {
        rows.addAll(new CapacityBench(product, plan).run());
      }
    }
  }

  private Optional<Path> findFor(String program, String debianPackage, Group... users) {
    return Stream.of(users)
        .filter(groups::contains)
        .findAny()
        .map(group -> Programs.find(program, debianPackage));
  }

  private List<Row> measureWithNoBroker(Optional<Path> pgbench, Optional<Path> etcd, Plan plan)
      throws Exception {
    List<Row> rows = new ArrayList<>();
    try (Programs programs = new Programs();
        Product product = new Product(programs, "")) {
      BigBoard board = new BigBoard(product, plan.size(BigBoard.DEFAULT_CARDS));
      if (groups.contains(Group.LOAD)) {
        rows.add(new LoadBench(product, board).run(plan));
      }
      Optional<BareSql> bareSql =
          pgbench.isPresent()
              ? Optional.of(new BareSql(programs, pgbench.get(), product))
              : Optional.empty();
      if (groups.contains(Group.WRITES)) {
        rows.addAll(0, new WriteBench(product, board, bareSql.orElseThrow()).run(plan));
      }
      if (groups.contains(Group.NODES)) {
        rows.add(NodesBench.run(product, board, plan));
      }
      if (etcd.isPresent()) {
        try (EtcdFeed baseline = new EtcdFeed(programs, etcd.get())) {
          rows.addAll(
              groups.contains(Group.WRITES) ? 2 : 0,
              new FeedBench(new ProductFeed(product), baseline, plan).run());
        }
      }
      if (groups.contains(Group.SESSIONS)) {
        rows.add(new SessionBench(product, bareSql.orElseThrow(), plan).run());
      }
      if (groups.contains(Group.GRIDS)) {
        rows.addAll(new GridBench(product, programs, plan).run());
      }
    }
    return rows;
  }
}
