package dev.boardwire.bench.faults;

import com.google.common.collect.Sets;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;

/** Breaks a cluster, one fault after another, in an order that follows from a seed. */
final class Faults {
  /** What can go wrong. */
  enum Kind {
    KILL_NODE,
    PAUSE_NODE,
    CRASH_POSTGRES,
    CRASH_NATS,
    CRASH_REDIS,
    CUT_CLIENTS,
    CUT_DATABASE,
    LOSE_REPLIES_TO_CLIENTS,
    LOSE_REPLIES_FROM_DATABASE,
    KILL_NATS_LEADER,
    PROMOTE_STANDBY,
    ROLLING_RESTART,
    FULL_DISK
  }

  /** Beyond the 10 seconds after which a frozen node loses its locks and leases. */
  private static final int LONGEST_PAUSE_MILLIS = 13_000;

  /** These take many seconds each, so they are in only one round of five. */
  private static final Set<Kind> SLOW =
      EnumSet.of(Kind.PROMOTE_STANDBY, Kind.ROLLING_RESTART, Kind.FULL_DISK);

  private final Set<Kind> kinds = EnumSet.allOf(Kind.class);
  private final Cluster cluster;
  private final Random random;
  private final List<Kind> deck = new ArrayList<>();
  private final Map<Kind, Integer> counts = new EnumMap<>(Kind.class);

  private int rounds;

  Faults(Cluster cluster, long seed, boolean canFillDisk) {
    if (!canFillDisk) {
      kinds.remove(Kind.FULL_DISK);
    }
    this.cluster = cluster;
    random = new Random(seed);
  }

  Map<Kind, Integer> counts() {
    return counts;
  }

  boolean hasCausedEveryKind() {
    return counts.keySet().equals(kinds);
  }

  int total() {
    return counts.values().stream().mapToInt(Integer::intValue).sum();
  }

  /** A round has each kind once. The next fault does not wait for a recovery. */
  void causeNext() throws IOException, InterruptedException, SQLException {
    if (deck.isEmpty()) {
      deck.addAll(rounds++ % 5 == 0 ? kinds : Sets.difference(kinds, SLOW));
      Collections.shuffle(deck, random);
    }
    Kind kind = deck.remove(0);
    Cluster.Node node = cluster.nodes.get(random.nextInt(cluster.nodes.size()));
    Duration outage = Duration.ofMillis(200 + random.nextInt(1300));
    System.err.printf(
        "Fault %d: %s%n", total() + 1, kind.name().toLowerCase(Locale.ROOT).replace('_', ' '));
    switch (kind) {
      case KILL_NODE -> node.process().kill();
      case PAUSE_NODE ->
          node.process()
              .pause(random.nextInt(4) == 0 ? Duration.ofMillis(LONGEST_PAUSE_MILLIS) : outage);
      case CRASH_POSTGRES -> crash(List.of(cluster.postgres.primary().process()), outage);
      case CRASH_NATS -> crash(cluster.nats.servers, outage);
      case KILL_NATS_LEADER -> crash(List.of(cluster.nats.leader()), outage);
      case PROMOTE_STANDBY -> promoteStandby(outage);
      case ROLLING_RESTART -> restartInTurn();
      case FULL_DISK -> cluster.postgres.fillDisk(outage.plusSeconds(3));
      case CRASH_REDIS -> crash(List.of(cluster.redis), outage);
      case CUT_CLIENTS -> node.fromClients().cut();
      case CUT_DATABASE -> node.toDatabase().cut();
      case LOSE_REPLIES_TO_CLIENTS -> loseReplies(Cluster.Node::fromClients, outage);
      case LOSE_REPLIES_FROM_DATABASE -> loseReplies(Cluster.Node::toDatabase, outage);
    }
    counts.merge(kind, 1, Integer::sum);
    for (Service service : cluster.services()) {
      service.revive();
    }
    Thread.sleep(500 + random.nextInt(2000));
  }

  private static void crash(List<Service> services, Duration outage)
      throws IOException, InterruptedException {
    for (Service service : services) {
      service.kill();
    }
    Thread.sleep(outage.toMillis());
    for (Service service : services) {
      service.awaitReady();
    }
  }

  private void promoteStandby(Duration delay)
      throws IOException, InterruptedException, SQLException {
    ReplicatedPostgres.Instance standby = cluster.postgres.addStandby();
    cluster.postgres.makeSynchronous();
    Thread.sleep(delay.toMillis());
    cluster.failOver(standby);
  }

  private void restartInTurn() throws IOException, InterruptedException {
    for (Cluster.Node node : cluster.nodes) {
      node.process().awaitReady();
      node.process().stop();
      node.process().awaitReady();
    }
  }

  /** On every node, since the clients may all have gone to one. */
  private void loseReplies(Function<Cluster.Node, Proxy> proxyOf, Duration time)
      throws InterruptedException {
    cluster.nodes.stream().map(proxyOf).forEach(Proxy::loseReplies);
    Thread.sleep(time.toMillis());
    cluster.nodes.stream().map(proxyOf).forEach(Proxy::cut);
  }
}
