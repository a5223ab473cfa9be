package dev.boardwire.admin.output;

import java.io.PrintWriter;
import java.time.Duration;

/** Shows progress on standard error: a bar on a terminal, and elsewhere a line now and then. */
public final class ProgressBar implements AutoCloseable {
  private static final int CELLS = 30;
  private static final long LINE_PERIOD_NANOS = Duration.ofSeconds(2).toNanos();

  private final PrintWriter err;
  private final boolean isTerminal;
  private String shown = "";
  private long nextLineNanos = System.nanoTime() + LINE_PERIOD_NANOS;

  ProgressBar(PrintWriter err, boolean isTerminal) {
    this.err = err;
    this.isTerminal = isTerminal;
  }

  public void show(String step, long done, long total) {
    int percent = total <= 0 ? 100 : (int) Math.min(100, done * 100 / total);
    int filled = percent * CELLS / 100;
    String bar =
        "%-8s %s%s %3d%%".formatted(step, "█".repeat(filled), "░".repeat(CELLS - filled), percent);
    if (isTerminal && !bar.equals(shown)) {
      err.print("\r" + bar);
      shown = bar;
    } else if (!isTerminal && System.nanoTime() > nextLineNanos) {
      err.println(step + " " + percent + "%");
      nextLineNanos = System.nanoTime() + LINE_PERIOD_NANOS;
    }
    err.flush();
  }

  @Override
  public void close() {
    if (!shown.isEmpty()) {
      err.print("\r" + " ".repeat(shown.length()) + "\r");
      err.flush();
    }
  }
}
