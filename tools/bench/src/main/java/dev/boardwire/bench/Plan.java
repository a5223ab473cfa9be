package dev.boardwire.bench;

import java.time.Duration;
import java.util.Locale;

/** How long a run measures, and how many times the usual size its data is. */
record Plan(boolean isQuick, int scale) {
  Duration round() {
    return Duration.ofSeconds(isQuick ? 2 : 10);
  }

  /** Returns a warm-up, which a quick run cuts short. */
  Duration warmUp(Duration whole) {
    return isQuick ? whole.dividedBy(3) : whole;
  }

  /** Returns how often to repeat something, which a quick run does less often. */
  int times(int whole) {
    return isQuick ? whole / 5 : whole;
  }

  int size(int usual) {
    return usual * scale;
  }

  /** Puts a size into a row's name. */
  static String name(String pattern, int size) {
    return pattern.replace("#", String.format(Locale.ROOT, "%,d", size));
  }
}
