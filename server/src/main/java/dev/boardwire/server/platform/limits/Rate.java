package dev.boardwire.server.platform.limits;

import com.google.common.math.LongMath;
import java.math.RoundingMode;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A number of calls in any stretch of time of one length, written as {@code 600/minute}. */
public record Rate(int calls, Duration window) {
  /**
   * Calls are counted in so many slots for each window. A slot counts until all of it is out of the
   * window, so the limit is never passed, and room comes back at most a slot late.
   */
  public static final int SLOTS = 60;

  private static final Pattern FORM = Pattern.compile("([1-9][0-9]{0,8})/(second|minute|hour|day)");

  public static Rate parse(String text) {
    Matcher parts = FORM.matcher(text.toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "has a rate that is not like 600/minute, by the second, minute, hour or day");
    }
    return new Rate(
        Integer.parseInt(parts.group(1)),
        ChronoUnit.valueOf(parts.group(2).toUpperCase(Locale.ROOT) + "S").getDuration());
  }

  public long slotAt(long millis) {
    return millis * SLOTS / window.toMillis();
  }

  /** Returns the quota that is left, given what counts now and the oldest slot with any of it. */
  public RateAllowance quota(boolean isRefused, long used, long oldestSlot, long millis) {
    long freedAt =
        LongMath.divide((oldestSlot + SLOTS + 1) * window.toMillis(), SLOTS, RoundingMode.CEILING);
    return new RateAllowance(
        isRefused,
        calls,
        Math.max(0, calls - used),
        LongMath.divide(freedAt - millis, 1000, RoundingMode.CEILING));
  }
}
