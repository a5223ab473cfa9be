package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Change;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;

/** Fan-out to many watchers: as fast as it goes, and then at a steady rate. */
final class FeedBench {
  private static final int WATCHERS = 1000;
  private static final int WRITERS = 32;
  private static final int STEADY_WRITES_A_SECOND = 50;
  private static final int BURST_WRITES_PER_ROUND_SECOND = 200;

  private final ProductFeed product;
  private final EtcdFeed baseline;
  private final Plan plan;
  private final int watchers;

  /** With more watchers, there are as many times fewer writes. */
  FeedBench(ProductFeed product, EtcdFeed baseline, Plan plan) {
    this.plan = plan;
    watchers = plan.size(WATCHERS);
    this.product = product;
    this.baseline = baseline;
  }

  List<Row> run() throws Exception {
    int burst = (int) plan.round().toSeconds() * BURST_WRITES_PER_ROUND_SECOND / plan.scale();
    int steady = (int) plan.round().toSeconds() * STEADY_WRITES_A_SECOND / plan.scale();
    try (Audience ours = new Audience(product);
        Audience theirs = new Audience(baseline)) {
      System.err.println("Warming up the feed");
      ours.burst(burst);
      baseline.usePayload(ours.lastChange);
      theirs.burst(burst);
      ours.steady(steady);
      theirs.steady(steady);
      return List.of(
          Row.measure(
              Plan.name("Deliveries a second to # watchers", watchers),
              Row.Figure.RATE,
              1.5,
              () -> ours.burst(burst),
              () -> theirs.burst(burst)),
          Row.measure(
              Plan.name("Write to watcher, p99, # watchers", watchers),
              Row.Figure.P99,
              1.0,
              () -> ours.steady(steady),
              () -> theirs.steady(steady)));
    }
  }

  /** One round of writes. A write's number in the round ends its request id. */
  private final class Round {
    static final int PREFIX = 28;

    final String prefix = UUID.randomUUID().toString().substring(0, PREFIX);
    final AtomicLongArray dueNanos;
    final CountDownLatch unfinishedWatchers = new CountDownLatch(watchers);
    final Histogram micros = Sample.histogram();
    final long startNanos = System.nanoTime();

    Round(int writes) {
      dueNanos = new AtomicLongArray(writes);
    }
  }

  /** The watchers of one feed. Each checks that it gets every write once, and in order. */
  private final class Audience implements AutoCloseable {
    private final FeedUnderTest feed;
    private final AutoCloseable streams;
    private volatile Round round = new Round(0);
    private volatile Change lastChange = Change.getDefaultInstance();
    private volatile boolean outOfOrder;

    Audience(FeedUnderTest feed) {
      this.feed = feed;
      streams =
          feed.watch(Stream.<Consumer<Change>>generate(Watcher::new).limit(watchers).toList());
    }

    @CanIgnoreReturnValue
    @SuppressWarnings("FutureReturnValueIgnored") // Each write is joined at the end.
    Sample burst(int count) throws InterruptedException {
      round = new Round(count);
      Semaphore writers = new Semaphore(WRITERS);
      List<CompletableFuture<?>> writes = new ArrayList<>();
      for (int number = 0; number < count; number++) {
        writers.acquire();
        writes.add(
            write(number, System.nanoTime())
                .whenComplete((response, failure) -> writers.release()));
      }
      return finish(writes);
    }

    /** Latency counts from when a write was due, so a stall is not hidden by a late start. */
    @CanIgnoreReturnValue
    Sample steady(int count) throws InterruptedException {
      round = new Round(count);
      List<CompletableFuture<?>> writes = new ArrayList<>();
      for (int number = 0; number < count; number++) {
        long due =
            round.startNanos
                + TimeUnit.SECONDS.toNanos(number + 1) * plan.scale() / STEADY_WRITES_A_SECOND;
        OpenLoop.sleepUntil(due);
        writes.add(write(number, due));
      }
      return finish(writes);
    }

    private CompletableFuture<?> write(int number, long dueNanos) {
      round.dueNanos.set(number, dueNanos);
      return feed.write(round.prefix + String.format(Locale.ROOT, "%08d", number));
    }

    private Sample finish(List<CompletableFuture<?>> writes) throws InterruptedException {
      writes.forEach(CompletableFuture::join);
      BenchException.check(
          round.unfinishedWatchers.await(5, TimeUnit.MINUTES),
          "some watchers never got every write");
      Sample sample = Sample.of(round.micros, System.nanoTime() - round.startNanos);
      BenchException.check(
          !outOfOrder && round.micros.getTotalCount() == (long) writes.size() * watchers,
          "a watcher got a write twice, or out of order");
      return sample;
    }

    @Override
    public void close() {
      try {
        streams.close();
      } catch (Exception failure) {
        throw new IllegalStateException(failure);
      }
    }

    private final class Watcher implements Consumer<Change> {
      private long revision;
      private int received;

      @Override
      public void accept(Change change) {
        Round current = round;
        String requestId = change.getRequestId();
        int number = Integer.parseInt(requestId, Round.PREFIX, requestId.length(), 10);
        current.micros.recordValue(Sample.microsSince(current.dueNanos.get(number)));
        if (change.getRevision() <= revision) {
          outOfOrder = true;
        }
        revision = change.getRevision();
        if (++received == current.dueNanos.length()) {
          received = 0;
          lastChange = change;
          current.unfinishedWatchers.countDown();
        }
      }
    }
  }
}
