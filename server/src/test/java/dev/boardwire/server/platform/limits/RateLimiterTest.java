package dev.boardwire.server.platform.limits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.net.InetAddresses;
import dev.boardwire.server.platform.IpRange;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.BiPredicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RateLimiterTest {
  @ParameterizedTest
  @ValueSource(strings = {"1/second", "7/second", "10/minute", "25/hour"})
  void noStretchOfOneWindowHasMoreCallsThanTheLimitAndNoneIsRefusedLongAfterThereIsRoom(
      String text) {
    Rate rate = Rate.parse(text);
    long window = rate.window().toMillis();
    Random random = new Random(text.hashCode());
    SlidingWindow counter = new SlidingWindow();
    List<Long> taken = new ArrayList<>();
    long now = 1_800_000_000_000L;
    int refusals = 0;

    for (int call = 0; call < 3000; call++) {
      now += random.nextInt(4) == 0 ? random.nextLong(window * 3 / rate.calls()) : 0;
      RateAllowance quota = counter.take(rate, now);
      if (quota.isRefused()) {
        refusals++;
        assertThat(since(taken, now - window - window / Rate.SLOTS - 1))
            .isGreaterThanOrEqualTo(rate.calls());
        if (random.nextInt(10) > 0) {
          continue;
        }
        now += 1000 * quota.resetSeconds();
        assertThat(counter.take(rate, now).isRefused())
            .as("after the wait that it asked for")
            .isFalse();
      }
      taken.add(now);
      assertThat(since(taken, now - window)).isLessThanOrEqualTo(rate.calls());
    }
    assertThat(refusals).isPositive();
  }

  private static long since(List<Long> times, long start) {
    return times.stream().filter(time -> time >= start).count();
  }

  @Test
  void forwardedAddressCountsOnlyFromAListedProxyAndAnIpv6NetworkIsOneCaller() {
    RateLimiter limits =
        new RateLimiter(
            RatePolicy.parse("anonymous=1/day"),
            IpRange.parseAll("10.0.0.0/8"),
            Optional.empty(),
            Clock.fixed(Instant.EPOCH, ZoneOffset.UTC));
    BiPredicate<String, String> isRefused =
        (peer, header) ->
            limits
                .takeAnonymous("", InetAddresses.forString(peer), List.of(header))
                .orElseThrow()
                .isRefused();

    assertThat(isRefused.test("192.0.2.1", "198.51.100.1")).isFalse();
    assertThat(isRefused.test("192.0.2.1", "198.51.100.2")).isTrue();
    assertThat(isRefused.test("10.0.0.1", "198.51.100.1")).isFalse();
    assertThat(isRefused.test("10.0.0.1", "[2001:db8::1]:443")).isFalse();
    assertThat(isRefused.test("2001:db8::2", "")).isTrue();
  }

  @Test
  void settingChangesTheUsualRatesAndIsTightOnLogIn() {
    Map<String, Rate> rates = RatePolicy.parse("writes=600/Minute, reads=none").rates();

    assertThat(rates)
        .containsEntry("writes", new Rate(600, Duration.ofMinutes(1)))
        .containsEntry("LogIn", new Rate(20, Duration.ofMinutes(1)))
        .doesNotContainKey("reads");
    for (String wrong : List.of("600/minute", "writes=0/minute", "writes=5/week", "writes=")) {
      assertThatThrownBy(() -> RatePolicy.parse(wrong)).hasMessageContaining("like");
    }
  }
}
