package dev.boardwire.bench;

import dev.boardwire.client.Boardwire;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;

/** Makes each write whose work can be large, and times another writer's moves meanwhile. */
final class StallBench {
  private static final Duration REST = Duration.ofMillis(5);

  private final Product product;
  private final LargeWrites large;

  StallBench(Product product, Plan plan) {
    this.product = product;
    large = new LargeWrites(product, plan);
  }

  List<Row> run(Programs programs) throws Exception {
    Map<String, Sample.Work> inSteps = large.prepare(programs);
    Map<String, Sample.Work> withReactions = new ReactingWrites(product).prepare();
    try (Boardwire other = product.connect()) {
      Sample.ofRepeated(2000, () -> large.move(other));
      Sample usual = Sample.of(0, during(other, () -> Thread.sleep(2000)));
      return List.of(
          longestWait(
              Plan.name("Another writer's longest wait, at # cards", large.size()),
              inSteps,
              other,
              usual),
          longestWait("The same, behind rules, links and approvals", withReactions, other, usual));
    }
  }

  private Row longestWait(
      String name, Map<String, Sample.Work> calls, Boardwire other, Sample usual) throws Exception {
    long worst = 0;
    for (Map.Entry<String, Sample.Work> call : calls.entrySet()) {
      long start = System.nanoTime();
      long micros = during(other, call.getValue()).getMaxValue();
      System.err.printf(
          Locale.ROOT,
          "%-40s took %6.1f s, and a move at most %5d ms%n",
          call.getKey(),
          Sample.microsSince(start) / 1e6,
          micros / 1000);
      worst = Math.max(worst, micros);
    }
    Histogram longest = Sample.histogram();
    longest.recordValue(worst);
    return new Row(name, Row.Figure.P50, 1.0, 250, Sample.of(0, longest), usual);
  }

  /** Returns the microseconds that each move took while some work ran. */
  private Histogram during(Boardwire client, Sample.Work work) throws Exception {
    Histogram micros = Sample.histogram();
    AtomicBoolean isOver = new AtomicBoolean();
    CompletableFuture<Void> moves =
        CompletableFuture.runAsync(
            () -> {
              while (!isOver.get()) {
                long start = System.nanoTime();
                large.move(client);
                micros.recordValue(Sample.microsSince(start));
                LockSupport.parkNanos(REST.toNanos());
              }
            },
            task -> new Thread(task).start());
    try {
      work.run();
      // What it has left to tasks counts too.
      Thread.sleep(500);
    } finally {
      isOver.set(true);
    }
    moves.join();
    return micros;
  }
}
