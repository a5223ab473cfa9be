package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Change;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;

/** Fan-out to 1,000 watchers: as fast as it goes, and then at a steady rate. */
final class FeedBench {
  private static final int WATCHERS = 1000;
  private static final int WRITERS = 32;
  private static final int STEADY_WRITES_A_SECOND = 50;
  private static final int BURST_WRITES_PER_ROUND_SECOND = 200;

  private final ProductFeed product;
  private final EtcdFeed baseline;

  FeedBench(ProductFeed product, EtcdFeed baseline) {
    this.product = product;
    this.baseline = baseline;
  }

  List<Row> run(Duration round) throws Exception {
    int burst = (int) round.toSeconds() * BURST_WRITES_PER_ROUND_SECOND;
    int steady = (int) round.toSeconds() * STEADY_WRITES_A_SECOND;
    try (Audience ours = new Audience(product);
        Audience theirs = new Audience(baseline)) {
      System.err.println("Warming up the feed");
      ours.burst(2000);
      baseline.usePayload(ours.lastChange);
      theirs.burst(1000);
      ours.steady(10 * STEADY_WRITES_A_SECOND);
      theirs.steady(10 * STEADY_WRITES_A_SECOND);
      return List.of(
          Row.measure(
              "Deliveries a second to 1,000 watchers",
              Row.Figure.RATE,
              1.0,
              () -> ours.burst(burst),
              () -> theirs.burst(burst)),
          Row.measure(
              "Write to watcher, p99, 1,000 watchers",
              Row.Figure.P99,
              1.5,
              () -> ours.steady(steady),
              () -> theirs.steady(steady)));
    }
  }

  /** One round of writes. A write's number in the round ends its request id. */
  private static final class Round {
    static final int PREFIX = 28;

    final String prefix = UUID.randomUUID().toString().substring(0, PREFIX);
    final AtomicLongArray dueNanos;
    final CountDownLatch unfinishedWatchers = new CountDownLatch(WATCHERS);
    final Histogram micros = Sample.histogram();
    final long startNanos = System.nanoTime();

    Round(int writes) {
      dueNanos = new AtomicLongArray(writes);
    }
  }

  /** The watchers of one feed. Each checks that it gets every write once, and in order. */
  private static final class Audience implements AutoCloseable {
    private final FeedUnderTest feed;
    private final AutoCloseable streams;
    private volatile Round round = new Round(0);
    private volatile Change lastChange = Change.getDefaultInstance();
    private volatile boolean outOfOrder;

    Audience(FeedUnderTest feed) {
      this.feed = feed;
      streams =
          feed.watch(Stream.<Consumer<Change>>generate(Watcher::new).limit(WATCHERS).toList());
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
        long due = round.startNanos + TimeUnit.SECONDS.toNanos(number + 1) / STEADY_WRITES_A_SECOND;
        while (System.nanoTime() < due) {
          LockSupport.parkNanos(due - System.nanoTime());
        }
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
          !outOfOrder && round.micros.getTotalCount() == (long) writes.size() * WATCHERS,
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
