package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/** What one round measured. */
record Sample(double perSecond, double p50Millis, double p99Millis, double bytes) {
  /** One piece of work, which checks its own result. */
  interface Work {
    void run() throws Exception;
  }

  /** Does work so many times, one after another. */
  @CanIgnoreReturnValue
  static Sample ofRepeated(int times, Work work) throws Exception {
    Histogram micros = histogram();
    long start = System.nanoTime();
    for (int time = 0; time < times; time++) {
      long began = System.nanoTime();
      work.run();
      micros.recordValue(microsSince(began));
    }
    return of(micros, System.nanoTime() - start);
  }

  /** Returns a histogram of microseconds, up to ten minutes. */
  static Histogram histogram() {
    return new org.HdrHistogram.AtomicHistogram(TimeUnit.MINUTES.toMicros(10), 3);
  }

  static Sample of(Histogram micros, long elapsedNanos) {
    return of(micros.getTotalCount() * 1e9 / elapsedNanos, micros);
  }

  static Sample of(double perSecond, Histogram micros) {
    return new Sample(
        perSecond,
        micros.getValueAtPercentile(50) / 1000.0,
        micros.getValueAtPercentile(99) / 1000.0,
        0);
  }

  static Sample ofBytes(double bytes) {
    return new Sample(0, 0, 0, bytes);
  }

  static long microsSince(long nanos) {
    return Math.max(0, System.nanoTime() - nanos) / 1000;
  }
}
