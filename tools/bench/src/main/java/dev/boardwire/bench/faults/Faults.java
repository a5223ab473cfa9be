package dev.boardwire.bench.faults;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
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
    LOSE_REPLIES_FROM_DATABASE
  }

  /** Beyond the 10 seconds after which a frozen node loses its locks and leases. */
  private static final int LONGEST_PAUSE_MILLIS = 13_000;

  private final Cluster cluster;
  private final Random random;
  private final List<Kind> deck = new ArrayList<>();
  private final Map<Kind, Integer> counts = new EnumMap<>(Kind.class);

  Faults(Cluster cluster, long seed) {
    this.cluster = cluster;
    random = new Random(seed);
  }

  Map<Kind, Integer> counts() {
    return counts;
  }

  int total() {
    return counts.values().stream().mapToInt(Integer::intValue).sum();
  }

  /** Each kind comes once before any comes again. The next fault does not wait for a recovery. */
  void causeNext() throws IOException, InterruptedException {
    if (deck.isEmpty()) {
      deck.addAll(List.of(Kind.values()));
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
      case CRASH_POSTGRES -> crash(cluster.postgres, outage);
      case CRASH_NATS -> crash(cluster.nats, outage);
      case CRASH_REDIS -> crash(cluster.redis, outage);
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

  private static void crash(Service service, Duration outage)
      throws IOException, InterruptedException {
    service.kill();
    Thread.sleep(outage.toMillis());
    service.awaitReady();
  }

  /** On every node, since the clients may all have gone to one. */
  private void loseReplies(Function<Cluster.Node, Proxy> proxyOf, Duration time)
      throws InterruptedException {
    cluster.nodes.stream().map(proxyOf).forEach(Proxy::loseReplies);
    Thread.sleep(time.toMillis());
    cluster.nodes.stream().map(proxyOf).forEach(Proxy::cut);
  }
}
