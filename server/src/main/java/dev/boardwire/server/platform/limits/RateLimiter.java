package dev.boardwire.server.platform.limits;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import com.google.common.net.InetAddresses;
import dev.boardwire.server.platform.IpRange;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Counts calls, by member or else by address. An RPC with a rate of its own counts against that
 * alone.
 */
public final class RateLimiter {
  private record LimitKey(String name, String caller) {}

  private final RatePolicy policy;
  private final List<IpRange> proxies;
  private final Optional<SharedWindows> shared;
  private final Clock clock;
  private final Cache<LimitKey, SlidingWindow> windows =
      Caffeine.newBuilder().maximumSize(50_000).executor(Runnable::run).build();

  public RateLimiter(
      RatePolicy policy, List<IpRange> proxies, Optional<SharedWindows> shared, Clock clock) {
    this.policy = policy;
    this.proxies = proxies;
    this.clock = clock;
    this.shared = shared;
  }

  public static RateLimiter none() {
    return new RateLimiter(
        new RatePolicy(Map.of()),
        List.of(),
        Optional.empty(),
        Clock.fixed(Instant.EPOCH, ZoneOffset.UTC));
  }

  /** Tells whether counting waits for the network. */
  public boolean blocks() {
    return shared.isPresent() && !policy.rates().isEmpty();
  }

  /**
   * Tells whether a caller counts as a stranger, so that an old token cannot use up its member's
   * calls.
   */
  public boolean isStranger(String memberId, Instant tokenExpireTime) {
    return memberId.isEmpty() || !clock.instant().isBefore(tokenExpireTime);
  }

  /** Tells whether an RPC has a rate of its own. */
  public boolean hasRateOf(String method) {
    return policy.rates().containsKey(method);
  }

  public Optional<RateAllowance> takeFor(String memberId, String method, boolean isWrite) {
    return take(method, isWrite ? RatePolicy.WRITES : RatePolicy.READS, memberId);
  }

  /**
   * Counts a call from someone unknown.
   *
   * @param method the RPC that it is or stands for, or the empty string
   * @param forwardedFor the values of its {@code X-Forwarded-For} headers
   */
  public Optional<RateAllowance> takeAnonymous(
      String method, InetAddress peer, Iterable<String> forwardedFor) {
    InetAddress client = clientOf(peer, forwardedFor);
    // Whoever has one IPv6 address has its whole /64.
    return take(
        method,
        RatePolicy.ANONYMOUS,
        client instanceof Inet6Address
            ? HexFormat.of().formatHex(client.getAddress(), 0, 8)
            : client.getHostAddress());
  }

  /**
   * Returns the client's address. Each proxy adds its peer at the end, and what is before the first
   * stranger could be anything.
   */
  private InetAddress clientOf(InetAddress peer, Iterable<String> forwardedFor) {
    InetAddress client = peer;
    for (String hop :
        Lists.reverse(Splitter.on(',').trimResults().splitToList(String.join(",", forwardedFor)))) {
      // Some proxies add the port.
      String address =
          hop.replaceFirst("^\\[(.*)\\](:[0-9]+)?$", "$1").replaceFirst("^([0-9.]+):[0-9]+$", "$1");
      if (!IpRange.anyContains(proxies, client)
          || address.contains("%")
          || !InetAddresses.isInetAddress(address)) {
        break;
      }
      client = InetAddresses.forString(address);
    }
    return client;
  }

  private Optional<RateAllowance> take(String method, String kind, String caller) {
    String name = hasRateOf(method) ? method : kind;
    return Optional.ofNullable(policy.rates().get(name)).map(rate -> take(name, caller, rate));
  }

  /** Counts against a rate of the server's own. */
  public RateAllowance take(String name, String caller, Rate rate) {
    long millis = clock.millis();
    return shared
        .flatMap(all -> all.take(name + ":" + caller, rate, millis))
        .orElseGet(
            () ->
                windows
                    .get(new LimitKey(name, caller), unknown -> new SlidingWindow())
                    .take(rate, millis));
  }
}
