package dev.boardwire.server.platform.limits;

import com.google.common.base.Splitter;
import dev.boardwire.server.platform.StartupException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The rates of reads, of writes, of callers who are not signed in, and of single RPCs. */
public record RatePolicy(Map<String, Rate> rates) {
  static final String READS = "reads";
  static final String WRITES = "writes";
  static final String ANONYMOUS = "anonymous";

  private static final String DEFAULT =
      "reads=1000000/minute,writes=1000000/minute,anonymous=6000/minute,LogIn=20/minute,Register=20/minute,ChangePassword=20/minute,"
          + "ResetPassword=20/minute,RequestPasswordReset=10/minute,RequestVerification=10/hour,StartDeviceLogIn=20/minute,LogInWithProvider=300/minute,TestChannel=60/minute";

  public static RatePolicy defaults() {
    return parse(DEFAULT);
  }

  /** Reads {@code NAME=RATE,…}, which changes the usual rates. A rate of "none" takes one away. */
  public static RatePolicy parse(String text) {
    Map<String, Rate> rates = new HashMap<>();
    for (String item : Splitter.on(',').trimResults().split(DEFAULT + "," + text)) {
      List<String> parts = Splitter.on('=').trimResults().limit(2).splitToList(item);
      if (item.equals("none")) {
        rates.clear();
      } else if (parts.size() < 2) {
        throw new IllegalArgumentException("must be like writes=600/minute,LogIn=5/minute");
      } else {
        rates.compute(
            parts.get(0),
            (name, old) -> parts.get(1).equals("none") ? null : Rate.parse(parts.get(1)));
      }
    }
    return new RatePolicy(Map.copyOf(rates));
  }

  /** Stops the start if a name is not that of an RPC, since its limit would never apply. */
  public void requireKnown(Set<String> methods) {
    List<String> unknown =
        rates.keySet().stream()
            .filter(
                name -> !methods.contains(name) && !Set.of(READS, WRITES, ANONYMOUS).contains(name))
            .sorted()
            .toList();
    if (!unknown.isEmpty()) {
      throw new StartupException(
          "rate-limits names "
              + String.join(", ", unknown)
              + ", but takes only reads, writes, anonymous and RPCs such as CreateCard.");
    }
  }
}
